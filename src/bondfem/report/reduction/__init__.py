"""The results of reducing test curves."""

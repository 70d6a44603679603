"""The finite element core."""

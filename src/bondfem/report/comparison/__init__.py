"""The results of a comparison, and of a closed form."""

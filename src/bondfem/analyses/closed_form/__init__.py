"""A specimen by a closed form."""

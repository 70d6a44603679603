"""Fracture mechanics of a cracked joint."""

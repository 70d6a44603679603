"""Closed forms. They know nothing of meshes."""

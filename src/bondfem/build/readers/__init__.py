"""Meshes with their groups, from other programs' files."""

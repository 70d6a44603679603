"""Abaqus input decks: their syntax, geometry, materials and steps."""

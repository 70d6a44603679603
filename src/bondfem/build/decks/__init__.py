"""The Problem of a whole Abaqus deck."""

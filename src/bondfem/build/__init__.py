"""From a case to its Problem: specimens, users' meshes and Abaqus decks."""

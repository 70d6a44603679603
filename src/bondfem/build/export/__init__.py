"""Writing a Problem as a mesh file or an Abaqus deck."""

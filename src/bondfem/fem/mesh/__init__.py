"""The mesh, its generation and its files."""

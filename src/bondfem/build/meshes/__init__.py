"""The Problem of a user's mesh file and the tables of its case."""

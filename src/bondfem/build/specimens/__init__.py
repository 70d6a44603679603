"""The Problem of a built-in specimen."""

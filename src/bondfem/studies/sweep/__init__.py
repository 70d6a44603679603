"""Running many variants of a case."""

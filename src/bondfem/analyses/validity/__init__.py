"""Validity checks: the reasons, found in a solution, why its numbers may not be those of the real joint."""

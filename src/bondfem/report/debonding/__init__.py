"""The report of a debonding analysis."""

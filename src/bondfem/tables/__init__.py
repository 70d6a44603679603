"""The makings of a case file's tables: quantities with units, and errors in the user's terms."""

"""The commands that take test curves: reduce and fit."""

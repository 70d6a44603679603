"""Constitutive laws as pure functions, and the material library."""

"""Shape functions, and the solid and interface kernels."""

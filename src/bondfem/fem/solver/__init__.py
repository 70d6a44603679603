"""Model, constraints, assembly, linear algebra, Newton and path following. It knows no specimen."""

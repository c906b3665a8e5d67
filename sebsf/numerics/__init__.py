"""General numerical tools: array types, compilation with numba, quadrature, interpolation and root finding."""

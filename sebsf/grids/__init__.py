"""The implementation of `sebsf.grid`: it expands the arguments into points, and computes them, in parallel if asked."""

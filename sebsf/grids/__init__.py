"""The implementation of `sebsf.grid`: it expands the arguments into points, and computes them, optionally in parallel."""

"""Tree-level amplitudes, computed numerically from a table of vertices."""

"""`sebsf.grid`: from its keywords to points, and from those to columns, in one process or in several."""

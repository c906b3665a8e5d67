"""The axes of a parameter scan: their names, their values, and the grid of all their combinations."""

"""The axes of a scan: their names, their values, and the grid of all their combinations."""

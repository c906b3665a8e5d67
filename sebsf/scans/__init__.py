"""Scan files, their grids, and the store of finished points."""

"""Reads and checks the user's descriptions of figures, which the package `plots` then draws.

A description has the type of plot, its appearance, the experimental limits to shade, and any overlays (curves from the
user's files that are drawn on top).
"""

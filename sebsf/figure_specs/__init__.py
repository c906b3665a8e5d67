"""Reads and checks the settings of figures: their kind, appearance, limits and overlays. `plots` draws them."""

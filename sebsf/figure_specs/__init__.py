"""What a figure is to show, as checked data: its kind, its looks, its limits and its overlays. `plots` draws it."""

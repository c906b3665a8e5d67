"""Draws a user's own curves and regions over a figure, without changing its ranges."""

from itertools import cycle

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from sebsf.numerics.arrays import Floats
from sebsf.plots.labels import typeset
from sebsf.plots.panel import Panel

_COLOURS = ("#6a3d9a", "#b2182b", "#01665e", "#8c510a", "0.25")
_DASHES = ((0, (6, 1.5, 1.5, 1.5)), (0, (3, 1)), (0, (8, 2)), (0, (1, 1)))
_TINT = 0.3
# A region reaches from its curve to one edge of the axes: along x or y, at the lower or the upper end.
_EDGES = {"left": (0, 0), "right": (0, 1), "below": (1, 0), "above": (1, 1)}


def draw_overlays(panel: Panel) -> None:
    """Draw the curves and filled regions from the user's own files, the figure's `overlays`, on top of the plot."""
    axes = panel.axes
    for overlay, usual_colour, dashes in zip(panel.figure.overlays, cycle(_COLOURS), cycle(_DASHES)):
        ranges, colour = panel.fixed_ranges(), overlay.colour or usual_colour
        pieces, label = (
            [np.transpose(piece) for piece in overlay.pieces],
            panel.words(overlay.label, typeset(overlay.label)),
        )
        line = panel.draw_curve(pieces, overlay.label, color=colour, linestyle=dashes, linewidth=1.1, zorder=2.4)
        if overlay.fill == "none":
            line.set_label(label)
            continue
        tint = to_rgba(colour, _TINT)
        for piece in pieces:
            outline = Path(piece if overlay.fill == "inside" else _to_edge(piece, overlay.fill, ranges))
            axes.add_artist(PathPatch(outline, facecolor=tint, linewidth=0, zorder=1.2, in_layout=False))
        panel.add_swatch(label, facecolor=tint, edgecolor=colour, linestyle=dashes, linewidth=0.8)


def _to_edge(piece: Floats, fill: str, ranges: list[tuple[float, float]]) -> Floats:
    """Return the polygon between a curve and one edge of the plot. `fill` is "left", "right", "below" or "above"."""
    axis, end = _EDGES[fill]
    feet = piece[[-1, 0]]
    feet[:, axis] = (min, max)[end](ranges[axis][end], *piece[:, axis])
    return np.vstack([piece, feet])

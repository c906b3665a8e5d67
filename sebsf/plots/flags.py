"""Shows the warning flags of results in a figure, each flag with a hatch pattern or a marker of its own."""

from collections.abc import Collection, Iterator
from itertools import chain, count, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from sebsf.numerics.arrays import Floats
from sebsf.plots.labels import flag_words
from sebsf.plots.panel import Panel
from sebsf.results import FLAGS

HATCH_STYLE: dict[str, Any] = {"edgecolor": (0.1, 0.1, 0.1, 0.45), "facecolor": "none"}
_SIMPLE_HATCHES = ".-|o+*"  # The diagonals are left to the user's regions.
_STROKES, _SPOTS = "-|+/\\x", ".o*"
_POLYGONS = "sD^v<>ph"
_STAR = 1  # matplotlib's number for this style of marker
_MOST_RINGS = 40  # for each flag
_RINGS_ALONG_AN_AXIS = 22


def flags_in(rows: pd.DataFrame, wanted: Collection[str] | None = None) -> dict[str, np.ndarray]:
    """Map each warning flag that occurs in a result table's rows to a mask of the rows that carry it.

    If `wanted` is given, only those flags are included. The column `flags` holds each row's flags joined by spaces.
    Flags are ordered as in `FLAGS`, sebsf's list of them, followed by any unknown ones from another sebsf version.
    """
    codes, combinations = pd.factorize(rows["flags"])
    flag_sets = [set(combination.split()) for combination in combinations]
    present = {flag for flags in flag_sets for flag in flags if wanted is None or flag in wanted}
    ordered = [flag for flag in FLAGS if flag in present] + sorted(present - set(FLAGS))
    return {flag: np.array([flag in flags for flags in flag_sets])[codes] for flag in ordered}


def hatches() -> Iterator[str]:
    """Yield an endless series of different matplotlib hatch patterns, the simplest first, one for each warning flag."""
    patterns = [*_SIMPLE_HATCHES, *(stroke + spot for spot, stroke in product(_SPOTS, _STROKES))]
    for density in count(3):
        yield from (pattern * density for pattern in patterns)


def ring_flagged(panel: Panel, rows: pd.DataFrame, x: str, y: str, is_curve: bool) -> None:
    """Draw an open marker around the points that have a warning flag, with another shape for each flag.

    On a curve, only some well-spaced points are marked. In a scatter plot, a flag with over 40 points is only counted
    in a remark, unless the user has asked for it. A flag that every point has is also only named in a remark.
    """
    rows, wanted = rows[rows[x].notna() & rows[y].notna()], panel.figure.looks.flags
    markers = chain(_POLYGONS, ((points, _STAR, 0) for points in count(3)))
    taken: set[tuple[int, int]] = set()
    for flag, is_flagged in flags_in(rows, wanted).items():
        flagged, words = rows[is_flagged], panel.words(flag, flag_words(flag))
        if is_flagged.all():
            panel.add_remark(words and f"everywhere: {words}")
        elif not is_curve and wanted is None and len(flagged) > _MOST_RINGS:
            panel.add_remark(words and f"{len(flagged):,} points: {words}")
        else:
            ringed = flagged[spaced_out(panel.axes, flagged[[x, y]].to_numpy(float), taken)] if is_curve else flagged
            style: dict[str, Any] = {"color": "0.4", "fillstyle": "none", "markersize": 5, "markeredgewidth": 0.4}
            panel.axes.plot(ringed[x], ringed[y], linestyle="", marker=next(markers), label=words, **style)


def spaced_out(axes: Axes, points: Floats, taken: set[tuple[int, int]]) -> np.ndarray:
    """Return a mask that selects points far enough apart on the plot for their markers not to overlap.

    The plot is divided into tiles. `taken` has the tiles that already hold a marker, and the chosen ones are added to
    it.
    """
    axes.autoscale_view()
    tiles = np.floor(_RINGS_ALONG_AN_AXIS * (axes.transScale + axes.transLimits).transform(points))
    _, firsts = np.unique(tiles, axis=0, return_index=True)
    is_chosen, near = np.zeros(len(points), dtype=bool), set(taken)
    for first in sorted(firsts):
        across, up = map(int, np.nan_to_num(tiles[first]).clip(-1e6, 1e6))
        if (across, up) not in near:
            is_chosen[first] = True
            taken.add((across, up))
            near |= set(product(range(across - 1, across + 2), range(up - 1, up + 2)))
    is_chosen[0] |= not is_chosen.any()
    return is_chosen

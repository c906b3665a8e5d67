"""Collects the points of all curves drawn in a figure into a table, which is saved as <figure name>.curves.csv."""

import numpy as np
import pyarrow as pa

from sebsf.numerics.arrays import Floats
from sebsf.plots.labels import spelled_out
from sebsf.plots.line_labels import runs_where
from sebsf.plots.panel import Panel

SCHEMA = pa.schema({"curve": pa.string(), "piece": pa.int64(), "x": pa.float64(), "y": pa.float64()})


def curves_of(panel: Panel) -> pa.Table:
    """Return a table of the points of every curve in a figure, with the columns curve, piece, x and y.

    x and y are in the units of the figure's axes, and a curve's unconnected pieces are numbered from 1. The table has
    the curves that were recorded in `panel`, the figure, as they were drawn. It also has every other matplotlib line on
    the axes that has a label or a `gid`.
    """
    figure, curves = panel.figure, dict(panel.curves)
    for line in panel.axes.lines:
        name = line.get_gid() or str(line.get_label())
        is_in_data = line.get_transform() == panel.axes.transData
        if line not in panel.recorded and is_in_data and (line.get_gid() or line.get_linestyle() != "None"):
            curves.setdefault(name, []).append(np.asarray(line.get_xydata(), dtype=float))
    users = {each.label for entries in (figure.limits, figure.regions, figure.overlays) for each in entries}
    parts = [SCHEMA.empty_table()]
    for name, lines in curves.items():
        pieces = [piece for line in lines for piece in _finite_pieces(line)] if name in users or name[:1] != "_" else []
        for number, piece in enumerate(pieces, start=1):
            label = pa.repeat(name if name in users else spelled_out(name), len(piece))
            parts.append(pa.table([label, pa.repeat(number, len(piece)), *piece.T], schema=SCHEMA))
    return pa.concat_tables(parts)


def _finite_pieces(line: Floats) -> list[Floats]:
    return runs_where(line, np.isfinite(line).all(axis=1), shortest=1) if len(line) else []

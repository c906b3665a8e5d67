"""Draws figures from the result tables in a scan's folder, and saves them. Equal tables give identical files."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import pandas as pd
import pyarrow as pa
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from sebsf.figure_specs.figures import KINDS, Figure, over_masses
from sebsf.plots import curves, layout, manifest, maps, one_point, rates, scatter
from sebsf.plots.curve_tables import curves_of
from sebsf.plots.overlays import draw_overlays
from sebsf.plots.panel import Panel
from sebsf.plots.selection import as_frame, rows_of
from sebsf.plots.style import styled
from sebsf.store.export import write_csv
from sebsf.store.files import read_provenance, replacing

_DRAWERS = {
    "line": curves.line,
    "map": maps.colour_map,
    "plane": maps.colour_map,
    "scatter": scatter.scatter,
    "schemes": rates.schemes,
    "rates": rates.rates,
    "yield": one_point.yield_curve,
    "channels": one_point.channel_bars,
}
_QUICK_PNG = {"compress_level": 1}
_REMARK_STYLE: dict[str, Any] = {"rotation": 25, "size": 12, "color": "#c00000", "alpha": 0.55}
_ROWS_AT_ONCE = 20_000


def draw(rows: pd.DataFrame, figure: Figure, axes: Axes | None = None, canvas: Canvas | None = None) -> Axes:
    """Draw a figure from the table `rows`, and return its matplotlib axes.

    It is drawn on `axes` if they are given, or else on the empty matplotlib figure `canvas`, or else on a new one.
    """
    return drawn_panel(rows, figure, axes, canvas).axes


def drawn_panel(rows: pd.DataFrame, figure: Figure, axes: Axes | None = None, canvas: Canvas | None = None) -> Panel:
    """Draw a figure from the table `rows`, and return its `Panel`, with the matplotlib axes and the curves.

    It is drawn on `axes` if they are given, or else on the empty matplotlib figure `canvas`, or else on a new one.
    """
    if figure.kind == "plane" and figure.x is None:  # The first release left a plane's axes open.
        figure = over_masses(figure, *_scanned_splitting(rows))
    with styled(figure.looks.style, is_ours=axes is None):
        panel = Panel(axes or layout.new_axes(figure, canvas), figure)
        _DRAWERS[figure.kind](panel, rows)
        panel.apply_looks()
        draw_overlays(panel)
        (layout.arrange_around_axes if axes else layout.arrange_on_canvas)(panel)
    panel.warn_of_unknown_entries()
    return panel


def _scanned_splitting(rows: pd.DataFrame) -> tuple[str, Sequence[float]]:
    splitting = "delta" if rows["delta"].nunique() < rows["delta_m"].nunique() else "delta_m"
    return splitting, rows[splitting].unique()


def draw_all(figures: Sequence[Figure], tables: Path, folder: Path, digest: str, remark: str = "") -> None:
    """Draw each figure and save it in `folder` as PNG and PDF, with its data and curves as CSV, and write figures.json.

    `tables` is the folder of the result tables. `digest` is a hash of the inputs, which figures.json records so that
    outdated figures can be recognised. `remark` is written across every figure as a watermark.
    """
    provenance = read_provenance(tables / "relic.parquet")
    for figure in figures:
        rows = _saved_rows(figure, tables, folder)
        pa.default_memory_pool().release_unused()  # It still holds the columns that are not drawn.
        _draw_and_save(rows, figure, folder, remark)
    with replacing(folder / manifest.NAME) as path:
        path.write_text(manifest.manifest_text(figures, digest, provenance), encoding="utf-8")


def _saved_rows(figure: Figure, tables: Path, folder: Path) -> pd.DataFrame:
    rows = rows_of(figure, tables / f"{KINDS[figure.kind]}.parquet")
    with replacing(folder / f"{figure.name}.csv") as path:
        write_csv(rows.to_batches(_ROWS_AT_ONCE) if len(rows) else [rows], path)
    return as_frame(rows, figure)


def _draw_and_save(rows: pd.DataFrame, figure: Figure, folder: Path, remark: str) -> None:
    with styled(figure.looks.style, is_ours=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        panel = drawn_panel(rows, figure)
        canvas = cast(Canvas, panel.axes.figure)
        with replacing(folder / f"{figure.name}.curves.csv") as path:
            write_csv([curves_of(panel)], path)
        if remark:
            canvas.text(0.5, 0.5, remark, ha="center", va="center", **_REMARK_STYLE)
        # The software's version and the date would make two drawings of one figure differ.
        title = f"{figure.name} {remark}".strip()
        with replacing(folder / f"{figure.name}.png") as path:
            canvas.savefig(path, format="png", metadata={"Software": None, "Title": title}, pil_kwargs=dict(_QUICK_PNG))
        with replacing(folder / f"{figure.name}.pdf") as path:
            canvas.savefig(path, format="pdf", metadata={"CreationDate": None, "Title": title})

"""`sebsf.plot`, which draws any table of sebsf with the keys that a figure has in a scan file."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from matplotlib.axes import Axes

from sebsf.axes.values import ALIASES, AXIS_KEYS
from sebsf.errors import InputError
from sebsf.figure_specs import figure_looks
from sebsf.figure_specs.default_figures import default_figures
from sebsf.figure_specs.figure_choice import axis_named, listed_figure
from sebsf.figure_specs.figures import KINDS, Figure, ScanAxes
from sebsf.plots.drawing import draw
from sebsf.plots.selection import as_frame, selected, with_ratios
from sebsf.plots.table_axes import axes_of
from sebsf.reading.documents import keyed, one_of
from sebsf.results import COLUMNS, OK, POINT_COLUMNS
from sebsf.store.files import read_provenance

# Each table other than `relic` is known by a column of its own.
_TELLING_COLUMNS = {"total": "effective_cross_section", "Y_eq": "yields", "share": "channels"}
_ONE_POINT_KINDS = {"effective_cross_section": "rates", "yields": "yield", "channels": "channels"}
_BEST_KINDS = ("plane", "map", "scatter", "line", "schemes", "rates")


def plot(
    table: pd.DataFrame | str | os.PathLike[str], kind: str | None = None, *, ax: Axes | None = None, **keys: Any
) -> Axes:
    """Draw a table onto `ax`, or onto a new figure of a journal's column width. Return the axes.

    table: A DataFrame from any function of sebsf or from a stored table, the path of a Parquet table, or a scan's
        folder in results/.
    kind: line, map, plane, scatter, schemes, rates, yield or channels. By default it is what `x`, `y` and the table
        call for.
    keys: Those of a figure in a scan file, such as x, y, colour, lines, at, contours, limits, overlays and title; see
        docs/figures.md. Paths start at the working directory.
    """
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one Axes of matplotlib, not a {type(ax).__name__}.")
    if ax is not None and keys.get("size") is not None:
        raise InputError("size is for a new figure. Leave it out, or set the size of the figure that has `ax`.")
    kind = kind and one_of(kind, KINDS, "kind")
    frame, given = _frame(table, kind), _as_text({key: value for key, value in keys.items() if value is not None})
    its_table = next((name for column, name in _TELLING_COLUMNS.items() if column in frame), "relic")
    if kind and KINDS[kind] != its_table:
        raise InputError(f"a figure of the kind {kind} is drawn from the table {KINDS[kind]}, and this is {its_table}.")
    if its_table != "relic" and "scenario" not in frame:  # The functions of one point return no settings.
        looks = figure_looks.read_looks(keyed(given, figure_looks.KEYS, figure_looks.ALIASES), Path(), {})
        return draw(frame, Figure(_ONE_POINT_KINDS[its_table], looks=looks), ax)
    frame = _completed(frame, its_table)
    at = given.get("at")
    words = [*(given.get(key) for key in ("x", "y", "lines")), *(at if isinstance(at, dict) else ())]
    axes = axes_of(frame, {AXIS_KEYS.get(ALIASES.get(word, word), word) for word in words if isinstance(word, str)})
    figure = listed_figure(_with_kind(given, kind, axes, its_table), axes, Path())
    rows = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
    rows = with_ratios(selected(rows, figure), figure.limits)
    return draw(as_frame(rows, figure), figure, ax)


def _frame(table: Any, kind: str | None) -> pd.DataFrame:
    if isinstance(table, str | os.PathLike):
        path = Path(table) / f"{KINDS[kind or 'line']}.parquet" if Path(table).is_dir() else Path(table)
        read_provenance(path)  # This refuses a table that is missing or damaged.
        table = pd.read_parquet(path)
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table must be a DataFrame or the path of stored results, not a {type(table).__name__}.")
    if table.empty or not table.columns.is_unique:
        raise InputError("the table needs at least one row, and columns with different names.")
    frame = table.rename(columns=str).reset_index(drop=True)
    if {"initial", "final", "sigma"} <= set(frame):
        frame = frame.assign(
            channel=frame["initial"] + " -> " + frame["final"], share=frame["sigma"] / frame["sigma"].sum()
        )
        frame = frame.sort_values("share", ascending=False, kind="stable")
    return frame


def _completed(frame: pd.DataFrame, its_table: str) -> pd.DataFrame:
    """Fill in what a user may have dropped, keep what can be drawn, and join each row's flags by spaces."""
    results = [name for name, column in COLUMNS.items() if name not in POINT_COLUMNS and column.type == "float64"]
    absent = dict.fromkeys([*results * (its_table == "relic"), "target"], np.nan) | {
        "model": "",
        "status": OK,
        "flags": "",
    }
    frame = frame.assign(**{name: value for name, value in absent.items() if name not in frame})
    flags = [each if isinstance(each, str) else " ".join(each) if np.iterable(each) else "" for each in frame["flags"]]
    is_plain = [name in (*COLUMNS, "card", "channel") or frame[name].dtype.kind in "fib" for name in frame]
    return frame.loc[:, is_plain].assign(flags=flags)


def _as_text(value: Any) -> Any:
    """Write a keyword's value as a scan file's is read, with text for each number."""
    if isinstance(value, Mapping):
        return {str(key): _as_text(each) for key, each in value.items() if each is not None}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | pd.DataFrame):
        return [_as_text(each) for each in value]
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


def _with_kind(given: dict[str, Any], kind: str | None, axes: ScanAxes, its_table: str) -> dict[str, Any]:
    """Add to the user's keys the kind and the axes that the table calls for, where they name none."""
    if its_table in ("yields", "channels"):
        return given | {"kind": _ONE_POINT_KINDS[its_table]}
    if its_table == "effective_cross_section" and "lines" in given:
        return given | {"kind": kind or "rates"}
    if "x" in given:
        return given | {"kind": kind or _kind_over(given, axes)}
    usual = [figure for figure in default_figures(axes) if figure.kind in _BEST_KINDS]
    usual = [figure for figure in usual if KINDS[figure.kind] == its_table and kind in (None, figure.kind)]
    usual = [figure for figure in usual if figure.kind == "line" or kind or not given.keys() & {"y", "lines"}]
    if not usual:
        if kind is None:
            raise InputError("nothing varies in this table. Give `x` and `y` to draw its one point.")
        return given | {"kind": kind}
    best = min(usual, key=lambda figure: (_BEST_KINDS.index(figure.kind), figure.x not in axes.continuous))
    chosen = {"x": best.x, "y": best.y, "lines": best.lines} if best.kind != "plane" else {}
    pinned = given.get("at", {})
    return {key: name for key, name in chosen.items() if name and name not in pinned} | given | {"kind": best.kind}


def _kind_over(given: dict[str, Any], axes: ScanAxes) -> str:
    """Two axes of a grid make a map, and one a line. Anything else is scattered."""
    gridded = set(axes.varied) - set(axes.scattered)
    if {axes.mass, axes.splitting} & gridded and axes.solved not in (axes.mass, axes.splitting):
        gridded |= set(axes.derived)

    def is_gridded(key: str) -> bool:
        with suppress(InputError):
            return axis_named(given[key], axes, axes.derived) in gridded
        return False

    if "y" not in given:
        return "line"
    if is_gridded("x") and is_gridded("y"):
        is_given = any(ALIASES.get(key, key) == "lambda" for key in given.get("at", ()))
        return "plane" if axes.solved == "lam" and not is_given else "map"
    return "line" if is_gridded("x") and not given.keys() & {"colour", "color"} else "scatter"

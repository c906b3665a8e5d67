"""Defines `sebsf.plot`, which draws a result table, with the options that a figure has in a YAML scan file."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from matplotlib.axes import Axes

from sebsf.axes.values import ALIASES, AXIS_KEYS, spelling
from sebsf.errors import InputError, suggestion
from sebsf.figure_specs import figure_choice, figure_looks
from sebsf.figure_specs.constraints import Condition, Limit
from sebsf.figure_specs.default_figures import default_figures
from sebsf.figure_specs.figure_choice import axis_named, listed_figure
from sebsf.figure_specs.figures import KINDS, Figure, ScanAxes
from sebsf.figure_specs.limits import COMPARED
from sebsf.inputs.settings import RELIC
from sebsf.plots.drawing import draw
from sebsf.plots.layout import resolution
from sebsf.plots.manifest import NAME
from sebsf.plots.selection import as_frame, selected, with_verdicts
from sebsf.plots.stored_figures import figures_in, stored_axes
from sebsf.plots.style import styled
from sebsf.plots.table_axes import axes_of
from sebsf.reading.documents import as_mapping, keyed, one_of
from sebsf.results import COLUMNS, OK, POINT_COLUMNS
from sebsf.store.files import read_provenance
from sebsf.store.origin import SCAN_FILE_COPY

# Each table other than `relic` is known by a column of its own.
_TELLING_COLUMNS = {"total": "effective_cross_section", "Y_eq": "yields", "share": "channels"}
_ONE_POINT_KINDS = {"effective_cross_section": "rates", "yields": "yield", "channels": "channels"}
_TRUTH_PREFIX = "truth of region "
_BEST_KINDS = ("plane", "map", "scatter", "line", "schemes", "rates")


def plot(
    table: pd.DataFrame | str | os.PathLike[str], kind: str | None = None, *, ax: Axes | None = None, **keys: Any
) -> Axes:
    """Plot a table of sebsf's results on the axes `ax`, or on a new pyplot figure as wide as a journal's column.

    Parameters
    ----------
    table : pandas.DataFrame, str or path
        A table from any function of sebsf, the path of a Parquet table, or a scan's folder in results/. For a folder,
        the figure saved with the scan is redrawn, with its experimental limits and any changes given in `keys`. The
        keyword `name` chooses among several saved figures.
    kind : {"line", "map", "plane", "scatter", "schemes", "rates", "yield", "channels"}, optional
        The type of plot. By default it is chosen to suit the table and the columns given as `x` and `y`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on.
    **keys
        The options that a figure has in a YAML scan file, such as x, y, colour, contours, title, at (values to hold
        fixed), limits (experimental limits) and regions (areas to mark, where a condition holds). A limit's `file` may
        be a DataFrame, and a region's `where` a boolean column. Paths start at the working directory.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the drawing. Their `figure` can be saved or changed further.

    Examples
    --------
    >>> import sebsf
    >>> table = sebsf.grid("F3SuR", m_X=[500, 1000, 2000], delta=[0.01, 0.03, 0.1], lam=1)
    >>> axes = sebsf.plot(table, regions={"where": table["omega_h2"] > 0.12, "label": "too much"})
    >>> axes.figure.savefig("map.pdf")
    """
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one Axes of matplotlib, not a {type(ax).__name__}.")
    if ax is not None and keys.get("size") is not None:
        raise InputError("size is for a new figure. Leave it out, or set the size of the figure that has `ax`.")
    kind = kind and one_of(kind, KINDS, "kind")
    stored = _stored_figure(table, kind, keys)
    frame = _frame(table, kind or (stored.kind if stored else None))
    frame, regions = _with_truth_columns(frame, keys.get("regions"), table)
    given = _as_text(keys | {"regions": regions, "limits": _with_kinds(keys.get("limits"))})
    its_table = next((name for column, name in _TELLING_COLUMNS.items() if column in frame), "relic")
    if kind and KINDS[kind] != its_table:
        raise InputError(f"a figure of the kind {kind} is drawn from the table {KINDS[kind]}, and this is {its_table}.")
    if its_table != "relic" and "scenario" not in frame:  # The functions of one point return no settings.
        looks = figure_looks.read_looks(keyed(given, figure_looks.KEYS, figure_looks.ALIASES), Path(), {})
        return _drawn(frame, Figure(_ONE_POINT_KINDS[its_table], looks=looks), ax)
    frame = _completed(frame, its_table)
    if stored:
        axes = stored_axes(Path(table))
        axes.types |= {name: pa.bool_() for name in frame if name.startswith(_TRUTH_PREFIX)}
        figure = _changed(stored, given, kind, axes, its_table)
    else:
        at = given.get("at")
        words = [*(given.get(key) for key in ("x", "y", "lines")), *(at if isinstance(at, dict) else ())]
        axes = axes_of(frame, {AXIS_KEYS.get(ALIASES.get(word, word), word) for word in words if isinstance(word, str)})
        figure = listed_figure(_with_kind(given, kind, axes, its_table), axes, Path())
    rows = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
    return _drawn(as_frame(with_verdicts(selected(rows, figure), figure), figure), figure, ax)


def _drawn(rows: pd.DataFrame, figure: Figure, ax: Axes | None) -> Axes:
    """Draw a figure on the axes `ax`, or on a new pyplot figure if that is None, and return the axes.

    The new figure is made by pyplot so that a notebook and `plt.show()` display it.
    """
    if ax is not None:
        return draw(rows, figure, ax)
    import matplotlib.pyplot as plt

    with styled(figure.looks.style, is_ours=True):
        dpi = resolution()
    canvas = plt.figure(dpi=dpi)  # A notebook sets itself up in this call, which a style's end must not undo.
    try:
        return draw(rows, figure, canvas=canvas)
    except BaseException:
        plt.close(canvas)
        raise


def _with_truth_columns(frame: pd.DataFrame, regions: Any, table: Any) -> tuple[pd.DataFrame, list[Any] | None]:
    """Store as a table column each boolean array with which the user selects points to be marked in a plot.

    `regions` lists these selections, each of which is such an array or a condition in text. Return the extended table,
    and the list with each array replaced by a condition that names its new column.
    """
    if regions is None:
        return frame, None
    is_several = isinstance(regions, list | tuple) and not any(isinstance(each, bool | np.bool_) for each in regions)
    entries = []
    for number, region in enumerate(regions if is_several else [regions], start=1):
        entry = dict(region) if isinstance(region, Mapping) else {"where": region}
        where: Any = entry.get("where", "")
        if not isinstance(where, str):
            index = table.index if isinstance(table, pd.DataFrame) else frame.index
            if isinstance(where, pd.Series) and not where.index.equals(
                index
            ):  # The table may have been filtered since.
                is_matched = where.index.is_unique and index.isin(where.index).all()
                where = where.loc[index] if is_matched else None
            values = pd.Series(where).reset_index(drop=True) if np.ndim(where) == 1 else pd.Series()
            if len(values) != len(frame) or pd.api.types.infer_dtype(values) != "boolean":
                raise InputError(
                    "regions: `where` must be a condition in quotes, or true or false for each row of the table."
                )
            frame = frame.assign(**{f"{_TRUTH_PREFIX}{number}": values.astype("boolean")})
            entry = {"label": values.name or f"region {number}"} | entry | {"where": f"`{_TRUTH_PREFIX}{number}`"}
        entries.append(entry)
    return frame, entries


def _with_kinds(limits: Any) -> list[Any] | None:
    """Return the experimental limits passed to `sebsf.plot` as a list, with each DataFrame wrapped in a dictionary.

    The dictionary holds the DataFrame as `file`, a `label`, and the type of limit as `kind`. The type is inferred from
    the columns: for example, `sigma_si_xe` means "SI", a limit on spin-independent scattering.
    """

    def entry(limit: Any) -> Any:
        if not isinstance(limit, pd.DataFrame):
            return limit
        kind = next((kind for kind, column in COMPARED.items() if column in limit), None)
        return {"file": limit, "kind": kind, "label": limit.attrs.get("label", kind)}

    return None if limits is None else list(map(entry, limits if isinstance(limits, list | tuple) else [limits]))


def _stored_figure(table: Any, kind: str | None, keys: Mapping[str, Any]) -> Figure | None:
    """Return the settings of the saved figure that `sebsf.plot` should adapt, if `table` is a scan's results folder.

    `keys` are the user's keyword arguments. The figure is the one named by keys["name"], or else the one that best
    matches the type of plot `kind` and the axes that the user asks for. The result is None if there is none.
    """
    folder = Path(table) if isinstance(table, str | os.PathLike) else None
    if folder is None or not any((folder / name).is_file() for name in (SCAN_FILE_COPY, f"figures/{NAME}")):
        return None
    figures, _ = figures_in(folder)
    if (name := keys.get("name")) is not None:
        if not (figures := [figure for figure in figures if figure.name == name]):
            hint = suggestion(str(name), [figure.name for figure in figures_in(folder)[0]])
            raise InputError(f"name: {folder} has no figure '{name}'. {hint}")
        return figures[0]

    def unlikeness(figure: Figure) -> tuple[bool, int, bool, int]:
        axes = sum(keys.get(key) not in (None, spelling(getattr(figure, key) or "")) for key in ("x", "y"))
        return figure.kind != kind, axes, not figure.limits, (*_BEST_KINDS, figure.kind).index(figure.kind)

    return min((each for each in figures if KINDS[each.kind] == KINDS[kind or "line"]), key=unlikeness, default=None)


def _changed(stored: Figure, given: dict[str, Any], kind: str | None, axes: ScanAxes, its_table: str) -> Figure:
    """Return the settings of a figure saved with a scan's results, updated by the user's arguments to `sebsf.plot`.

    If the arguments `given` ask for another type of plot or for other axes, only two things are kept from the `stored`
    figure: its experimental limits, and the user's conditions for marking areas (`regions`).
    """
    given = keyed(given, figure_choice.KEYS, figure_looks.ALIASES)
    kept: dict[str, Any] = {"limits": stored.limits, "regions": stored.regions}
    is_alike = kind in (None, stored.kind) and all(
        given[key] in (getattr(stored, key), spelling(getattr(stored, key) or ""))
        for key in given.keys() & {"x", "y", "lines"}
    )
    if not is_alike:
        return listed_figure(
            {key: each for key, each in kept.items() if each} | _with_kind(given, kind, axes, its_table), axes, Path()
        )
    kept |= {key: getattr(stored, key) for key in ("name", "x", "y", "lines", "colour", "cells")}
    kept["contours"] = [{"column": column, "levels": stored.levels.get(column)} for column in stored.contours]
    at = {axis_named(word, axes): value for word, value in as_mapping(given.get("at", {}), "at", "{m_X: 1000}").items()}
    held = {name: value for name, value in stored.at.items() if value != RELIC}  # That is chosen by default.
    entry = _as_text({key: each for key, each in kept.items() if each}) | given
    figure = listed_figure(entry | {"kind": stored.kind, "at": _as_text(held) | at}, axes, Path())
    looks = replace(stored.looks, **{name: each for name, each in vars(figure.looks).items() if each is not None})
    return replace(figure, looks=looks, overlays=figure.overlays if "overlays" in given else stored.overlays)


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
    """Return a user's result table in the form that plotting needs.

    Missing standard columns are added as empty ones, columns of types that cannot be drawn are dropped, and each row's
    warning flags are joined into one string.
    """
    results = [name for name, column in COLUMNS.items() if name not in POINT_COLUMNS and column.type == "float64"]
    absent = dict.fromkeys([*results * (its_table == "relic"), "target"], np.nan) | {
        "model": "",
        "status": OK,
        "flags": "",
    }
    frame = frame.assign(**{name: value for name, value in absent.items() if name not in frame})
    flags = [each if isinstance(each, str) else " ".join(each) if np.iterable(each) else "" for each in frame["flags"]]
    is_plain = [
        name in (*COLUMNS, "card", "channel")
        or frame[name].dtype.kind in "fib"
        or pd.api.types.infer_dtype(frame[name]) in ("boolean", "string")
        for name in frame
    ]
    return frame.loc[:, is_plain].assign(flags=flags)


def _as_text(value: Any) -> Any:
    """Convert the numbers and booleans in an argument of `sebsf.plot` to strings, also within lists and dictionaries.

    The argument is then checked by the code that reads figure settings from YAML scan files, which expects strings.
    """
    if isinstance(value, pd.DataFrame | Limit | Condition):
        return value
    if isinstance(value, Mapping):
        return {str(key): _as_text(each) for key, each in value.items() if each is not None}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_as_text(each) for each in value]
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


def _with_kind(given: dict[str, Any], kind: str | None, axes: ScanAxes, its_table: str) -> dict[str, Any]:
    """Add the type of plot, such as "line" or "map", and the columns on its axes to the arguments of `sebsf.plot`.

    `given` holds the user's keyword arguments, and `kind` the type of plot, if the user chose one. What is missing is
    chosen to suit the scanned quantities `axes` and the type of result table `its_table`, such as "yields".
    """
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
    """Choose the type of plot that suits the columns `x` and `y` which the user has passed to `sebsf.plot`.

    If both were scanned on a grid, it is a 2D plot: "plane" if the coupling λ was tuned to give the target Ωh², and
    otherwise "map". It is "line" if `y` is not given, or if only `x` is on the grid and no colour is asked for.
    Anything else gives "scatter".
    """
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

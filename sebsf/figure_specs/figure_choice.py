"""Which figures a scan gets: those that it lists, or else those that its axes call for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sebsf.axes.names import column_named
from sebsf.axes.values import PARAMETER, decoded, spelling, value_of
from sebsf.errors import InputError
from sebsf.figure_specs import figure_looks
from sebsf.figure_specs.default_figures import default_figures
from sebsf.figure_specs.figures import BY_EFFECTS, EFFECTS, FILE_NAME, KINDS, NAMING, NO_COLOUR, Figure, ScanAxes
from sebsf.figure_specs.limits import Limit, read_limit
from sebsf.figure_specs.overlays import read_overlay
from sebsf.inputs.settings import RELIC
from sebsf.reading.documents import as_list, as_mapping, keyed, located, one_of
from sebsf.reading.numbers import truth
from sebsf.results import COLUMNS

_CONTENT_KEYS = ("x", "y", "lines", "colour", "contours", "cells", "limits", "overlays")
KEYS = ("kind", "name", *_CONTENT_KEYS, "at", *figure_looks.KEYS)
_NEEDED_KEYS = {"line": ("x",), "map": ("x", "y"), "scatter": ("x", "y"), "rates": ("lines",)}
_OVER_TWO_AXES = ("x", "y", "colour", "contours", "cells", "limits", "overlays")
_OPTIONAL_KEYS = {
    "line": ("y", "lines", "limits", "overlays"),
    "map": _OVER_TWO_AXES,
    "plane": _OVER_TWO_AXES,
    "scatter": ("colour", "limits", "overlays"),
}
_DETECTION = "direct_detection"
_MOST_FILES = 12  # of limits, and of overlays, in one figure


def chosen_figures(given: Any, axes: ScanAxes, folder: Path) -> list[Figure]:
    """Read a scan's key `figures`, and return each figure complete with its name and fixed values."""
    entries = [] if given in ("none", "false") else as_list(given)
    figures: list[Figure] = []
    for number, entry in enumerate(entries, start=1):
        with located(f"figures: entry {number}"):
            if entry == "default":
                figures += default_figures(axes)
            else:
                figures.append(listed_figure({"kind": entry} if isinstance(entry, str) else entry, axes, folder))
    names: set[str] = set()
    for figure in figures:
        if figure.name.lower() in names:
            advice = "Give one a `name` of its own."
            raise InputError(f"figures: two figures are called '{figure.name}'. {advice}")
        names.add(figure.name.lower())
    return figures


def listed_figure(entry: Any, axes: ScanAxes, folder: Path) -> Figure:
    """Read one figure's keys, and the files that they name, whose paths start at `folder`."""
    given = keyed(as_mapping(entry, "it", "{kind: map, x: m_X, y: delta}"), KEYS, figure_looks.ALIASES)
    kind = one_of(given.get("kind"), KINDS, "kind")
    name = given.get("name", "")
    if not isinstance(name, str) or (name and not FILE_NAME.fullmatch(name)):
        raise InputError("name may have only letters, digits, and . _ + - after the first.")
    _check_keys(kind, given)
    limits = _limits(given.get("limits", []), folder)
    numeric = [*axes.results, *(limit.ratio_column for limit in limits)]
    columns = _columns(kind, given, axes, numeric)
    at = _pinned(as_mapping(given.get("at", {}), "at", "{m_X: 1000}"), axes)
    varied = [] if kind == "scatter" else [columns[key] for key in _scanned_keys(kind) if key in columns]
    figure = Figure(
        kind,
        name,
        x=columns.get("x"),
        y=columns.get("y"),
        lines=columns.get("lines"),
        at=at,
        contours=[_numeric_column(word, axes, numeric, "contours") for word in as_list(given.get("contours", []))],
        along=_along(varied, at, axes),
        colour=columns.get("colour"),
        cells=truth(given.get("cells", "false"), "cells"),
        limits=limits,
    )
    _check_axes(figure, axes)
    figure = axes.completed(figure)
    _check_values(figure, axes)
    overlays = []
    for overlay in _entries(given.get("overlays", []), "overlays"):
        with located("overlays"):
            overlays.append(read_overlay(overlay, folder, figure.drawn, lambda word: axis_named(word, axes, numeric)))
    shown = dict(zip(("x", "y"), figure.drawn, strict=True)) | {"colour": figure.plotted}
    return replace(figure, overlays=overlays, looks=figure_looks.read_looks(given, folder, shown))


def _check_keys(kind: str, given: Mapping[str, Any]) -> None:
    needed = _NEEDED_KEYS.get(kind, ())
    if kind == "plane" and ("x" in given or "y" in given):
        needed = ("x", "y")
    for key in _CONTENT_KEYS:
        if key in needed and key not in given:
            raise InputError(f"a figure of the kind {kind} needs `{key}`, one of the scan's axes.")
        if key in given and key not in (*needed, *_OPTIONAL_KEYS.get(kind, ())):
            raise InputError(f"a figure of the kind {kind} takes no `{key}`. Remove it.")


def _scanned_keys(kind: str) -> tuple[str, ...]:
    """List the keys that must name axes of the scan. Elsewhere `x` and `y` may be results."""
    return {"scatter": (), "line": ("x", "lines")}.get(kind, ("x", "y", "lines"))


def _columns(kind: str, given: Mapping[str, Any], axes: ScanAxes, numeric: Sequence[str]) -> dict[str, str]:
    """Return, by key, the columns that `x`, `y`, `lines` and `colour` spell."""
    columns = {}
    for key in given.keys() & {"x", "y", "lines", "colour"}:
        if key == "lines":
            columns[key] = axis_named(given[key], axes, [BY_EFFECTS] if kind == "line" else [])
        elif key in _scanned_keys(kind):
            columns[key] = axis_named(given[key], axes, axes.derived)
        elif key == "colour" and given[key] in (NO_COLOUR, "false"):
            columns[key] = NO_COLOUR
        else:
            columns[key] = _numeric_column(given[key], axes, numeric, key)
    return columns


def _numeric_column(word: Any, axes: ScanAxes, numeric: Sequence[str], key: str) -> str:
    with located(key):
        column = axis_named(word, axes, numeric, "column")
    is_real_parameter = column.startswith(PARAMETER) and not any(
        isinstance(each, complex) for each in axes.values[column]
    )
    if column not in numeric and not is_real_parameter:
        raise InputError(f"{key} must be a column of real numbers, and {spelling(column)} is none.")
    return column


def _entries(given: Any, key: str) -> list[Any]:
    if len(entries := as_list(given)) > _MOST_FILES:
        raise InputError(f"a figure takes at most {_MOST_FILES} {key}.")
    return entries


def _limits(given: Any, folder: Path) -> list[Limit]:
    with located("limits"):
        limits = [read_limit(entry, folder) for entry in _entries(given, "limits")]
        columns = [limit.ratio_column for limit in limits]
        for limit in limits:
            if columns.count(limit.ratio_column) > 1:
                raise InputError(f"two would have the column {limit.ratio_column}. Give each a `label` of its own.")
    return limits


def _check_values(figure: Figure, axes: ScanAxes) -> None:
    """Refuse a figure of values that the scan does not compute."""
    if figure.along and figure.kind != "line" and RELIC in (figure.at.get(axes.mass), figure.at.get(axes.splitting)):
        derived = ", ".join(figure.along)
        raise InputError(f"a map cannot have {derived} as an axis where a mass is solved for. Use the kind scatter.")
    if figure.along and figure.kind != "line" and not axes.has_m_X_everywhere:
        raise InputError(
            f"a map cannot have {', '.join(figure.along)} as an axis, since no m_X fits some of the points. Draw it"
            f" against {axes.mass} and {axes.splitting}, or use the kind scatter."
        )
    shown = [figure.x, figure.y, figure.colour, *figure.contours, *(limit.compared for limit in figure.limits)]
    for column in shown:
        setting = "uncertainty" if str(column).endswith(("_low", "_high")) else None
        setting = _DETECTION if str(column).startswith("sigma_s") else setting
        if setting and column in COLUMNS and True not in axes.values.get(setting, ()):
            raise InputError(f"it needs {column}, which is computed only with '{setting}: true'. Add that to the scan.")


def _along(columns: list[str], at: Mapping[str, Any], axes: ScanAxes) -> dict[str, str]:
    """Choose the scanned axis for each derived mass: the splitting if that is free to vary, else m_X."""
    along: dict[str, str] = {}
    for column in columns:
        if column not in axes.derived:
            continue
        taken = {*columns, *at, *along.values()}
        scanned = (axes.mass, axes.splitting) if column == "m_X" else (axes.splitting, axes.mass)
        free = [name for name in scanned if name in axes.varied and name not in taken]
        if not free:
            raise InputError(
                f"{column} varies only with {axes.mass} or {axes.splitting}. One of them needs several values,"
                " and must be neither another axis of the figure nor in `at`."
            )
        along[column] = free[0]
    return along


def _check_axes(figure: Figure, axes: ScanAxes) -> None:
    kind = figure.kind
    drawn = [name for name in (figure.x, figure.y, figure.lines) if name]
    if len(set(drawn)) < len(drawn) or (figure.lines == BY_EFFECTS and figure.x in EFFECTS):
        raise InputError("it uses one axis twice. Choose another.")
    if KINDS[kind] == "effective_cross_section" and not axes.has_x:
        raise InputError(f"a figure of the kind {kind} needs the scan's key x, as in x: [10, 100, 1000].")
    scanned = [figure.scanned(name) for name in drawn]
    if kind == "plane":
        if axes.solved != "lam":
            raise InputError("a plane needs `lambda: relic`. For Ωh² itself, use the kind map.")
        scanned = scanned or [axes.mass, axes.splitting]
    if kind in ("map", "plane"):
        for name in scanned:
            if name not in axes.continuous and not (name == "n" and name in axes.varied):
                advice = " For samples and lists of points, use the kind scatter." * (name in axes.scattered)
                needs = f"{spelling(name)} to be numeric, with several values of its own"
                raise InputError(f"a {kind} needs {needs}.{advice}")


def axis_named(word: Any, axes: ScanAxes, others: Sequence[str] = (), what: str = "axis") -> str:
    """Return the axis of the scan that `word` spells, or else one of the `others`."""
    columns = [name for name in axes.values if not name.startswith(PARAMETER)]
    parameters = [spelling(name) for name in axes.values if name.startswith(PARAMETER)]
    columns += [name for name in others if name not in parameters]
    return column_named(word, columns, parameters, what, preferred=axes.varied)


def _pinned(given: Mapping[str, Any], axes: ScanAxes) -> dict[str, Any]:
    """Read the key `at`, whose values must be among those of the scan."""
    pinned = {}
    for key, text in given.items():
        column = axis_named(key, axes)
        value = text if column in NAMING else decoded(column, value_of(column, text))
        if value not in axes.values[column]:
            some = ", ".join(str(scanned) for scanned in axes.values[column][:12])
            advice = f"Add it to that axis, or choose from {some}."
            raise InputError(f"at: the scan has no {key} = {text}. {advice}")
        pinned[column] = value
    return pinned

"""Reads and checks the list of figures to draw, which is the key `figures` in the YAML file of a parameter scan.

A scan without that key gets default figures.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from sebsf.axes.names import column_named
from sebsf.axes.values import PARAMETER, decoded, spelling, value_of
from sebsf.errors import InputError, StatusKind, suggestion
from sebsf.figure_specs import figure_looks
from sebsf.figure_specs.constraints import Limit, setting_for
from sebsf.figure_specs.default_figures import default_figures
from sebsf.figure_specs.figures import BY_EFFECTS, EFFECTS, FILE_NAME, KINDS, NAMING, NO_COLOUR, Figure, ScanAxes
from sebsf.figure_specs.lhc_constraints import SearchLimit
from sebsf.figure_specs.limits import read_limit
from sebsf.figure_specs.overlays import read_overlay
from sebsf.figure_specs.regions import read_region
from sebsf.inputs.settings import RELIC, SETTINGS
from sebsf.reading.documents import as_list, as_mapping, folded, keyed, located, one_of
from sebsf.reading.numbers import truth
from sebsf.results import FLAGS

_CONTENT_KEYS = ("x", "y", "lines", "colour", "contours", "cells", "limits", "regions", "overlays")
KEYS = ("kind", "name", *_CONTENT_KEYS, "at", *figure_looks.KEYS)
_NEEDED_KEYS = {"line": ("x",), "map": ("x", "y"), "scatter": ("x", "y"), "rates": ("lines",)}
_OVER_TWO_AXES = ("x", "y", "colour", "contours", "cells", "limits", "regions", "overlays")
_OPTIONAL_KEYS = {
    "line": ("y", "lines", "limits", "regions", "overlays"),
    "map": _OVER_TWO_AXES,
    "plane": _OVER_TWO_AXES,
    "scatter": ("colour", "limits", "regions", "overlays"),
}
_MOST_ENTRIES = 12  # A figure has at most so many limits, and as many regions, overlays and contours.
_MOST_LEVELS = 30
# The legend's keys `rename` and `hide` know these entries, and also each flag, null, column and label by its name.
LEGEND_ENTRIES = (
    *("allowed", "excluded", "not_tested", "not_scanned", "other_points", "no_value", "uncertainty"),
    *("boundary", "observed", "conversion", "perturbative", "sommerfeld", "bound_states"),
)


def chosen_figures(given: Any, axes: ScanAxes, folder: Path) -> list[Figure]:
    """Return the figures that the user lists under `figures` in the YAML file of a parameter scan, with defaults added.

    Each figure gets a name, and a fixed value for every input of the scan that it does not vary.
    """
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
    for name in (name for name in names if f"{name}.curves" in names):
        raise InputError(f"figures: {name}.curves.csv would be written twice. Rename the figure '{name}.curves'.")
    return figures


def listed_figure(entry: Any, axes: ScanAxes, folder: Path) -> Figure:
    """Build a `Figure` from one entry of the list `figures` in the YAML file of a parameter scan.

    The entry is checked against `axes`, the inputs of the scan and their values. The files that it names, such as those
    of experimental limits, are read too. Their paths are relative to `folder`.
    """
    given = keyed(as_mapping(entry, "it", "{kind: map, x: m_X, y: delta}"), KEYS, figure_looks.ALIASES)
    kind = one_of(given.get("kind"), KINDS, "kind")
    name = given.get("name", "")
    if not isinstance(name, str) or (name and not FILE_NAME.fullmatch(name)):
        raise InputError("name may have only letters, digits, and . _ + - after the first.")
    _check_keys(kind, given)
    limits = _limits(given.get("limits", []), folder, axes)
    ratios = [name for limit in limits for name in limit.ratio_columns]
    numeric = [*axes.results, *ratios]
    columns = _columns(kind, given, axes, numeric)
    with located("contours"):
        contours = dict(_contour(entry, axes, numeric) for entry in _entries(given.get("contours", []), "contours"))
    with located("regions"):
        types = axes.types | dict.fromkeys(ratios, pa.float64())
        regions = [read_region(entry, types) for entry in _entries(given.get("regions", []), "regions")]
        _refuse_twins([*(limit.label for limit in limits), *(region.label for region in regions)], "the label")
    at = _pinned(as_mapping(given.get("at", {}), "at", "{m_X: 1000}"), axes)
    varied = [] if kind == "scatter" else [columns[key] for key in _scanned_keys(kind) if key in columns]
    figure = Figure(
        kind,
        name,
        x=columns.get("x"),
        y=columns.get("y"),
        lines=columns.get("lines"),
        at=at,
        contours=list(contours),
        levels={column: levels for column, levels in contours.items() if levels},
        regions=regions,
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
    figure = replace(figure, overlays=overlays, looks=figure_looks.read_looks(given, folder, shown))
    _check_legend(figure, [*numeric, *axes.values])
    return figure


def _contour(entry: Any, axes: ScanAxes, numeric: Sequence[str]) -> tuple[str, list[float]]:
    """Read one entry of the list of contour lines that the user asks for in a figure, under its key `contours`.

    Return the name of the result column to draw contours of, and the levels that the user chose, which may be none.
    """
    given = keyed(entry, ("column", "levels")) if isinstance(entry, dict) else {"column": entry}
    if "column" not in given:
        raise InputError("an entry needs its `column`, as in {column: c_tau, levels: [1e-3, 1]}.")
    column = _numeric_column(given["column"], axes, numeric, "column")
    levels = as_list(given.get("levels", []))
    if "levels" in given and not 0 < len(levels) <= _MOST_LEVELS:
        raise InputError(f"levels needs from 1 to {_MOST_LEVELS} numbers, as in [1e-3, 1].")
    return column, sorted({figure_looks.value_in(column, level, "levels") for level in levels})


def _check_legend(figure: Figure, columns: Sequence[str]) -> None:
    """Raise `InputError` if a legend entry that the user renames or hides has an unknown one-word name.

    A name with spaces is an entry's full text, and can be checked only when the figure is drawn.
    """
    labels = [each.label for entries in (figure.limits, figure.regions, figure.overlays) for each in entries]
    schemes = SETTINGS["scenario"].kind.choices  # type: ignore[union-attr]
    known = [*LEGEND_ENTRIES, *labels, *FLAGS, *StatusKind, *schemes, *columns, *map(spelling, columns)]
    for name in [*(figure.looks.renamed or ()), *(figure.looks.hidden or ())]:
        if figure.kind in ("map", "plane", "scatter") and " " not in name and folded(name) not in map(folded, known):
            raise InputError(f"legend: there is no entry '{name[:60]}'. {suggestion(name, known)}")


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
    """Return which of a figure's keys `x`, `y` and `lines` must name an input of the parameter scan, not a result.

    That depends on `kind`, the type of plot, such as "line" or "scatter". `x` and `y` are the figure's axes, and
    `lines` is the quantity of which each value gets its own curve.
    """
    return {"scatter": (), "line": ("x", "lines")}.get(kind, ("x", "y", "lines"))


def _columns(kind: str, given: Mapping[str, Any], axes: ScanAxes, numeric: Sequence[str]) -> dict[str, str]:
    """Return the names of the result columns that the user chose for a figure's `x`, `y`, `lines` and `colour`.

    These keys set the two axes, the quantity of which each value gets its own curve, and the quantity shown in colour.
    """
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
        raise InputError(f"{key} must be a column of real numbers, and {spelling(column)} is not one.")
    return column


def _entries(given: Any, key: str) -> list[Any]:
    if len(entries := as_list(given)) > _MOST_ENTRIES:
        raise InputError(f"a figure takes at most {_MOST_ENTRIES} {key}.")
    return entries


def _limits(given: Any, folder: Path, axes: ScanAxes) -> list[Limit]:
    def named(word: Any) -> str:
        return _numeric_column(word, axes, axes.results, "the column")

    with located("limits"):
        limits = [read_limit(entry, folder, named) for entry in _entries(given, "limits")]
        _refuse_twins([name for limit in limits for name in limit.ratio_columns], "the column")
    return limits


def _refuse_twins(names: list[str], what: str) -> None:
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"two would have {what} {name[:80]}. Give each a `label` of its own.")


def _check_values(figure: Figure, axes: ScanAxes) -> None:
    """Raise `InputError` if a figure cannot be drawn from what the parameter scan will compute.

    That is so if it needs a result whose calculation is switched off, or has an LHC limit for another collider energy.
    It is also so if an axis is a mass computed from the inputs, whose values would not form a complete grid.
    """
    if figure.along and figure.kind != "line" and RELIC in (figure.at.get(axes.mass), figure.at.get(axes.splitting)):
        derived = ", ".join(figure.along)
        raise InputError(f"a map cannot have {derived} as an axis where a mass is solved for. Use the kind scatter.")
    if figure.along and figure.kind != "line" and not axes.has_m_X_everywhere:
        raise InputError(
            f"a map cannot have {', '.join(figure.along)} as an axis, since no m_X fits some of the points. Draw it"
            f" against {axes.mass} and {axes.splitting}, or use the kind scatter."
        )
    energies = [figure.at["lhc"]] if "lhc" in figure.at else axes.values.get("lhc", [])
    for limit in figure.limits:
        if isinstance(limit, SearchLimit) and limit.energy not in energies:
            found = f"are for {energies[0]:g} TeV" if energies and energies[0] else "have no `lhc`"
            raise InputError(
                f"limits: {limit.label} is for {limit.energy:g} TeV, but the figure's points {found}. Put"
                f" 'lhc: {limit.energy:g}' in the scan, or in `at` if the scan has several; or correct its `energy`."
            )
    shown = [figure.x, figure.y, figure.colour, *figure.contours]
    shown += [column for entries in (figure.limits, figure.regions) for each in entries for column in each.columns]
    for column in filter(None, shown):
        if (setting := setting_for(column)) and not any(axes.values.get(setting, ())):
            key = f"{setting}: {13 if setting == 'lhc' else 'true'}"
            raise InputError(f"it needs {column}, which is computed only with '{key}'. Add that to the scan.")


def _along(columns: list[str], at: Mapping[str, Any], axes: ScanAxes) -> dict[str, str]:
    """Map each mass variable that is a figure's axis, but no input of the scan, to the input that varies along it.

    A parameter scan has two of m_X, m_Y, Δm = m_Y − m_X and δ = Δm/m_X as inputs: usually a mass and a splitting. For
    example, an axis m_Y in a scan over m_X and δ gives {"m_Y": "delta"}. The splitting is chosen if it has several
    values, is not among the fixed inputs `at`, and is not used for another axis. Otherwise the mass is chosen. For an
    axis m_X, the mass is tried first.
    """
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
    """Return the full name of the quantity that the user means by `word` in the description of a figure.

    It must be an input of the parameter scan, or one of the names `others`. If none matches, `InputError` is raised,
    with a message that calls the word a `what`, such as "axis" or "column".
    """
    columns = [name for name in axes.values if not name.startswith(PARAMETER)]
    parameters = [spelling(name) for name in axes.values if name.startswith(PARAMETER)]
    columns += [name for name in others if name not in parameters]
    return column_named(word, columns, parameters, what, preferred=axes.varied)


def _pinned(given: Mapping[str, Any], axes: ScanAxes) -> dict[str, Any]:
    """Read the values at which the user holds inputs fixed in a figure: its key `at`, such as {m_X: 1000}.

    Return them by the names of their columns in the results. `InputError` is raised if a value is not among those that
    the parameter scan computes.
    """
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

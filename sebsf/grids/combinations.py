"""Builds the parameter points of `sebsf.grid` from its arguments.

Each argument with several values, such as m_X=[500, 900], is an *axis* of the grid. The points are all combinations of
the axes. If the user also gives a table `points`, each of its rows is combined with all of these.
"""

from collections.abc import Iterable, Mapping, Sized
from itertools import islice, product
from typing import Any

from sebsf.errors import InputError, suggestion
from sebsf.inputs.point import check_axes, checked_or_none, checked_parameters
from sebsf.inputs.settings import DEFAULTS, LISTED, RELIC, SOLVABLE, Point
from sebsf.inputs.unknowns import range_on_an_axis, unknown_for
from sebsf.models.theory import Model
from sebsf.results import Columns

Axes = dict[str, list[Any]]  # By name, the values of a setting or of a parameter.
Row = dict[str, Any]  # By title, the cells of one row of a list of points.
_LARGEST_GRID = 10**6


def axis_value(name: str, value: Any) -> Any:
    """Validate one of the values that `sebsf.grid` is given for the input `name`, and return it in its standard form.

    For λ or a mass, the value may also be the word "relic", which asks to tune it to give the observed relic density.
    """
    return RELIC if name in SOLVABLE and _is_solved(value) else checked_or_none(name, value)


def with_defaults(name: str, values: list[Any]) -> list[Any]:
    """Return the `values` that a user listed for the input `name` of a grid, with each None replaced by its default."""
    return [DEFAULTS[name] if value is None else value for value in values]


def listed_columns(points: Any) -> Columns:
    """Convert the `points` argument of `sebsf.grid`, a DataFrame or mapping, to a dictionary of equally long lists."""
    if points is None:
        return {}
    if not hasattr(points, "items") or not (columns := dict(points.items())):
        raise InputError("points must be a DataFrame, or a mapping of columns such as {'m_X': [500, 900]}.")
    listed = {str(name): values_of(f"points: {name}", values) for name, values in columns.items()}
    if len(listed) < len(points.keys()) or len(set(map(len, listed.values()))) > 1:
        raise InputError("the columns of points must have different names, and all the same length.")
    return listed


def rows_of(listed: Columns) -> list[Row]:
    """Convert the user's table of parameter points from a dictionary of columns to a list of one dictionary per row.

    An empty table gives one empty row.
    """
    return [dict(zip(listed, cells, strict=True)) for cells in zip(*listed.values(), strict=True)] or [{}]


def listed_points(model: Model, rows: list[Row], parameters: Axes, axes: Axes) -> list[Point]:
    """Return the parameter points of `sebsf.grid`: each row of the user's table, combined with all other given values.

    `axes` has the lists of values of inputs such as m_X, and `parameters` those of the model's own parameters. The
    `rows` vary most slowly in the result.
    """
    points, solves_some_rows = [], any(_is_a_search(cell) for row in rows for cell in row.values())
    for row in rows:
        its_parameters, its_axes = _with_row(model, row, parameters, axes)
        is_solved = any(RELIC in values for values in its_axes.values()) or solved_parameters(its_parameters)
        if solves_some_rows and not is_solved:
            its_axes.pop("target", None)
        points += _grid_points(model, its_parameters, its_axes, is_listed=bool(row))
    return points


def _is_solved(value: Any) -> bool:
    return isinstance(value, str) and value == RELIC


def _with_row(model: Model, row: Row, parameters: Axes, axes: Axes) -> tuple[Axes, Axes]:
    """Add one row of the user's table of points to the values that `sebsf.grid` is to combine.

    `parameters` maps the model's own parameters to lists of values, and `axes` does so for inputs such as m_X. Copies
    of both are returned, with each cell of `row` added to the appropriate one as a list of one value.
    """
    parameters, axes = dict(parameters), dict(axes)
    for title, value in row.items():
        name = "lam" if title == "lambda" else title.removeprefix("parameters.")
        is_setting = name in LISTED and not title.startswith("parameters.")
        if not is_setting and name not in model.parameters:
            hint = suggestion(name, [*LISTED, *model.parameters])
            raise InputError(f"points: the column '{title[:60]}' is no setting or parameter. Drop it. {hint}")
        if name in (axes if is_setting else parameters):
            raise InputError(f"{name} is given twice, once as a column of points. Keep one.")
        if is_setting:
            axes[name] = [axis_value(name, value)]
        else:
            parameters[name] = [value]
    return parameters, axes


def _grid_points(model: Model, parameters: Axes, axes: Axes, is_listed: bool) -> list[Point]:
    """Return a parameter point for every combination of the values in `parameters` and `axes`, after validating them.

    Both map names to lists of values: `parameters` for the model's own parameters, which vary most slowly, and `axes`
    for inputs such as m_X and λ. `is_listed` says that the values come from a row of a table of points that the user
    gave. Then m_Y < m_X makes only that point invalid, instead of raising an error.
    """
    solved = [name for name, values in axes.items() if RELIC in values] + solved_parameters(parameters)
    if len(solved) > 1:
        raise InputError(f"{' and '.join(solved)} are both '{RELIC}'. Only one can be solved for.")
    if "target" in axes and not solved:
        raise InputError(f"target needs something to solve for. Write lam='{RELIC}' or delta='{RELIC}'.")
    if gaps := [name for name in SOLVABLE if None in axes.get(name, ())]:
        raise InputError(f"{gaps[0]} is missing at some points. Give a number in place of None.")
    axes = {name: with_defaults(name, axes[name]) for name in axes}
    # As on a grid, a row whose m_Y is below its m_X is an invalid point, and is no reason to refuse all the others.
    unchecked = {"m_Y": list(filter(_is_solved, axes["m_Y"]))} if is_listed and "m_Y" in axes else {}
    check_axes(axes | unchecked, model)
    every_field = {name: axes.get(name, [default]) for name, default in Point._field_defaults.items()}
    points: list[Point] = []
    for values in product(*parameters.values()):
        fields = _parameter_fields(dict(zip(parameters, values, strict=True)), model)
        points += map(Point._make, product(*(every_field | fields).values()))
    for name in (name for name, values in axes.items() if RELIC in values):
        as_unknown: dict[str, Any] = {name: None, "unknown": unknown_for(name, axes)}
        points = [point._replace(**as_unknown) if getattr(point, name) == RELIC else point for point in points]
    return points


def solved_parameters(parameters: Axes) -> list[str]:
    """List the model parameters that are to be tuned to give the observed relic density.

    The user marks such a parameter with the value {"relic": (low, high)}, which gives the range to search.
    """
    return [name for name, values in parameters.items() if any(map(_is_a_search, values))]


def _is_a_search(value: Any) -> bool:
    return isinstance(value, Mapping) or _is_solved(value)


def _parameter_fields(values: Row, model: Model) -> Axes:
    """Return the attributes of a `Point` (the inputs of one calculation) that hold the model parameters' `values`.

    Each is a list of one value, ready to be combined with the other lists of a grid. A parameter with the value
    {"relic": (low, high)} is recorded as one to tune, within that range, to give the observed Ωh².
    """
    unknown = next((name for name, value in values.items() if _is_a_search(value)), None)
    if unknown is None:
        return {"parameters": [checked_parameters(values, model.parameters)]}
    between = range_on_an_axis(unknown, values[unknown])
    every = checked_parameters(values | {unknown: between[0]}, model.parameters)
    others = tuple((name, value) for name, value in every if name != unknown)
    return {"parameters": [others], "unknown": [unknown], "between": [between], "unknown_is_a_parameter": [True]}


def values_of(name: str, given: Any) -> list[Any]:
    """Return the argument `name` of `sebsf.grid`, which is one value or an iterable of values, as a list.

    `InputError` is raised if there are no values, or more than a million. An endless iterator is refused safely too.
    """
    is_single = isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable)
    if is_single or getattr(given, "ndim", 1) == 0:
        return [given]
    if isinstance(given, Sized):
        check_size(len(given[: _LARGEST_GRID + 1] if isinstance(given, range) else given), f"{name} has")
    values = list(islice(given, _LARGEST_GRID + 1))
    check_size(len(values), f"{name} has")
    if not values:
        raise InputError(f"{name} is an empty list. Give at least one value.")
    return values


def check_size(points: int, subject: str) -> None:
    """Raise `InputError` if a grid has more than a million points. `subject` is the beginning of the message."""
    if points > _LARGEST_GRID:
        raise InputError(f"{subject} more than the {_LARGEST_GRID:,} points that one process takes. Use a scan file.")

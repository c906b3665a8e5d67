"""Recovers the input points from a table of results, so that `sebsf.grid(model, points=table)` can recompute them.

If a quantity such as λ was tuned in a row to give the observed relic density, the value that was found becomes an
input. If no value of λ or of a mass was found, the search is repeated.
"""

import math
from collections.abc import Sequence
from typing import Any

from sebsf.errors import InputError
from sebsf.grids.combinations import Row, rows_of
from sebsf.inputs.point import COORDINATES, given_coordinates, masses_of
from sebsf.inputs.settings import RELIC, SETTINGS, SOLVABLE, SPLITTINGS, Point
from sebsf.models.theory import Model
from sebsf.results import CARD, COLUMNS, OK, Columns

# The values of δ from the columns delta, delta_m and m_Y may differ by this much, since a file may have rounded them.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-4, 1e-12


def points_of_results(table: Columns, models: Sequence[Model]) -> list[list[Row]]:
    """Recover the input parameter points from a table of earlier results, as one list for each of the `models`.

    Each row is assigned to the model whose name and parameter card match the row's columns `model` and `card`.
    """
    import pandas as pd

    numbers = {(model.name, model.card): number for number, model in enumerate(models)}
    by_model: list[list[Row]] = [[] for _ in models]
    needed = {
        title: cells for title, cells in table.items() if title not in COLUMNS.keys() - {"model", "status", *SETTINGS}
    }
    for row in rows_of(needed):
        known = {title: cell for title, cell in row.items() if pd.isna(cell) is not True}
        name, card = known.pop("model", None), known.pop(CARD, None)
        if (name, card) not in numbers:
            raise InputError(
                f"points: the table has results of {name}{f' with the card {card}' if card else ''}, which is no model"
                " of this grid. Give that model, or keep only the columns of the point, such as m_X, delta and lam."
            )
        number = numbers[name, card]
        by_model[number].append(_point(known, models[number]))
    return by_model


def _point(known: Row, model: Model) -> Row:
    """Return the inputs that reproduce one row of earlier results: its masses, coupling, options and model parameters.

    The earlier run may have tried to tune λ or a mass to give a target Ωh², and found no value. That input is then set
    to the word "relic", which, in place of a number, asks `sebsf.grid` to repeat the search.
    """
    point = {title: _number(cell) if title not in SETTINGS else cell for title, cell in known.items()}
    status = point.pop("status", OK)
    for name in SOLVABLE:
        if COORDINATES[SETTINGS[name].solves_for] not in model.coordinates:
            point.pop(name, None)  # For this model it is a result.
    if len(splittings := [name for name in SPLITTINGS if name in point]) + ("m_X" in point) > 2:
        given = _given_splitting(point, splittings)
        point = {title: cell for title, cell in point.items() if title == given or title not in splittings}
    present = given_coordinates(point)
    unsolved = [name for name, key in COORDINATES.items() if key in model.coordinates and name not in present]
    if unsolved and "target" in point:
        return point | {unsolved[0]: RELIC}
    if "target" in point and status != OK:
        raise InputError(
            "points: in some rows no value of the parameter that was solved for gave the target Ωh², and the table"
            " does not hold the range that was tried. Keep only the rows whose status is 'ok'."
        )
    return {title: cell for title, cell in point.items() if title != "target"}


def _number(cell: Any) -> Any:
    """Convert a cell of a table of results from text such as "0.3+0.4j" to a complex number, if it holds one.

    Such tables store complex model parameters as text. Any other cell is returned unchanged.
    """
    try:
        return complex(cell) if isinstance(cell, str) else cell
    except ValueError:
        return cell


def _given_splitting(point: Row, names: list[str]) -> str:
    """Choose which measure of the mass splitting to keep as the input when a row of earlier results is recomputed.

    `names` lists those that the row has, among delta = m_Y/m_X − 1, delta_m = m_Y − m_X and m_Y. The one that
    reproduces the others exactly is preferred. `InputError` is raised if they disagree beyond rounding.
    """
    if not all(isinstance(point.get(name), int | float) for name in ("m_X", *names)) or not point["m_X"] > 0:
        raise InputError(f"points: {' and '.join(names)} say the same thing. Keep two of the four masses.")
    implied = {name: masses_of(Point(m_X=point["m_X"], **{name: point[name]}))._asdict() for name in names}
    usable = [name for name in names if point[name] >= 0] or names  # Only m_Y can spell a mediator below X.
    exact = [name for name in usable if all(implied[name][other] == point[other] for other in names)]
    given = (exact or usable)[0]
    for other in names:
        deltas = implied[given]["delta"], implied[other]["delta"]
        if not math.isclose(*deltas, rel_tol=_RELATIVE_ROUNDING, abs_tol=_ABSOLUTE_ROUNDING):
            raise InputError(
                f"points: at m_X = {point['m_X']:g} GeV, {given} = {point[given]:g} and {other} = {point[other]:g}"
                " disagree. They say the same thing: keep one column."
            )
    return given

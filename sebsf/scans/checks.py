"""Check that a scan is not too large, and that its settings are consistent with each other and with its models."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import product

import numpy as np

from sebsf.axes.grid import Grid
from sebsf.axes.requests import points_of
from sebsf.axes.values import MOST_VALUES, PARAMETER, SOLVE, decoded, spelling
from sebsf.errors import InputError
from sebsf.inputs.point import COORDINATES, check_axes, checked_parameters, filled, given_coordinates, model_values
from sebsf.inputs.settings import SETTINGS, SOLVABLE, Point
from sebsf.models.theory import Model

MOST_POINTS = 10**8
_EXAMPLES = {"m_X": "1000", "delta": "0.01", "lam": "0.1"}
_TRIAL_VALUES = {"m_X": 1000.0, "delta": 0.0, "lam": 1.0}  # These stand in for an unknown.
_VALUES_TRIED = 25  # in the range of a parameter that is solved for
_POINTS_TRIED = 23  # A prime, so that the points tried differ on every axis.


def check_size(lengths: Mapping[str, int]) -> None:
    """Raise `InputError` if one axis of a scan has too many values, or if the grid has more than 10⁸ points."""
    longest = max(lengths, key=lambda name: lengths[name])
    culprit = f"{spelling(longest)} has {_count_text(lengths[longest])} values"
    points = math.prod(lengths.values())
    if points > MOST_POINTS:
        raise InputError(f"{culprit}. {_too_many(points)}")
    if lengths[longest] > MOST_VALUES:
        raise InputError(f"{culprit}, more than {MOST_VALUES:,}, the limit for one axis.")


def check_total(points: int) -> None:
    """Raise `InputError` if the scans of one scan file have more than 10⁸ points in total."""
    if points > MOST_POINTS:
        raise InputError(_too_many(points))


def check_columns(columns: Mapping[str, np.ndarray], models: Collection[Model]) -> None:
    """Raise `InputError` if a scan's settings are incomplete or contradict each other.

    Examples are a missing mass, redundant ways of giving the masses, and two quantities that are both to be tuned to
    give the target Ωh². `columns` maps each setting or parameter to its values.
    """
    given = given_coordinates(columns)
    for name, example in _EXAMPLES.items():
        if name not in given and any(COORDINATES[name] in model.coordinates for model in models):
            key = spelling(name)
            raise InputError(f"{key} is missing. Give it, as in '{key}: {example}'.")
    solved = [spelling(name) for name in solved_columns(columns)]
    if len(solved) > 1:
        raise InputError(f"{' and '.join(solved)} are both `relic`. Only one can be solved for.")
    if "target" in columns and not solved:
        advice = "Write 'lambda: relic' or 'delta: relic', or remove it."
        raise InputError(f"target needs something to solve for. {advice}")
    ends = {name: _ends(name, values) for name, values in columns.items() if name in SETTINGS}
    parameters = {spelling(name): 0.0 for name in columns if name.startswith(PARAMETER)}
    for model in models:
        check_axes(ends, model)
        checked_parameters(parameters, model.parameters)


def solved_columns(columns: Mapping[str, np.ndarray]) -> list[str]:
    """List the settings and parameters that a scan tunes to give the target Ωh².

    A user asks for that by writing the word `relic` in place of a value.
    """
    solvable = [*SOLVABLE, *(name for name in columns if name.startswith(PARAMETER))]
    return [name for name in solvable if name in columns and SOLVE in columns[name]]


def check_some_point_is_valid(with_each_card: Sequence[Model], grid: Grid) -> None:
    """Raise `InputError` if a model rejects its parameter values at all of up to 23 points spread over a scan's grid.

    `with_each_card` has the model once for each parameter card of the scan. If any of them accepts any of these points,
    the scan may run, and its invalid points become rows without a result.
    """
    sample = np.unique(np.linspace(0, grid.size - 1, _POINTS_TRIED).astype(np.int64))
    refusals = []
    for model, point in product(with_each_card, points_of(grid.columns(sample))):
        for trial in _with_trial_values(point):
            if trial.m_X and trial.m_Y:  # `check_axes` has made sure that m_Y ≥ m_X at some points.
                trial = trial._replace(m_Y=max(trial.m_X, trial.m_Y))
            try:
                model.theory(model_values(model, trial))
            except InputError as error:
                refusals.append(error)
            else:
                return
    raise InputError(f"model {with_each_card[0].name}: {refusals[0]}")


def _with_trial_values(point: Point) -> list[Point]:
    """Return copies of a point with trial values for the quantity that is to be tuned to give the target Ωh².

    They serve to test whether the model accepts the point at all. If the quantity is one of the model's own parameters,
    it gets 25 values across its search range, since the model need not be valid at all of them.
    """
    if point.unknown is None:
        return [point]
    if point.between:
        low, high = point.between
        spaced = np.geomspace if low * high > 0 else np.linspace
        return [filled(point, value) for value in spaced(low, high, _VALUES_TRIED).tolist()]
    if point.unknown == "m_X" and point.m_Y:
        return [filled(point, point.m_Y)]
    if point.unknown == "delta" and point.delta_m:
        return [filled(point, point.delta_m / _TRIAL_VALUES["m_X"])]
    return [filled(point, _TRIAL_VALUES[point.unknown])]


def _ends(name: str, values: np.ndarray) -> list[object]:
    """Return the smallest and the two largest of a setting's values in a scan, which suffice to check their range.

    Two large ones are needed because the largest may be no real value, but the special number that means "tune this
    quantity to give the target Ωh²".
    """
    distinct = np.unique(values).tolist()
    return [decoded(name, value) for value in (distinct[0], *distinct[-2:])]


def _too_many(points: int) -> str:
    limit = f"the limit of {MOST_POINTS:,} (10⁸)"
    return f"In all, {_count_text(points)} points are more than {limit}. Use fewer `points`."


def _count_text(count: int) -> str:
    return f"{count:,}" if count < 10**15 else "over 10¹⁵"

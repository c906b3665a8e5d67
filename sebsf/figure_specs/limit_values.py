"""Converts the masses and cross sections of an experimental limit to GeV and to cm² or cm³/s, and checks them."""

import re
from typing import Any, NamedTuple

import numpy as np

from sebsf.errors import InputError
from sebsf.figure_specs.limit_columns import LARGEST_RATE, LARGEST_SIGMA, LEAST_RATE, LEAST_SIGMA
from sebsf.numerics.arrays import Floats, Ints
from sebsf.reading.curves import Curve
from sebsf.reading.units import AREA, ENERGY, RATE, Quantity, has_logarithm, unit_of_column

_LEAST_MASS, _LARGEST_MASS = 1e-9, 1e20  # GeV
_JITTER = 0.02  # The mass of a curve that was read off a figure may step back by this share, where the curve is steep.
# In any unit, a round number is no limit if it is this many times its neighbours: in one row, and in several.
_JUMP_OF_ONE_ROW, _JUMP_OF_SEVERAL = 1e8, 1e4


class Scale(NamedTuple):
    """The allowed units and plausible values of an experimental limit, either on a nucleon cross section or on σv."""

    quantity: Quantity
    least: float
    largest: float
    examples: str  # A refusal shows these values of the key `unit`.


ON_A_NUCLEON = Scale(AREA, LEAST_SIGMA, LARGEST_SIGMA, "'unit: pb' or 'unit: log10 cm2'")
ANNIHILATION = Scale(RATE, LEAST_RATE, LARGEST_RATE, "'unit: 1e-26 cm3/s' or 'unit: log10 cm3/s'")


def masses_in(curve: Curve, given: Any) -> Floats:
    """Return the masses of an experimental limit's curve, converted to GeV.

    `given` is the unit that the user states for them with the option `mass_unit`, or None.
    """
    unit = unit_of_column(curve.titles[0], curve.remarks, given, "mass_unit", ENERGY)
    if given is None and has_logarithm(curve.remarks) and not any(map(has_logarithm, curve.titles)):
        raise InputError("its remarks speak of log10. Say what the masses are with `mass_unit`: GeV, or log10 GeV.")
    masses = unit.applied(curve.x)
    if (has_none := ~np.isfinite(curve.x) & ~np.isnan(curve.y)).any():
        raise InputError(f"{curve.places[has_none.argmax()]} has a limit, but no finite mass. Correct or remove it.")
    if (is_absurd := (masses < _LEAST_MASS) | (masses > _LARGEST_MASS)).any():
        row = int(is_absurd.argmax())
        advice = "Say which column has the masses with `mass_column`, or their unit with `mass_unit`."
        raise InputError(f"{curve.places[row]}: {curve.x[row]:g} cannot be a mass in {unit.name or 'GeV'}. {advice}")
    return masses


def sigmas_in(curve: Curve, masses: Floats, given: Any, scale: Scale) -> Floats:
    """Return the cross sections of an experimental limit's curve, converted to cm², or to cm³/s for σv.

    `given` is the unit that the user states for the limit's file, or None. Where they have no limit at some mass, some
    files write a dummy value such as 1 or 1e10. At either end of the curve, such values become NaN. Any other
    implausible value raises `InputError`.
    """
    unit = unit_of_column(curve.titles[1], curve.remarks, given, "unit", scale.quantity)
    sigmas = unit.applied(curve.y)
    is_absurd = (sigmas < scale.least) | (sigmas > scale.largest)
    advice = f"State the unit in the column's title, or with `unit`, as in {scale.examples}."
    if np.count_nonzero(~is_absurd & ~np.isnan(sigmas)) > 1:
        rows = np.flatnonzero(~np.isnan(sigmas))
        runs = np.split(rows, np.flatnonzero(curve.y[rows[1:]] != curve.y[rows[:-1]]) + 1)
        placeholders = [
            place for place in range(len(runs)) if _is_placeholder(runs, place, curve.y, masses, sigmas, scale)
        ]
        for place in placeholders:
            is_at_an_end = place in (0, len(runs) - 1)
            sigmas[runs[place]], is_absurd[runs[place]] = np.nan, not is_at_an_end
        advice = (
            "Correct it. If the experiment sets no limit there, write nan at an end of the curve, or make two files of"
            " the masses on either side."
        )
    if is_absurd.any():
        row = int(is_absurd.argmax())
        reading = f"{'log10 of ' * unit.is_logarithm}a limit in {unit.name or scale.quantity.base}"
        raise InputError(f"{curve.places[row]}: {curve.y[row]:g} cannot be {reading}. {advice}")
    return sigmas


def _is_placeholder(
    runs: list[Ints], place: int, written: Floats, masses: Floats, sigmas: Floats, scale: Scale
) -> bool:
    """Tell whether rows in the file of an experimental limit hold a dummy value, such as 1, 1e10 or 0, for "no limit".

    Each of `runs` lists consecutive rows with equal values, and `runs[place]` is the one to test. `written` has the
    cross sections as they stand in the file, and `sigmas` has them in cm² or cm³/s.
    """
    run = runs[place]
    before = [(run[0], runs[place - 1][-1])] if place else []
    edges = before + [(run[-1], after[0]) for after in runs[place + 1 : place + 2]]  # Each has a row and its neighbour.
    if not edges:
        return False
    value, sigma = written[run[0]], sigmas[run[0]]
    is_round = bool(re.fullmatch(r"-?(?:[019]|9\.9+)\.?e.*|inf", np.format_float_scientific(value, trim="-")))
    if scale.least <= sigma <= scale.largest:  # In pb, 1 could be a limit.
        jump = _JUMP_OF_SEVERAL if len(run) > 1 else _JUMP_OF_ONE_ROW
        return is_round and value >= 1 and all(sigma > jump * sigmas[neighbour] for _, neighbour in edges)
    # A curve that was saved for shading often starts and ends straight up, far above the figure.
    is_steep = any(abs(masses[row] / masses[neighbour] - 1) < _JITTER for row, neighbour in edges)
    return is_round or len(run) > 1 or (sigma > scale.largest and is_steep)


def rising(curve: Curve, masses: Floats, sigmas: Floats, place: str) -> tuple[Floats, Floats]:
    """Return an experimental limit's masses and bounds in order of increasing mass, without NaNs and repeated points.

    `InputError` is raised if the curve doubles back in mass by more than 2%, as a closed contour does, since sorting
    would mix its two branches. `place` is the word for the horizontal quantity in that message.
    """
    rows = np.flatnonzero(~np.isnan(masses + sigmas))
    rows = rows[(np.diff(masses[rows], prepend=np.nan) != 0) | (np.diff(sigmas[rows], prepend=0) != 0)]
    if len(rows) < 2:
        raise InputError("a limit needs at least two points.")
    if masses[rows[0]] > masses[rows[-1]]:
        rows = rows[::-1]
    reached = np.maximum.accumulate(masses[rows])
    if (turns := masses[rows[1:]] < reached[:-1] - _JITTER * abs(reached[:-1])).any() or reached[0] == reached[-1]:
        first, second = (curve.places[row] for row in sorted(rows[turns.argmax() :][:2]))
        advice = f"A limit has one bound for each {place}: sort the rows, and keep one curve."
        raise InputError(f"from {first} to {second} the {place} stands still or turns round. {advice}")
    return reached, sigmas[rows]

"""Chooses the first trial values when solving for the coupling, mass or splitting that gives a target Ωh².

It also bounds how much ln Ωh² can change from one trial value to the next, so that root finding can skip most of them.
In the simplified models, with δ = m_Y/m_X − 1 and away from the Standard Model's resonances and thresholds,

    |Δ ln Ωh²| < 4 |Δ ln m_X| + |Δg|,        g = 70 δ/(1 + 2δ) + 10 ln(1 + δ) + 2 ln(1 + δ/10⁻⁵)

The first term covers the growth of Ωh² as m_X², with a margin. The three terms of g cover the Boltzmann factor e^(2δ
x_f) of coannihilation, with (1 + 2δ) x_f < 35; the factor m_Y⁸ of d-wave annihilation; and the late annihilation
through bound states.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sebsf.errors import InputError
from sebsf.inputs.point import filled, masses_of, model_values
from sebsf.inputs.settings import EMPTY, PERTURBATIVE_LIMIT, Point
from sebsf.models.theory import Model, Theory

_LAMS = np.geomspace(0.03, PERTURBATIVE_LIMIT, 18).tolist()
_STRONG_LAMS = np.geomspace(PERTURBATIVE_LIMIT, 100, 13)[1:].tolist()
_FEEBLE_LAMS = np.geomspace(1e-11, 1e-2, 10).tolist()
_DELTAS = [0.0, *np.geomspace(1e-4, 10, 21).tolist()]
_MASSES = np.geomspace(5, 1e6, 33).tolist()
# Freeze-in (start="empty") needs wider ranges.
_FEEBLEST_LAMS = [1e-14, 1e-13, 1e-12]
_LARGEST_DELTAS = np.geomspace(100, 1e13, 12).tolist()
_LIGHTEST_MASSES = np.geomspace(1e-6, 1, 7).tolist()
_HEAVIEST_SEARCHED = 1e7  # GeV, of the mediator
_TYPICAL_MASS = _MASSES[len(_MASSES) // 2]
_AROUND_A_POLE = (0.7, 0.85, 0.93, 0.97, 0.99, 1.0, 1.02, 1.1)  # 2m_X is sampled at these multiples of a resonance.
_SAMPLES_OF_A_RANGE = 25
_PER_LOG_MASS = 4.0
# In these schemes Ωh² falls steeply as 2Δm nears the binding energy.
_UNBOUNDED_SCHEMES = ("ionization_equilibrium", "efficient_transition")
_CLEAR_OF_THRESHOLDS = 2.0  # The bound holds from this multiple of the heaviest visible mass on.


class Trials(NamedTuple):
    """The first values to try for a quantity, such as λ, that is being tuned to give a target Ωh².

    Where they are known, it also holds upper bounds on the change of ln Ωh² between neighbouring values.
    """

    values: list[float]  # They rise.
    largest_changes: list[float] | None  # of ln Ωh² between neighbours; None where nothing is known
    near_poles: list[float]  # These further values look for narrow dips.


def first_trials(model: Model, point: Point, has_extensions: bool) -> Trials:
    """Return the first values to try when λ, the mass splitting δ, m_X or a model parameter is tuned to a target Ωh².

    Where one is known, the result also has a bound on the change of ln Ωh² between neighbouring values, which lets root
    finding skip some of them. None is known if the user supplies rates of their own (`has_extensions`).
    """
    values = _values(point)
    theory = None if point.unknown_is_a_parameter or point.solves_for_lam else _typical_theory(model, point)
    if theory is None:
        return Trials(values, None, [])
    particles = list(zip(theory.table.particles, theory.masses, strict=True))
    visible = {mass for particle, mass in particles if not particle.dark}
    near_poles = _near_poles(point, visible) if _moves_m_X(point) else []
    has_one_splitting = {mass for particle, mass in particles if particle.dark} == {_TYPICAL_MASS, 2 * _TYPICAL_MASS}
    is_simplified = has_one_splitting and not (model.is_imported or has_extensions)
    if not is_simplified or point.between or point.is_coupled or point.scenario in _UNBOUNDED_SCHEMES:
        return Trials(values, None, near_poles)
    return Trials(values, _largest_changes(point, values, _CLEAR_OF_THRESHOLDS * max(visible)), near_poles)


def _values(point: Point) -> list[float]:
    if point.between is None:
        return _usual_values(point)
    low, high = point.between
    spread = (np.geomspace if low * high > 0 else np.linspace)(low, high, _SAMPLES_OF_A_RANGE).tolist()
    if point.unknown_is_a_parameter:
        return spread
    # A range that starts at 0 spans many decades, which only the usual values resolve.
    return sorted({*spread, *(value for value in _usual_values(point) if low < value < high)})


def _usual_values(point: Point) -> list[float]:
    is_empty = point.start == EMPTY
    if point.solves_for_lam:
        smallest = [*_FEEBLEST_LAMS * is_empty, *_FEEBLE_LAMS] if point.is_coupled else [0.0]
        return [*(lam for lam in (*smallest, *_LAMS, *_STRONG_LAMS) if lam < point.lambda_max), point.lambda_max]
    if not _moves_m_X(point):
        largest = _HEAVIEST_SEARCHED / (point.m_X or 1.0) - 1
        further = [*(delta for delta in _LARGEST_DELTAS if delta < largest), largest]
        return _DELTAS + further if is_empty and largest > _DELTAS[-1] else _DELTAS
    masses = {*_LIGHTEST_MASSES * is_empty, *_MASSES}
    if point.m_Y is not None:  # Ωh² then changes fastest where m_X nears m_Y.
        masses = {mass for mass in masses if mass < point.m_Y} | {point.m_Y / (1 + delta) for delta in _DELTAS}
    return _unknown_at(point, masses)


def _moves_m_X(point: Point) -> bool:
    """Tell whether the dark-matter mass m_X changes while a quantity of this point is tuned to give the target Ωh².

    It does if that quantity is m_X itself, and also if it is the splitting δ = m_Y/m_X − 1 while m_Y or Δm = m_Y − m_X
    is held fixed.
    """
    return point.unknown == "m_X" or (point.m_X is None and (point.m_Y, point.delta_m) != (None, None))


def _unknown_at(point: Point, masses: set[float]) -> list[float]:
    """Return, sorted, the values of the quantity that is tuned to a target Ωh² at which m_X equals each of `masses`.

    That quantity is either m_X itself or the splitting δ = m_Y/m_X − 1.
    """
    return sorted({getattr(masses_of(point._replace(m_X=mass)), str(point.unknown)) for mass in masses})


def _typical_theory(model: Model, point: Point) -> Theory | None:
    """Return the model evaluated at a typical dark-matter mass, to read its spectrum from, or None if it rejects that.

    A simplified model is evaluated with its mediator twice as heavy as dark matter.
    """
    delta = (point.delta or 0.0) if model.is_imported else 1.0
    try:
        return model.theory(model_values(model, point._replace(m_X=_TYPICAL_MASS, delta=delta, delta_m=None, m_Y=None)))
    except InputError:
        return None


def _near_poles(point: Point, visible_masses: set[float]) -> list[float]:
    """Return extra values to try where Ωh² may have a narrow dip, when m_X or the splitting is tuned to a target Ωh².

    For each heavy particle of mass M outside the dark sector, these values put m_X near the resonance at M/2, and at
    the threshold M.
    """
    heavy = {mass for mass in visible_masses if mass > 4 * _MASSES[0]}
    masses = {*heavy, *(mass / 2 * factor for mass in heavy for factor in _AROUND_A_POLE)}
    low, high = point.between or (0.0, math.inf)
    values = _unknown_at(point, {mass for mass in masses if mass < (point.m_Y or math.inf)})
    return [value for value in values if low < value < high]


def _largest_changes(point: Point, values: list[float], lightest_bounded: float) -> list[float]:
    masses = [(each.m_X or 0.0, each.delta or 0.0) for each in (masses_of(filled(point, value)) for value in values)]
    return [
        _PER_LOG_MASS * abs(math.log(next_m_X / m_X)) + abs(_g(next_delta) - _g(delta))
        if min(m_X, next_m_X) > lightest_bounded
        else math.inf
        for (m_X, delta), (next_m_X, next_delta) in pairwise(masses)
    ]


def _g(delta: float) -> float:
    return 70 * delta / (1 + 2 * delta) + 10 * math.log1p(delta) + 2 * math.log1p(delta / 1e-5)

"""The temperatures at which the Boltzmann equations are stepped: dense through freeze-out, sparse elsewhere.

    Ωh² = 2.742×10⁸ (m_X/GeV) Y(T_end)

The step in ln T changes smoothly, so that a formula for equal steps holds in the number of the step.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sebsf.cosmology.plasma import plasma
from sebsf.errors import NoAnswerError, StatusKind
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.grouping import padded
from sebsf.numerics.quadrature import interpolated_logarithm

OMEGA_PER_YIELD = 2.742e8  # s₀ h²/ρ_crit, in GeV⁻¹
_FINE, _COARSE = 0.025, 0.12  # These are the steps in ln T.
# These count steps from m/T = 1. The steps are fine from about m/T = 0.4 to 100.
_NARROWING_AT, _WIDENING_AT, _CHANGING_OVER = -40.0, 185.0, 8.0
_FIRST_STEP, _LAST_STEP = -400, 560  # They reach m/T = 1e-19 and 1e21.
_FEWEST_STEPS = 8
_CUBIC = 4  # A cubic needs this many nodes.


class Timeline:
    """The steps at ln x = ln(m_X/T), as far as they lie before `T_end` or just beyond it, and the plasma at each."""

    def __init__(self, m_X: float, log_x: Floats, slopes: Floats, T_end: float) -> None:
        log_x_end = math.log(m_X / T_end)
        after_end = int(log_x.searchsorted(log_x_end))
        if after_end < _FEWEST_STEPS:
            raise NoAnswerError(StatusKind.NO_FREEZE_OUT, f"T_end = {T_end:g} GeV comes before freeze-out; lower it")
        self.m_X, self.T_end, self.x_end = m_X, T_end, m_X / T_end
        self.log_x, self.slopes = log_x[: after_end + 2], slopes[: after_end + 2]  # The slope is d ln x/d(step).
        self.x = np.exp(self.log_x)
        self._listed_x, self.T = self.x.tolist(), m_X / self.x
        self.entropy, self.hubble, time_per_e_fold = plasma(self.T)
        self.duration = time_per_e_fold * self.slopes  # dt/d(step)
        # The fractional step of T_end follows by inverse quadratic interpolation.
        low, middle, high = self.log_x[-3:].tolist()
        slope, curvature, offset = (high - low) / 2, high - 2 * middle + low, log_x_end - middle
        self.end = after_end + 2 * offset / (slope + math.sqrt(slope**2 + 2 * curvature * offset))

    @classmethod
    @lru_cache(maxsize=64)  # Neighbours in a grid or a search often have the same m_X.
    def through_freeze_out(cls, m_X: float, x_start: float, T_end: float, refine: int) -> "Timeline":
        """The steps in m_X/T from the first that has reached `x_start`, which is at least 1."""
        log_x, slopes = _nodes(refine, from_reheating=False)
        first = log_x.searchsorted(math.log(x_start))
        return cls(m_X, log_x[first:], slopes[first:], T_end)

    @classmethod
    def from_reheating(cls, m_X: float, m_Y: float, T_R: float, T_end: float, refine: int) -> "Timeline":
        """The steps from exactly `T_R`. They are laid out in m_Y/T, since X may stay relativistic throughout."""
        log_x_Y, slopes = _nodes(refine, from_reheating=True)
        first = log_x_Y.searchsorted(math.log(m_Y / T_R))
        return cls(m_X, log_x_Y[first:] - log_x_Y[first] + math.log(m_X / T_R), slopes[first:], T_end)

    def step_after(self, x: float) -> int:
        """The first step that has reached x, or the last one."""
        return min(bisect_left(self._listed_x, x), len(self.x) - 1)

    def at(self, x: float, values: Floats) -> Floats:
        """values[…, step] at one x, by linear interpolation in ln x."""
        step, share = self.between_steps(x)
        return (1 - share) * values[..., step - 1] + share * values[..., step]

    def between_steps(self, x: float) -> tuple[int, float]:
        """The later of the two steps around x, and how far x is from the earlier one, as a share in ln x."""
        step = max(self.step_after(x), 1)
        earlier, later = self.log_x.item(step - 1), self.log_x.item(step)
        return step, (math.log(x) - earlier) / (later - earlier)


class Timelines:
    """The timelines of a batch, as arrays [mass point, step]. One that ends early repeats its last step."""

    def __init__(self, timelines: Sequence[Timeline]) -> None:
        self.each = timelines
        self.steps = np.array([len(timeline.T) for timeline in timelines])
        self.T = padded([timeline.T for timeline in timelines])
        self.log_x = padded([timeline.log_x for timeline in timelines])
        self.entropy = padded([timeline.entropy for timeline in timelines])
        self.hubble = padded([timeline.hubble for timeline in timelines])
        self.duration = padded([timeline.duration for timeline in timelines])
        self.x_end = np.array([timeline.x_end for timeline in timelines])
        self._m_X = np.array([timeline.m_X for timeline in timelines])
        self._ends = np.array([timeline.end for timeline in timelines])

    def omega_h2(self, yields: Floats, mass_points: Ints) -> Floats:
        """Ωh² for each case of yields[case, step]. Every partner that is left at the end counts as the X it becomes."""
        return _omega_h2(yields, mass_points, self._m_X, self.steps, self._ends)


@compiled
def _omega_h2(yields: Floats, mass_points: Ints, m_X: Floats, steps: Ints, ends: Floats) -> Floats:
    omega_h2, log_yields = np.empty(len(yields)), np.empty((1, _CUBIC))
    for case in range(len(yields)):
        i = mass_points[case]
        first = steps[i] - _CUBIC
        for node in range(_CUBIC):
            log_yields[0, node] = math.log(yields[case, first + node])
        final_yield = math.exp(interpolated_logarithm(log_yields, 0, _CUBIC, ends[i] - first))
        omega_h2[case] = OMEGA_PER_YIELD * m_X[i] * final_yield
    return omega_h2


@lru_cache(maxsize=16)
def _nodes(refine: int, from_reheating: bool) -> tuple[Floats, Floats]:
    """ln(m/T) at each step, and its derivative by the number of the step."""
    count = np.arange(_FIRST_STEP * refine if from_reheating else 0, _LAST_STEP * refine) / refine
    log_x, slopes = _FINE * count, np.full(len(count), _FINE)
    for direction, change_at in ((1, _WIDENING_AT), (-1, _NARROWING_AT))[: 1 + from_reheating]:
        softplus = np.logaddexp(0, direction * (count - change_at) / _CHANGING_OVER)
        log_x += direction * (_COARSE - _FINE) * _CHANGING_OVER * (softplus - softplus[count == 0])
        slopes -= (_COARSE - _FINE) * np.expm1(-softplus)
    return log_x, slopes / refine

"""The grid of temperatures on which the Boltzmann equations are solved, and the relic density at its end.

    Ωh² = 2.742×10⁸ (m_X/GeV) Y(T_end)

Y is the total yield n/s of the dark particles. The steps in ln T are small around freeze-out, and larger elsewhere.
Their size changes smoothly, so that an integration formula for equal steps can be used with the index of the step as
its variable.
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
    """The grid of temperatures for the Boltzmann equations, with the entropy density and the Hubble rate at each.

    `log_x` has the values of ln x = ln(m_X/T), and `slopes` their derivative with respect to the index of the step. The
    grid is cut off just after the final temperature `T_end`.
    """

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
        """Return the temperature grid for freeze-out, from x = m_X/T ≈ `x_start` ≥ 1 to the final temperature `T_end`.

        The grid's values of x are fixed in advance, and it begins at the first with x ≥ `x_start`. The spacing is
        divided by `refine`.
        """
        log_x, slopes = _nodes(refine, from_reheating=False)
        first = log_x.searchsorted(math.log(x_start))
        return cls(m_X, log_x[first:], slopes[first:], T_end)

    @classmethod
    def from_reheating(cls, m_X: float, m_Y: float, T_R: float, T_end: float, refine: int) -> "Timeline":
        """Return the temperature grid for freeze-in, from exactly the reheating temperature `T_R` down to `T_end`.

        The temperatures at which the grid is finest are set by the mediator's mass m_Y and not by m_X, since dark
        matter may stay relativistic throughout.
        """
        log_x_Y, slopes = _nodes(refine, from_reheating=True)
        first = log_x_Y.searchsorted(math.log(m_Y / T_R))
        return cls(m_X, log_x_Y[first:] - log_x_Y[first] + math.log(m_X / T_R), slopes[first:], T_end)

    def step_after(self, x: float) -> int:
        """Return the index of the first temperature T of the Boltzmann equations' grid with m_X/T ≥ `x`.

        If there is none, the last index is returned.
        """
        return min(bisect_left(self._listed_x, x), len(self.x) - 1)

    def at(self, x: float, values: Floats) -> Floats:
        """Interpolate a quantity from the Boltzmann equations' temperature grid to x = m_X/T, linearly in ln x.

        The last axis of `values` runs over the temperatures of that grid.
        """
        step, share = self.between_steps(x)
        return (1 - share) * values[..., step - 1] + share * values[..., step]

    def between_steps(self, x: float) -> tuple[int, float]:
        """Locate x = m_X/T on the temperature grid, for linear interpolation in ln x.

        Return the index of the grid point after x, and the fraction of the way from the previous point at which x lies.
        """
        step = max(self.step_after(x), 1)
        earlier, later = self.log_x.item(step - 1), self.log_x.item(step)
        return step, (math.log(x) - earlier) / (later - earlier)


class Timelines:
    """The temperature grids on which the Boltzmann equations of several parameter points are solved, stacked together.

    The arrays have the axes [parameter point, temperature step]. A grid that is shorter than the others is padded by
    repeating its last step.
    """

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
        """Return the relic density Ωh² = 2.742×10⁸ (m_X/GeV) Y(T_end) for each parameter point.

        Y is `yields[point, temperature step]`, and T_end is the final temperature. Points with the same masses share a
        temperature grid, whose index is `mass_points[point]`. Y is the total yield of all dark species, since each
        heavier one that is left at T_end later decays into one X.
        """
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
    """Return the grid of ln(m/T) for the Boltzmann equations, and its derivative with respect to the grid index.

    The grid is the same for any reference mass m. It starts at T = m, or far above that if `from_reheating`. Its
    spacing is divided by `refine`.
    """
    count = np.arange(_FIRST_STEP * refine if from_reheating else 0, _LAST_STEP * refine) / refine
    log_x, slopes = _FINE * count, np.full(len(count), _FINE)
    for direction, change_at in ((1, _WIDENING_AT), (-1, _NARROWING_AT))[: 1 + from_reheating]:
        softplus = np.logaddexp(0, direction * (count - change_at) / _CHANGING_OVER)
        log_x += direction * (_COARSE - _FINE) * _CHANGING_OVER * (softplus - softplus[count == 0])
        slopes -= (_COARSE - _FINE) * np.expm1(-softplus)
    return log_x, slopes / refine

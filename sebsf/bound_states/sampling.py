"""The temperatures at which the effective cross section ⟨σv⟩_eff of bound-state formation is computed.

A Boltzmann equation takes some hundred steps, and ln ⟨σv⟩_eff is smooth in ln T. So it is computed at fewer
temperatures, the nodes, and interpolated. The nodes are anchored at T = m_X, so that none depends on the temperatures
that are wanted.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import LARGEST_OVERSHOOT, cubic_weights

_STEP = 0.2  # The nodes are this far apart in ln T.
_DEEPEST_SUPPRESSION = 45.0  # A pair is rare once its Boltzmann factor beside two X is e to minus this.
_ONE = np.uint64(1)  # An unsigned index needs no test for counting from the end.


class Sampling(Enum):
    """Whether bound-state rates are computed at every temperature, or at fewer temperatures and then interpolated."""

    EVERY_T = auto()  # The ladder is solved at each temperature that is wanted.
    COARSE = auto()  # It is interpolated.
    COARSE_UNTIL_RARE = auto()  # It is interpolated, and the pair is dropped once it is rare in chemical equilibrium.


class Temperatures(NamedTuple):
    """The temperatures at which bound-state rates are computed, called nodes, and how to interpolate between them.

    `positions` locates each temperature at which a rate is needed among the nodes, as a fractional index.
    """

    nodes: Floats  # [mass point, node]
    node_counts: Ints  # [mass point]: So many of the first nodes are used.
    positions: Floats | None  # [mass point, wanted T]: fractional numbers of nodes; None if the nodes are the wanted T
    wanted_counts: Ints  # [mass point]: The pair counts at so many of the first wanted temperatures.

    def at_wanted(self, logarithms: Floats, mass_points: Ints) -> Floats:
        """Interpolate the logarithms of bound-state rates from the temperatures of their computation to those needed.

        Each row of `logarithms` and of the result is one rate as a function of temperature. The temperatures differ
        between parameter points, and `mass_points` has the index of each row's parameter point.
        """
        if self.positions is None:
            return logarithms
        return _interpolated(logarithms, mass_points, self.node_counts, self.positions, self.wanted_counts)


def every_temperature(T: Floats) -> Temperatures:
    """Return a temperature grid for bound-state rates that consists of all of `T`, so that no rate is interpolated.

    `T` has the temperatures at which the rates are needed, in one row for each parameter point.
    """
    counts = np.full(len(T), T.shape[1])
    return Temperatures(T, counts, None, counts)


def coarse_temperatures(T: Floats, m_X: Floats, gaps: Floats, sampling: Sampling, refine: int) -> Temperatures:
    """Return temperatures that are evenly spaced in ln T, from which bound-state rates are interpolated to those in T.

    `gaps` is m₁ + m₂ − 2m_X at each parameter point, for the masses m₁ and m₂ of the particles that bind and the
    dark-matter mass m_X. If `sampling` is `COARSE_UNTIL_RARE`, the temperatures end where the pair's Boltzmann
    suppression e^(−gap/T) falls below e⁻⁴⁵.
    """
    rare_below = gaps / _DEEPEST_SUPPRESSION if sampling is Sampling.COARSE_UNTIL_RARE else np.zeros(len(T))
    return Temperatures(*_coarse_temperatures(T, m_X, rare_below, _STEP / refine))


@compiled
def _coarse_temperatures(T: Floats, m_X: Floats, rare_below: Floats, step: float) -> tuple[Floats, Ints, Floats, Ints]:
    mass_points, temperatures = T.shape
    positions, firsts, most_nodes = np.zeros((mass_points, temperatures)), np.empty(mass_points), 1
    node_counts, wanted_counts = np.empty(mass_points, dtype=np.int64), np.empty(mass_points, dtype=np.int64)
    for i in range(mass_points):
        firsts[i], count = math.floor(math.log(m_X[i] / T[i, 0]) / step) - 1, 0
        while count < temperatures and T[i, count] > rare_below[i]:
            positions[i, count] = math.log(m_X[i] / T[i, count]) / step - firsts[i]
            count += 1
        wanted_counts[i] = count
        node_counts[i] = math.floor(positions[i, count - 1]) + 3 if count else 0  # A cubic needs two on either side.
        most_nodes = max(most_nodes, node_counts[i])
    nodes = np.empty((mass_points, most_nodes))
    for i in range(mass_points):
        for node in range(most_nodes):
            nodes[i, node] = m_X[i] * math.exp(-(firsts[i] + node) * step)
    return nodes, node_counts, positions, wanted_counts


@compiled
def _interpolated(
    logarithms: Floats, mass_points: Ints, node_counts: Ints, positions: Floats, wanted_counts: Ints
) -> Floats:
    """Interpolate the logarithms of rates by cubics, from the temperatures where they are known to those wanted.

    The input is logarithms[row, known T]. positions[parameter point, wanted T] locates each wanted temperature among
    the known ones, as a fractional index. Each result is capped just above the larger of its two neighbouring known
    values, so that a kink causes no large overshoot.
    """
    temperatures = positions.shape[1]
    wanted, weights = np.zeros((len(logarithms), temperatures)), np.empty((temperatures, 4))
    lefts = np.empty(temperatures, dtype=np.uint64)  # Each is the node before a wanted T. It is never the first.
    for row in range(len(logarithms)):
        i, at_nodes = mass_points[row], logarithms[row]
        if row == 0 or i != mass_points[row - 1]:
            for t in range(wanted_counts[i]):
                left = min(max(int(positions[i, t]), 1), node_counts[i] - 3)
                lefts[t] = left
                weights[t, 0], weights[t, 1], weights[t, 2], weights[t, 3] = cubic_weights(positions[i, t] - left)
        for t in range(wanted_counts[i]):
            a, b = at_nodes[lefts[t] - _ONE], at_nodes[lefts[t]]
            c, d = at_nodes[lefts[t] + _ONE], at_nodes[lefts[t] + _ONE + _ONE]
            value = (weights[t, 0] * a + weights[t, 1] * b) + (weights[t, 2] * c + weights[t, 3] * d)
            wanted[row, t] = min(value, max(b, c) + LARGEST_OVERSHOOT)
    return wanted

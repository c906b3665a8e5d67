"""The thermal average of a cross section, as an integral over energy (Edsjö and Gondolo, hep-ph/9704361).

    ⟨σv⟩ n₁n₂ = T/8π⁴ ∫ dK w(K) K₁(√s/T),        w = 2 p² s g₁g₂ σ

The variable K = √s − √s_open is the energy above the threshold √s_open, which is the larger of the initial and the
final sum of masses. p is the initial momentum in the centre-of-mass frame, n_i and g_i are the equilibrium densities
and the numbers of internal states, and K₁ is a Bessel function.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sebsf.cosmology.bessel import k1_asymptotic, k1_scaled
from sebsf.cosmology.populations import scaled_density
from sebsf.dark_sector.batch import SectorBatch
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.exponential import exponential
from sebsf.numerics.grouping import padded
from sebsf.numerics.quadrature import logarithmic_rule

HIGHEST_ENERGY = 25.0  # The nodes end at this multiple of the highest T.
_LOWEST_ENERGY, _NEGLIGIBLE_ENERGY = 1e-5, 50.0  # At each T, the nodes between these multiples of it are summed.
_PANEL = 1.2  # This is the width of a panel in ln K.


class _Rule(NamedTuple):
    """The temperatures and resonance poles that fix the energy grid of a thermal average. It serves as a cache key."""

    T: bytes  # These are the falling temperatures, in a form that can be a key.
    T_high: float
    poles: tuple[complex, ...]  # in K


class _Nodes(NamedTuple):
    """Several energy grids for thermal averages, with their quadrature weights and Boltzmann factors.

    K is the energy above threshold, and the axis `rule` runs over the grids. A shorter grid is padded with nodes of
    weight 0.
    """

    K: Floats  # [rule, node]
    measure: Floats  # [rule, node]: dK
    factors: Floats  # [rule, node, T]: dK √T e^(−K/T)
    stretches: Ints  # [rule, node, first or end]: the stretch of T in which the node counts, and `factors` is set


@lru_cache(maxsize=2)  # Without a resonance all channels have the same nodes, and so do all points with one m_X.
def _nodes(rules: tuple[_Rule, ...], refine: int) -> _Nodes:
    T = np.array([np.frombuffer(rule.T) for rule in rules])
    nodes_and_weights = [
        logarithmic_rule(
            _LOWEST_ENERGY * T_low, HIGHEST_ENERGY * rule.T_high, _PANEL, np.array(rule.poles, dtype=complex), refine
        )
        for rule, T_low in zip(rules, T[:, -1].tolist(), strict=True)
    ]
    K = padded([nodes for nodes, _ in nodes_and_weights])
    measure = padded([weights for _, weights in nodes_and_weights], filler=0.0)
    return _Nodes(K, measure, *_boltzmann_factors(K, measure, T))


class ThermalRange:
    """The temperatures at which ⟨σv⟩ is needed at each parameter point, and the resonances that its integral may cross.

    `T` has the axes [parameter point, temperature]. It decreases along each row, and does not exceed that row's
    `T_high`.
    """

    def __init__(self, batch: SectorBatch, T: Floats, T_high: Floats) -> None:
        self.T, self.T_high, self.refine = T, T_high, batch.refine
        self._rules = [_Rule(row.tobytes(), highest, ()) for row, highest in zip(T, T_high.tolist(), strict=True)]
        self._resonances: dict[int, list[complex]] = {}  # These are the poles in √s, by mass point.
        masses, widths = batch.numbers.masses, batch.numbers.widths
        for i, particle in zip(*(masses > 2 * batch.m_X[:, None]).nonzero(), strict=True):
            if widths[i, particle]:
                self._resonances.setdefault(int(i), []).append(complex(masses[i, particle], widths[i, particle] / 2))

    def rule(self, mass_point: int, root_open: float) -> _Rule:
        """Return the temperatures and resonance poles that determine the energy grid of a thermal average ⟨σv⟩.

        The grid is for processes whose threshold is √s = `root_open`. `mass_point` is the index of the parameter point.
        """
        if mass_point not in self._resonances:
            return self._rules[mass_point]
        # In ln K, a pole below the threshold is at least π/2 from the real axis, and so is near no panel.
        above = tuple([pole - root_open for pole in self._resonances[mass_point] if pole.real > root_open])
        return self._rules[mass_point]._replace(poles=above)


class EnergyRange:
    """The grid of energies over which a thermal average ⟨σv⟩ is integrated, starting at the threshold √s = `root_open`.

    m₁ and m₂ are the masses of the annihilating particles. Many parameter points are computed together, and the grid
    covers those whose indices are in `mass_points`. The first axis of every array runs over these.
    """

    def __init__(self, thermal: ThermalRange, mass_points: Ints, m1: Floats, m2: Floats, root_open: Floats) -> None:
        self.mass_points, self.m1, self.m2, self._root_open = mass_points, m1, m2, root_open
        self.T = thermal.T.take(mass_points, axis=0)
        numbers: dict[_Rule, int] = {}
        rules = map(thermal.rule, mass_points.tolist(), root_open.tolist())
        self._rules = np.array([numbers.setdefault(rule, len(numbers)) for rule in rules])
        self._nodes = _nodes(tuple(numbers), thermal.refine)
        self.K = self._nodes.K.take(self._rules, axis=0)

    @property
    def excess(self) -> Floats:
        """Return the kinetic energy √s − m₁ − m₂ of an annihilating pair, at each node of its thermal average."""
        return self.K + (self._root_open - (self.m1 + self.m2))[:, None]

    def average(self, weights: Floats) -> Floats:
        """Return the thermal averages g₁g₂ ⟨σv⟩ of several cross sections, as [parameter point, cross section, T].

        `weights` holds 2 p² s g₁g₂ σ, with the axes [parameter point, cross section, energy node]. p is the initial
        momentum, and g₁ and g₂ count internal states. If `weights` lacks the factor g₁g₂, so does the result.
        """
        factors, stretches = self._nodes.factors, self._nodes.stretches
        return _averages(weights, self.m1, self.m2, self._root_open, self.K, self.T, self._rules, factors, stretches)

    def average_at(self, weights: Floats, i: int, T: float) -> Floats:
        """Return the thermal averages g₁g₂ ⟨σv⟩ of several cross sections, at one temperature T and parameter point.

        `weights` holds 2 p² s g₁g₂ σ as [parameter point, cross section, energy], and `i` is the index of the point. p
        is the initial momentum, and g₁ and g₂ count internal states. T must lie within the range of temperatures for
        which the grid of energies was built.
        """
        masses = self.m1.item(i), self.m2.item(i), self._root_open.item(i)
        return _average_at(weights[i], *masses, self.K[i], self._nodes.measure[self._rules.item(i)], T)


@compiled
def _boltzmann_factors(K: Floats, measure: Floats, T: Floats) -> tuple[Floats, Ints]:
    """Return the factors dK √T e^(−K/T) of a thermal average, for each energy K above threshold and each temperature T.

    `measure` has the quadrature weights dK. The second result gives, for each energy, the range of temperature indices
    in which it is not negligible. The factors are set only within that range.
    """
    (rules, nodes), temperatures = K.shape, T.shape[1]
    factors, stretches = np.empty((rules, nodes, temperatures)), np.empty((rules, nodes, 2), dtype=np.int64)
    coldness, root_T = np.empty(temperatures), np.empty(temperatures)
    for rule in range(rules):
        for t in range(temperatures):
            coldness[t], root_T[t] = 1 / T[rule, t], math.sqrt(T[rule, t])
        first = end = temperatures
        for node in range(nodes):
            energy, width = K[rule, node], measure[rule, node]
            while first and energy * coldness[first - 1] >= _LOWEST_ENERGY:
                first -= 1
            while end and (energy * coldness[end - 1] >= _NEGLIGIBLE_ENERGY or width == 0):
                end -= 1
            stretches[rule, node, 0], stretches[rule, node, 1] = first, max(end, first)
            for cold in range(np.uint64(first), np.uint64(end)):  # An unsigned index lets this run on vector units.
                factors[rule, node, cold] = width * root_T[cold] * exponential(-energy * coldness[cold])
    return factors, stretches


@compiled
def _averages(
    weights: Floats,
    m1: Floats,
    m2: Floats,
    root_open: Floats,
    K: Floats,
    T: Floats,
    rules: Ints,
    factors: Floats,
    stretches: Ints,
) -> Floats:
    (mass_points, rows, nodes), temperatures = weights.shape, T.shape[1]
    result, kernel = np.zeros((mass_points, rows, temperatures)), np.empty(temperatures)
    for i in range(mass_points):
        rule, relativistic = rules[i], temperatures  # Before the step `relativistic`, K₁ needs its other form.
        while relativistic and 2 * T[i, relativistic - 1] <= root_open[i]:
            relativistic -= 1
        for node in range(nodes):
            root_s, first, end = root_open[i] + K[i, node], stretches[rule, node, 0], stretches[rule, node, 1]
            switch, per_root_s = min(max(relativistic, first), end), 1 / root_s
            for t in range(first, switch):
                kernel[t] = factors[rule, node, t] * k1_scaled(root_s / T[i, t]) * math.sqrt(root_s / T[i, t])
            for cold in range(np.uint64(switch), np.uint64(end)):
                kernel[cold] = factors[rule, node, cold] * k1_asymptotic(T[i, cold] * per_root_s)
            for row in range(rows):
                weight = weights[i, row, node] * math.sqrt(per_root_s)
                for each in range(np.uint64(first), np.uint64(end)):
                    result[i, row, each] += weight * kernel[each]
        for t in range(temperatures):
            kernel[t] = _norm(m1[i], m2[i], root_open[i], T[i, t])
        for row in range(rows):
            for t in range(temperatures):
                result[i, row, t] *= kernel[t]
    return result


@compiled
def _average_at(
    weights: Floats, m1: float, m2: float, root_open: float, K: Floats, measure: Floats, T: float
) -> Floats:
    """Return the thermal averages g₁g₂ ⟨σv⟩ of several cross sections, for one pair of masses at one temperature T.

    `weights[cross section, node]` is 2 p² s g₁g₂ σ at √s = root_open + K[node], where p is the initial momentum and g₁
    and g₂ count internal states. `measure` has the quadrature weights dK.
    """
    result, norm = np.zeros(len(weights)), _norm(m1, m2, root_open, T)
    for node in range(len(K)):
        if _LOWEST_ENERGY <= K[node] / T < _NEGLIGIBLE_ENERGY and measure[node] > 0:
            kernel = measure[node] * math.exp(-K[node] / T) * k1_scaled((root_open + K[node]) / T)
            for row in range(len(weights)):
                result[row] += norm * weights[row, node] * kernel
    return result


@compiled
def _norm(m1: float, m2: float, root_open: float, T: float) -> float:
    """Return the prefactor T e^(−root_open/T)/(8π⁴ n₁n₂) of the integral for the thermal average ⟨σv⟩.

    `root_open` is the threshold in √s, and n₁ and n₂ are the equilibrium densities of one internal state of each
    particle.
    """
    boltzmann = math.exp(-(root_open - (m1 + m2)) / T) if root_open > m1 + m2 else 1.0
    density = scaled_density(m1, T)
    return T * boltzmann / (8 * math.pi**4 * density * (density if m1 == m2 else scaled_density(m2, T)))

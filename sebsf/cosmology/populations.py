"""The equilibrium number densities of the dark species, with Maxwell–Boltzmann statistics.

    n_i = g_i m_i² T K₂(m_i/T)/2π²,        n = Σ n_i

The species i has the mass m_i and g_i internal states. m/T can be as large as 1e16, so densities are kept as
logarithms, and their ratios are computed from mass differences.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from sebsf.cosmology.bessel import k2_scaled
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.exponential import exponential

Groups = tuple[tuple[int, ...], ...]  # Species by their numbers, in groups that each share one equation.


class Populations(NamedTuple):
    """The equilibrium densities of the dark species at several temperatures: their total n, and each fraction n_i/n.

    Both are stored as logarithms.
    """

    log_total: Floats  # [mass point, T]: ln n
    log_fractions: Floats  # [mass point, species, T]: ln n_i/n

    def of_groups(self, groups: Groups) -> Floats:
        """Return ln(n_A/n), the logarithm of the fraction of all dark particles that is in each group A of species.

        A group is a gauge multiplet, such as an SU(2) doublet, or a single species. The densities are those of
        equilibrium. The axes of the result are [parameter point, group, temperature].
        """
        fractions = self.log_fractions.take([group[0] for group in groups], axis=1)
        for number, (_, *others) in enumerate(groups):
            for other in others:
                np.logaddexp(fractions[:, number], self.log_fractions[:, other], out=fractions[:, number])
        return fractions

    def within(self, groups: Groups) -> Floats:
        """Return ln(n_i/n_A), the logarithm of the fraction that each species i makes up of its own group A of species.

        A group is a gauge multiplet, such as an SU(2) doublet, or a single species. The densities are those of
        equilibrium. The axes of the result are [parameter point, species, temperature].
        """
        return self.log_fractions - self.of_groups(groups)[:, group_numbers(groups)]


def populations(masses: Floats, states: Floats, T: Floats) -> Populations:
    """Return the equilibrium densities n_i = g_i m_i² T K₂(m_i/T)/2π² of the dark species, as a total and fractions.

    `states` has the number g_i of internal states of each species. Several parameter points are treated at once:
    `masses` has the axes [point, species], and `T` the axes [point, temperature].
    """
    scaled, suppressions, scaled_total = _scaled_densities(masses, states, T)
    log_scaled_total = np.log(scaled_total)
    log_fractions = np.log(scaled) - suppressions - log_scaled_total[:, None]
    return Populations(log_scaled_total - masses.min(axis=1, keepdims=True) / T, log_fractions)


@cache
def group_numbers(groups: Groups) -> list[int]:
    """Return, for each dark species, the index of the group (gauge multiplet) that contains it.

    `groups` lists the indices of the species in each group. For ((0,), (1, 2)) the result is [0, 1, 1].
    """
    by_species = {species: number for number, group in enumerate(groups) for species in group}
    return [by_species[species] for species in range(len(by_species))]


def pair_number(first: int, second: int) -> int:
    """Return the index of an unordered pair of species in the sequence (0, 0), (1, 0), (1, 1), (2, 0) …"""
    later, earlier = max(first, second), min(first, second)
    return later * (later + 1) // 2 + earlier


def link_number(first: int, second: int) -> int:
    """Return the index of an unordered pair of two different indices in the sequence (1, 0), (2, 0), (2, 1) …

    The rates of conversion between two groups of species are stored under this index, which is called a link.
    """
    return pair_number(first, second) - max(first, second)


@cache
def pair_members(count: int) -> tuple[Ints, Ints]:
    """Return the arrays of i and of j for all index pairs with j ≤ i < count, in the order (0, 0), (1, 0), (1, 1) …"""
    later, earlier = np.tril_indices(count)
    return later, earlier


def log_pair_weights(log_fractions: Floats) -> Floats:
    """Return ln[(2 − δ_ij) n_i n_j/n²], the logarithm of the weight of each unordered pair of species in ⟨σ_eff v⟩.

    `log_fractions` holds ln(n_i/n), the equilibrium fraction of each species, with the axes […, species, temperature].
    The result has the axes […, pair, temperature].
    """
    later, earlier = pair_members(log_fractions.shape[-2])
    log_orders = math.log(2) * (later != earlier)[:, None]
    return log_fractions.take(later, axis=-2) + log_fractions.take(earlier, axis=-2) + log_orders


@cache
def annihilation_shares(groups: Groups) -> Floats:
    """Return the share that each group of dark species, such as an SU(2) doublet, has in each annihilating pair.

    It is 0, ½ or 1 if none, one or both of the two particles belong to the group. The axes are [group, pair of
    species].
    """
    in_group = np.equal.outer(np.arange(len(groups)), group_numbers(groups))
    later, earlier = pair_members(in_group.shape[1])
    return in_group[:, later] / 2 + in_group[:, earlier] / 2


@compiled
def scaled_density(mass: float, T: float) -> float:
    """Return n e^(m/T), where n = m² T K₂(m/T)/2π² is the equilibrium number density of one internal state."""
    return mass**2 * T * k2_scaled(mass / T) * (1 / (2 * math.pi**2))


@compiled
def _scaled_densities(masses: Floats, states: Floats, T: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the equilibrium densities n_i of the dark species, with their Boltzmann factors split off.

    The three arrays are n_i e^(m_i/T) and (m_i − m_X)/T, with the axes [parameter point, species, temperature], and the
    total Σ n_i e^(m_X/T), with the axes [parameter point, temperature]. m_X is the lightest mass.
    """
    (mass_points, species), temperatures = masses.shape, T.shape[1]
    scaled, suppressions = (
        np.empty((mass_points, species, temperatures)),
        np.empty((mass_points, species, temperatures)),
    )
    scaled_total = np.zeros((mass_points, temperatures))
    for i in range(mass_points):
        m_X = masses[i, 0]
        for j in range(species):
            m_X = min(m_X, masses[i, j])
        for j in range(species):
            mass = masses[i, j]
            for t in range(temperatures):
                scaled[i, j, t] = states[j] * scaled_density(mass, T[i, t])
            for t in range(temperatures):
                suppressions[i, j, t] = (mass - m_X) / T[i, t]
                scaled_total[i, t] += scaled[i, j, t] * exponential(-suppressions[i, j, t])
    return scaled, suppressions, scaled_total

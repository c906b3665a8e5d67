"""Equilibrium densities of the dark species, with Maxwell–Boltzmann statistics.

    n_i = g_i m_i² T K₂(m_i/T)/2π²,        n = Σ n_i

m/T reaches 1e16, so densities are kept as logarithms, and their ratios are taken from mass differences.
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
    """The densities at some temperatures."""

    log_total: Floats  # [mass point, T]: ln n
    log_fractions: Floats  # [mass point, species, T]: ln n_i/n

    def of_groups(self, groups: Groups) -> Floats:
        """ln n_A/n of each group A, as [mass point, group, T]."""
        fractions = self.log_fractions.take([group[0] for group in groups], axis=1)
        for number, (_, *others) in enumerate(groups):
            for other in others:
                np.logaddexp(fractions[:, number], self.log_fractions[:, other], out=fractions[:, number])
        return fractions

    def within(self, groups: Groups) -> Floats:
        """ln n_i/n_A of each species i in its group A, as [mass point, species, T]."""
        return self.log_fractions - self.of_groups(groups)[:, group_numbers(groups)]


def populations(masses: Floats, states: Floats, T: Floats) -> Populations:
    """The densities at T[mass point, step], of species with masses[mass point, species] and these numbers of states."""
    scaled, suppressions, scaled_total = _scaled_densities(masses, states, T)
    log_scaled_total = np.log(scaled_total)
    log_fractions = np.log(scaled) - suppressions - log_scaled_total[:, None]
    return Populations(log_scaled_total - masses.min(axis=1, keepdims=True) / T, log_fractions)


@cache
def group_numbers(groups: Groups) -> list[int]:
    """For each species, the number of its group."""
    by_species = {species: number for number, group in enumerate(groups) for species in group}
    return [by_species[species] for species in range(len(by_species))]


def pair_number(first: int, second: int) -> int:
    """The place of an unordered pair in the order (0, 0), (1, 0), (1, 1), (2, 0) …"""
    later, earlier = max(first, second), min(first, second)
    return later * (later + 1) // 2 + earlier


def link_number(first: int, second: int) -> int:
    """The place of a pair of two different things in the order (1, 0), (2, 0), (2, 1) …"""
    return pair_number(first, second) - max(first, second)


@cache
def pair_members(count: int) -> tuple[Ints, Ints]:
    """The later and the earlier member of each unordered pair of `count` things."""
    later, earlier = np.tril_indices(count)
    return later, earlier


def log_pair_weights(log_fractions: Floats) -> Floats:
    """ln of each unordered pair's share of all ordered pairs, (2 − δ_ij) n_i n_j/n².

    It takes log_fractions[…, species, T] and returns […, pair, T].
    """
    later, earlier = pair_members(log_fractions.shape[-2])
    log_orders = math.log(2) * (later != earlier)[:, None]
    return log_fractions.take(later, axis=-2) + log_fractions.take(earlier, axis=-2) + log_orders


@cache
def annihilation_shares(groups: Groups) -> Floats:
    """The share of each pair of species' members, 0, ½ or 1, that is in each group, as [group, pair]."""
    in_group = np.equal.outer(np.arange(len(groups)), group_numbers(groups))
    later, earlier = pair_members(in_group.shape[1])
    return in_group[:, later] / 2 + in_group[:, earlier] / 2


@compiled
def scaled_density(mass: float, T: float) -> float:
    """n e^(m/T) of one state."""
    return mass**2 * T * k2_scaled(mass / T) * (1 / (2 * math.pi**2))


@compiled
def _scaled_densities(masses: Floats, states: Floats, T: Floats) -> tuple[Floats, Floats, Floats]:
    """Return n_i e^(m_i/T) and (m_i − m_X)/T as [mass point, species, T], and n e^(m_X/T) as [mass point, T]."""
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

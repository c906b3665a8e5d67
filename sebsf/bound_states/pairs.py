"""Finds the pairs of dark particles that form bound states, with their masses, charges and decay widths.

A pair has one series of bound levels, called a tower, for each total spin S = |s₁ − s₂| … s₁ + s₂. Dipole transitions
keep S, so towers never mix, and each takes its share (2S + 1)/((2s₁ + 1)(2s₂ + 1)) of the capture.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sebsf.amplitudes.diagrams import Rules
from sebsf.bound_states.levels import ColouredPair, bohr_momenta
from sebsf.bound_states.widths import Towers, decay_rates, towers_of
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.species import combinations_of_members, gauge_multiplets, species_numbers, species_pair
from sebsf.dark_sector.thresholds import Threshold, can_bind
from sebsf.dark_sector.variations import Variation
from sebsf.numerics.arrays import Floats
from sebsf.qcd import colour

_CHARGE_DIGITS = 14  # Q² is rounded to so many, so that equal charges share their network.
_FREEZE_OUT = 25.0  # A ground state's width that depends on T is taken at this m_X/T.


class BindingPair(NamedTuple):
    """Two coloured particles that form bound states, with their masses, charges and widths at each parameter point.

    The pair also stands for that of their antiparticles. In the fields' names, a tower is the set of its bound levels
    with one total spin.
    """

    particles: tuple[int, int]
    species_pair: int
    shares: Floats  # [mass point]: the pair's share of that pair of species
    coloured: ColouredPair
    masses: tuple[Floats, Floats]  # The lighter particle comes first.
    photon_couplings: tuple[float, ...]  # Each is α Q², with Q = (Q₁m₂ − Q₂m₁)/(m₁ + m₂).
    towers: Towers
    tower_decays: NDArray[np.bool_]  # [mass point, tower]: whether some level of the tower decays
    may_last: bool  # Whether it is of two triplets that cannot annihilate into gauge bosons. See `lasting.py`.

    @property
    def binds(self) -> NDArray[np.bool_]:
        """Tell for each parameter point whether two particles have a bound state that decays."""
        return np.logical_or.reduce(self.tower_decays, axis=1)

    @property
    def levels_key(self) -> Hashable:
        """Return a cache key for the bound levels of two particles, equal for pairs with equal colours and masses."""
        m1, m2 = self.masses
        return self.coloured, m1.tobytes(), m2.tobytes()

    @property
    def rate_key(self) -> Hashable:
        """Return a cache key for the rate at which a pair of particles annihilates through bound states.

        It is equal for pairs with the same bound levels, charges and decay widths.
        """
        towers = self.towers
        return self.levels_key, self.photon_couplings, towers.two_spins, towers.orders, towers.coefficients.tobytes()

    @property
    def reduced_masses(self) -> Floats:
        """Return the reduced mass μ = m₁m₂/(m₁ + m₂) in GeV of two particles that bind, at each parameter point."""
        m1, m2 = self.masses
        return m1 * m2 / (m1 + m2)

    def with_towers(self, towers: Towers, shares: Floats) -> "BindingPair":
        """Return a copy of a pair of particles that forms bound states, with its decay widths and its weights replaced.

        `towers` has the new widths of the bound states for each total spin. `shares` has the pair's new weight in the
        cross section ⟨σv⟩ of its two species, at each parameter point.
        """
        return self._replace(shares=shares, towers=towers, tower_decays=towers.decays)


def binding_pairs(batch: SectorBatch, thresholds: Iterable[Threshold]) -> list[BindingPair]:
    """List the pairs of dark particles whose bound states matter: those that can decay, or may be long-lived.

    It is enough that they decay at one of the parameter points in `batch`.
    """
    by_particles: dict[tuple[int, int], list[Threshold]] = {}
    if batch.prescription.widths == "amplitudes":
        for threshold in thresholds:
            by_particles.setdefault(threshold.state.particles, []).append(threshold)
    every_pair = [
        _binding_pair(batch, particles, share, by_particles.get(particles, []))
        for particles, share in _candidates(batch.rules, batch.prescription.mixed_pairs_bind).items()
    ]
    return [pair for pair in every_pair if pair.may_last or pair.tower_decays.any()]


def binding_energies(batch: SectorBatch, pair: BindingPair, n: int, binding_scale: float) -> Floats:
    """Return the binding energy E_n = κ²/2μ in GeV of a pair's bound levels with the principal number n.

    κ is the Bohr momentum and μ the reduced mass. The result is indexed as [parameter point, attractive colour
    channel]. `binding_scale` multiplies the scale at which α_s is evaluated.
    """
    mu = pair.reduced_masses
    kappa = bohr_momenta(batch.running(binding_scale), mu, 1, pair.coloured.binding_strengths / n)[:, 0]
    return kappa**2 / (2 * mu[:, None])


def annihilation_rates(batch: SectorBatch, pair: BindingPair, cases: Cases, T: Floats, hard_scale: float) -> Floats:
    """Return Γ_dec/|ψ(0)|², the decay width of a pair's s levels over their squared wave function at the origin.

    It is indexed as [total spin, combination of a parameter point and a coupling λ, colour channel, T]. If it does not
    depend on T, the last axis has one entry. `hard_scale` multiplies the scale of α_s.
    """
    if batch.prescription.scale == "thermal":
        scales = np.sqrt(3 * pair.reduced_masses[:, None] * T / 2)
    else:
        scales = np.add(*pair.masses)[:, None] / 2
    return decay_rates(pair.towers, batch.alpha_s(scales, hard_scale), *cases)


def ground_state_widths(batch: SectorBatch, pair: BindingPair, cases: Cases, variation: Variation) -> Floats:
    """Return the decay width in GeV of a pair's bound ground state, for each total spin.

    The axes are [total spin, combination of a parameter point and a coupling λ]. Of several attractive colour channels,
    the one with the largest width is taken.
    """
    running = batch.running(variation.binding)
    kappa = bohr_momenta(running, pair.reduced_masses, 1, pair.coloured.binding_strengths)[cases.mass_points, 0]
    rates = annihilation_rates(batch, pair, cases, batch.m_X[:, None] / _FREEZE_OUT, variation.hard)[..., 0]
    return (kappa * kappa * kappa / np.pi * rates).max(axis=2)


@lru_cache(maxsize=128)
def _candidates(rules: Rules, mixed_pairs_bind: bool) -> dict[tuple[int, int], float]:
    """Map each pair of dark particles that has an attractive colour channel to its weight in ⟨σ_ij v⟩.

    The weight is its fraction of all pairs of particles or antiparticles of the species i and j. A pair and the pair of
    its antiparticles share one entry. Unless `mixed_pairs_bind` is set, only pairs of a particle with its own
    antiparticle are included.
    """
    counts = Counter(
        min((min(a, b), max(a, b)), rules.table.conjugate_pair((a, b)))
        for a, b in product(rules.dark, repeat=2)
        if can_bind(rules.particles[a].colour, rules.particles[b].colour) and (mixed_pairs_bind or b == rules.anti[a])
        if rules.counts(a, b)
    )
    return {pair: count / combinations_of_members(rules, *pair) for pair, count in counts.items()}


def _binding_pair(
    batch: SectorBatch, particles: tuple[int, int], share: float, thresholds: list[Threshold]
) -> BindingPair:
    """Collect what the bound states of two particles depend on: colours, masses, electric dipole and decay widths.

    The lighter particle is put first. A pair and the pair of its antiparticles get the same colour labels, so that they
    share cached results.
    """
    lighter, heavier = sorted(particles, key=batch.sectors[0].theory.masses.__getitem__)  # A batch has one order.
    first, second = batch.rules.particles[lighter], batch.rules.particles[heavier]
    m1, m2 = batch.numbers.masses[:, lighter].copy(), batch.numbers.masses[:, heavier].copy()
    colours = (first.colour, second.colour)
    conjugates = (colour.conjugate(first.colour), colour.conjugate(second.colour))
    coloured = ColouredPair(max(colours, conjugates), is_identical=lighter == heavier)
    charges = ((first.charge * m2 - second.charge * m1) / (m1 + m2)).tolist()
    towers = towers_of(batch.prescription, coloured, (first, second), m1 * m2, thresholds)
    return BindingPair(
        particles=particles,
        species_pair=species_pair(batch.rules, *particles),
        shares=np.array([share] * len(batch)),
        coloured=coloured,
        masses=(m1, m2),
        photon_couplings=tuple(
            sector.theory.alpha_em * round(Q**2, _CHARGE_DIGITS)
            for sector, Q in zip(batch.sectors, charges, strict=True)
        ),
        towers=towers,
        tower_decays=towers.decays,
        may_last=coloured.are_triplets and _are_of_two_multiplets(batch.rules, particles),
    )


@lru_cache(maxsize=1024)
def _are_of_two_multiplets(rules: Rules, particles: tuple[int, int]) -> bool:
    species = {species_numbers(rules)[particle] for particle in particles}
    return not any(species <= set(multiplet) for multiplet in gauge_multiplets(rules))

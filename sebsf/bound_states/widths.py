"""The decay widths Γ_dec of a pair's bound s levels, by their colour channel R and their total spin S.

    Γ_dec = |ψ(0)|² · g₁g₂ (σv)_{R,S} / (ξ d_R (2S + 1))

ψ(0) is the wave function at the origin, g₁ and g₂ count the particles' spin and colour states, d_R is the dimension of
R, and ξ is 2 for identical particles and else 1. (σv)_{R,S} is the part of the averaged σv at v → 0 that comes from R
and S, summed over all 2 → 2 channels. For a singlet Y Ȳ that decays into gluons alone, Γ_dec/|ψ(0)|² is (Kühn and
Zerwas, Phys. Rep. 167 (1988) 321; Martin, arXiv:0801.0237)

    scalars:  2π α_s² c₂/m²      fermions, S = 0:  4π α_s² c₂/m²      S = 1:  (16/9)(π² − 9) α_s³ c₃/m²

with the colour factors c₂ and c₃ for two and three gluons. No 2 → 2 amplitude gives the three-gluon width, so it is
added. The options that imitate other codes take all their widths from these closed forms.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sebsf.amplitudes.spins import total_spins
from sebsf.bound_states.levels import ColouredPair
from sebsf.dark_sector.batch import SectorBatch
from sebsf.dark_sector.prescriptions import Prescription
from sebsf.dark_sector.thresholds import Threshold
from sebsf.errors import InputError
from sebsf.models.theory import FERMION, VECTOR, Particle
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.qcd import colour

_POSITRONIUM = 4 * (math.pi**2 - 9) / (9 * math.pi)  # This is Γ(S = 1 → γγγ)/(α Γ(S = 0 → γγ)).
# A part of σv that is smaller than this share of the largest of its order is a rounded 0. It must
# not count, since a level that can no longer be ionized decays in the end, however slowly.
_ROUNDING = 1e-14
# So is a term whose coefficient times m₁m₂ is below this, as where a pure p wave is all that a pair has.
_ROUNDED_ZERO = 1e-28
_SINGLET = 0  # In Y Ȳ it is the most attractive channel, and so the first.


class Order(NamedTuple):
    """The powers of the couplings in one term of a decay width, λ^lam_power × α_s^(gs_power/2)."""

    lam_power: int
    gs_power: int


_TWO_GLUONS, _THREE_GLUONS = Order(0, 4), Order(0, 6)


class Towers(NamedTuple):
    """The possible total spins S of the bound states of two particles, and the decay widths of their s levels.

    The widths are held for each S and each parameter point. The levels of one S are called a tower.
    """

    two_spins: tuple[int, ...]  # Each tower has its 2S.
    shares: tuple[float, ...]  # Each has its share of the pair's states of spin.
    orders: tuple[Order, ...]
    coefficients: Floats  # [order, mass point, tower, R]: each order's part of Γ_dec/|ψ(0)|²

    @property
    def decays(self) -> NDArray[np.bool_]:
        """Tell whether any bound level of a pair has a decay width above 0, as [parameter point, total spin]."""
        return np.logical_or.reduce(self.coefficients, axis=(0, 3))


def towers_of(
    prescription: Prescription,
    pair: ColouredPair,
    particles: tuple[Particle, Particle],
    mass_products: Floats,
    thresholds: list[Threshold],
) -> Towers:
    """Return the total spins of the bound states of two particles, and the decay widths Γ_dec/|ψ(0)|² for each spin.

    ψ(0) is the wave function at the origin. The `prescription` says whether the widths come from the annihilation cross
    sections at rest (`thresholds`), or from closed formulas for decays into gluons. `mass_products` is the product m₁m₂
    of the two masses at each parameter point.
    """
    first, second = particles
    two_spins, shares = _spin_shares(first.two_spin, second.two_spin)
    are_fermions = first.two_spin == second.two_spin == FERMION
    two_gluons = 2 * math.pi * colour.two_gluon_factor(first.colour)  # It is for scalars.
    into_gluons: dict[Order, tuple[int, float]] = {}  # Each order has its tower, and m₁m₂ times its coefficient.
    if prescription.widths == "amplitudes":
        if are_fermions and first.name == second.antiname:
            into_gluons[_THREE_GLUONS] = 1, 4 * math.pi * _POSITRONIUM * colour.three_gluon_factor(first.colour)
    elif prescription.widths == "gluons":
        two_spins, shares = two_spins[:1], shares[:1]
        into_gluons[_TWO_GLUONS] = 0, 2 * two_gluons if are_fermions else two_gluons
    else:
        into_gluons[_TWO_GLUONS] = 0, two_gluons
        if are_fermions:
            into_gluons[_THREE_GLUONS] = 1, two_gluons * _POSITRONIUM
    orders = tuple(sorted({Order(state.lam_power, state.gs_power) for state, _ in thresholds} | into_gluons.keys()))
    coefficients = _from_thresholds(pair, two_spins, orders, len(mass_products), thresholds)
    coefficients[np.abs(coefficients) * mass_products[:, None, None] < _ROUNDED_ZERO] = 0.0
    for order, (tower, coefficient) in into_gluons.items():
        coefficients[orders.index(order), :, tower, _SINGLET] += coefficient / mass_products
    return Towers(two_spins, shares, orders, coefficients)


@cache
def _spin_shares(first: int, second: int) -> tuple[tuple[int, ...], tuple[float, ...]]:
    """Return the possible total spins 2S of two particles, and the fraction of the spin states that each has.

    `first` and `second` are twice the particles' spins.
    """
    two_spins = tuple(total_spins(first, second))
    return two_spins, tuple((two_S + 1) / ((first + 1) * (second + 1)) for two_S in two_spins)


def check_widths_exist(batch: SectorBatch) -> None:
    """Raise `InputError` if the chosen `prescription` has no formula for a particle's bound-state decay widths.

    The prescriptions that imitate other codes, sebsf4dm and bsffast, cover only scalar and fermion colour triplets.
    """
    if batch.prescription.widths == "amplitudes":
        return
    for particle in (batch.rules.particles[i] for i in batch.rules.dark):
        is_covered = colour.is_triplet(particle.colour) and particle.two_spin != VECTOR
        if colour.is_coloured(particle.colour) and not is_covered:
            raise InputError(
                "prescription: the bound-state widths of sebsf4dm and bsffast exist for scalar and fermion triplets"
                f" only, and {particle.name} is not one. Use the prescription standard, or the scenario none."
            )


def decay_rates(towers: Towers, alpha_s: Floats, mass_points: Ints, lams: Floats) -> Floats:
    """Return Γ_dec/|ψ(0)|², the decay width of a pair's bound s levels over their squared wave function at the origin.

    It is a polynomial in the couplings, which is evaluated at each λ in `lams` and at alpha_s[parameter point, T].
    `mass_points` has the index of the parameter point for each λ. The result is indexed as [total spin, entry of
    `lams`, colour channel, T].
    """
    orders = np.array(towers.orders, dtype=np.int64).reshape(-1, 2)
    return _decay_rates(towers.coefficients, orders, alpha_s, mass_points, lams)


@compiled
def _decay_rates(coefficients: Floats, orders: Ints, alpha_s: Floats, mass_points: Ints, lams: Floats) -> Floats:
    _, _, towers, channels = coefficients.shape
    rates, factors = np.empty((towers, len(lams), channels, alpha_s.shape[1])), np.empty(len(orders))
    for case in range(len(lams)):
        i = mass_points[case]
        for t in range(alpha_s.shape[1]):
            for order in range(len(orders)):
                factors[order] = lams[case] ** orders[order, 0] * math.sqrt(alpha_s[i, t]) ** orders[order, 1]
            for tower in range(towers):
                for R in range(channels):
                    rate = 0.0
                    for order in range(len(orders)):
                        rate += coefficients[order, i, tower, R] * factors[order]
                    rates[tower, case, R, t] = max(rate, 0.0)  # Where orders cancel, rounding can leave less.
    return rates


def _from_thresholds(
    pair: ColouredPair,
    two_spins: tuple[int, ...],
    orders: tuple[Order, ...],
    mass_points: int,
    thresholds: list[Threshold],
) -> Floats:
    """Return the decay widths of a pair's bound s levels over |ψ(0)|², separately for each order in the couplings.

    ψ(0) is the wave function at the origin. The widths follow from `thresholds`, the pair's annihilation cross sections
    at rest. They are summed over final states, and indexed as [order in the couplings, parameter point, total spin,
    colour channel].
    """
    channels = pair.binding_channels
    parts = np.zeros((len(orders), mass_points, len(two_spins), len(channels)))
    for state, by_spin in thresholds:
        order = orders.index(Order(state.lam_power, state.gs_power))
        parts[order, :, :, channels.index(state.colour)] += by_spin[:, : len(two_spins)]
    sizes = np.abs(parts)
    parts[sizes <= _ROUNDING * sizes.max(axis=(2, 3), keepdims=True)] = 0.0
    return parts * _per_state(pair, two_spins)


@cache
def _per_state(pair: ColouredPair, two_spins: tuple[int, ...]) -> Floats:
    """Return 1/(ξ d_R (2S + 1)), which averages over the states of an s level, as [total spin S, colour channel R].

    d_R is the channel's dimension, and ξ is 2 for identical particles and else 1. It is 0 where the level does not
    exist.
    """
    return np.array(
        [
            [
                pair.has_levels(R, 0, two_S) / (pair.symmetry_factor * R.dimension * (two_S + 1))
                for R in pair.binding_channels
            ]
            for two_S in two_spins
        ]
    )

"""Long-lived ground states, which survive after ionization has ended, and the rates for their Boltzmann equation.

A *tower* is the set of a pair's bound levels with one total spin.

The usual effective cross section of bound-state formation (`ladder.py`) takes every level to be in a steady state. A
level that is no longer ionized, from about T = E₁/40 on for the binding energy E₁, then counts as annihilated however
small its width is. That is wrong for two mediators of different flavour at a feeble coupling λ to dark matter X: their
width is of order λ⁴, while each of them decays into X at the order λ². A tower of such a triplet and antitriplet is
*lasting* if

    Γ_dec(1s) < 1000 H        at T = E₁/50

Its excited levels still radiate quickly. So, as in the recombination of hydrogen (Ali-Haïmoud and Hirata,
arXiv:1006.1355), all levels but 1s are eliminated from the rate equations. Four effective rates remain:

    σ_G    the capture that reaches 1s, directly or by a cascade
    σ_D    the capture that annihilates without passing through 1s
    γ      the rate at which 1s annihilates, by any route
    β      the rate at which 1s becomes free, by any route. Detailed balance gives β = 9 σ_G (μT/2π)^(3/2) e^(−E₁/T)

The steady state has ⟨σv⟩_eff = σ_D + σ_G γ/(γ + β). Below T = E₁, `cosmology/stores.py` solves a Boltzmann equation for
1s instead. This treatment of coloured pairs was derived for this project.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sebsf.bound_states.ladder import NEGLIGIBLE, Ladder
from sebsf.bound_states.network import remove_levels
from sebsf.bound_states.pairs import BindingPair, annihilation_rates, binding_energies, ground_state_widths
from sebsf.bound_states.sampling import Temperatures
from sebsf.cosmology.plasma import plasma
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.species import species_numbers
from sebsf.dark_sector.variations import Variation
from sebsf.numerics.arrays import Floats

_IONIZATION_ENDS = 50.0  # E₁/T
_STEADY = 1000.0  # Above this Γ_dec/H, a steady state gives the same Ωh² to 0.01%.
_STORE_STARTS = 1.0  # T/E₁. Far earlier, Saha's equation would fill levels that do not exist in the plasma.
_TWO_PHOTONS = 1.32e-3  # This is Γ(2s → 1s)/(α² α₁⁶ μ), from hydrogen's 8.23 s⁻¹.
_COLOUR_STATES = 9  # A free pair has so many for each singlet.
_1S, _2S, _FREE, _DECAYED = 0, 1, -2, -1  # These are places in the network of the s levels.


class StoredTower(NamedTuple):
    """The rates in the Boltzmann equation of a long-lived bound ground state, for one pair, spin and parameter point.

    The fields `log_…` are logarithms, as [value of the coupling λ, T]. The capture cross sections are not yet
    multiplied by `share`, the fraction of all pairs of the two species that have these particles and this total spin.
    """

    key: Hashable  # See `tower_key`.
    species: tuple[int, int]
    share: float  # It is the tower's share of the spins, times the pair's share of its pair of species.
    is_lasting: NDArray[np.bool_]  # [case]
    binding_energy: float  # E₁
    first_step: int  # It is the first temperature below E₁. The store starts empty there.
    widths: Floats  # [case]: Γ_dec(1s)
    log_capture: Floats  # σ_G
    log_bypass: Floats  # σ_D
    log_annihilation: Floats  # γ
    log_ionization: Floats  # β


def tower_key(pair: BindingPair, tower: int) -> Hashable:
    """Return a dictionary key that identifies the bound states of one pair of particles with one total spin.

    `tower` is the index of that spin among the pair's possible total spins.
    """
    return pair.particles, pair.rate_key, tower


def lasting_towers(batch: SectorBatch, pair: BindingPair, cases: Cases, variation: Variation) -> NDArray[np.bool_]:
    """Tell which bound ground states of two coloured particles are long-lived.

    The result is indexed as [total spin, combination of a parameter point and a dark-matter coupling λ].

    Long-lived means that the decay width is below 1000 H at T = E₁/50, where ionization ends. E₁ is the binding energy,
    and H the Hubble rate. The only candidates are pairs of colour triplets from two different gauge multiplets, and
    combinations of degenerate flavours that cannot decay into gauge bosons.
    """
    widths, hubble = _widths_and_expansion(batch, pair, cases, variation)
    return (widths < _STEADY * hubble) & pair.may_last


def slower_than_the_expansion(
    batch: SectorBatch, pair: BindingPair, cases: Cases, variation: Variation
) -> NDArray[np.bool_]:
    """Tell which of a pair's bound ground states decay, but more slowly than the universe expands: 0 < Γ_dec < H.

    The result is indexed as [total spin, combination of a parameter point and a coupling λ]. The Hubble rate H is taken
    where ionization ends, at T = 1/50 of the binding energy. The abundance of such states is far from a steady state.
    """
    widths, hubble = _widths_and_expansion(batch, pair, cases, variation)
    return (widths > 0) & (widths < hubble)


def _widths_and_expansion(
    batch: SectorBatch, pair: BindingPair, cases: Cases, variation: Variation
) -> tuple[Floats, Floats]:
    deepest = binding_energies(batch, pair, 1, variation.binding)[cases.mass_points, 0]
    _, hubble, _ = plasma(deepest / _IONIZATION_ENDS)
    return ground_state_widths(batch, pair, cases, variation), hubble


def stored_towers(
    batch: SectorBatch,
    pair: BindingPair,
    levels: tuple[Ladder, Temperatures],
    n: int,
    cases: Cases,
    variation: Variation,
    T: Floats,
) -> list[StoredTower]:
    """Return the capture, ionization and decay rates of those bound ground states of a pair that are long-lived.

    A pair of particles has one ground state for each total spin. It is included if it is long-lived at any of the
    dark-matter couplings λ in `cases`. `batch` must hold a single parameter point, and T is a decreasing array of
    temperatures. The list is empty if T stays above the binding energy.
    """
    ladder, temperatures = levels
    mu, E_1 = pair.reduced_masses.item(), binding_energies(batch, pair, 1, variation.binding).item()
    are_lasting = lasting_towers(batch, pair, cases, variation)
    if not are_lasting.any() or T[-1] > _STORE_STARTS * E_1:
        return []
    widths = ground_state_widths(batch, pair, cases, variation)
    annihilation = annihilation_rates(batch, pair, cases, ladder.T, variation.hard)
    log_saha = np.log(_COLOUR_STATES * (mu * T / (2 * math.pi)) ** 1.5) - E_1 / T
    first, second = (species_numbers(batch.rules)[particle] for particle in pair.particles)
    towers = []
    for tower in np.flatnonzero(are_lasting.any(axis=1)).tolist():
        at_nodes = np.log(_ground_state_links(ladder, pair, n, annihilation[tower]) + NEGLIGIBLE)
        capture, bypass, annihilates = (temperatures.at_wanted(link, cases.mass_points) for link in at_nodes)
        stored = StoredTower(
            key=tower_key(pair, tower),
            species=(first, second),
            share=pair.shares.item() * pair.towers.shares[tower],
            is_lasting=are_lasting[tower],
            binding_energy=E_1,
            first_step=int(np.argmax(T <= _STORE_STARTS * E_1)),
            widths=widths[tower],
            log_capture=capture,
            log_bypass=bypass,
            log_annihilation=annihilates,
            log_ionization=capture + log_saha,
        )
        towers.append(stored)
    return towers


def _ground_state_links(ladder: Ladder, pair: BindingPair, n: int, annihilation: Floats) -> Floats:
    """Return the effective capture and annihilation rates of a pair, with all its excited bound levels eliminated.

    The axes are [rate, λ, T]. The three rates are ⟨σv⟩ for capture that reaches the ground state 1s, ⟨σv⟩ for capture
    that ends in annihilation without reaching 1s, and the rate at which 1s annihilates by any route. `annihilation` is
    Γ_dec/|ψ(0)|², an s level's decay width over its squared wave function at the origin.

    The level 2s has no dipole transition to 1s, so the two-photon transition is included. With the effective electric
    charge Q, the ground state's Coulomb coupling α₁, the reduced mass μ and the binding energies E_n,

        Γ(2s → 1s) = 1.32×10⁻³ (α Q²)² α₁⁶ μ,        Γ(1s → 2s) = Γ(2s → 1s) e^(−(E₁ − E₂)/T)
    """
    network = ladder.network(n, pair.photon_couplings, 0)[0].copy()
    if n > 1:
        (photon_coupling,), mu, (E_1, E_2) = pair.photon_couplings, pair.reduced_masses.item(), ladder.energies[0, :2]
        two_photons = _TWO_PHOTONS * photon_coupling**2 * (2 * E_1 / mu) ** 3 * mu  # E₁ is μα₁²/2.
        network[_2S, _1S] += two_photons
        network[_1S, _2S] += two_photons * np.exp((E_2 - E_1) / ladder.T[0])
    # Levels are removed from the front, and so 1s goes behind the others.
    order, ground_state = [*range(_2S, n), _1S, _FREE, _DECAYED], n - 1
    found = np.empty((3, len(annihilation), network.shape[-1]))
    for case, per_density in enumerate(annihilation):
        network[:n, _DECAYED] = ladder.densities[0, :n] * per_density
        links = network.take(order, axis=0).take(order, axis=1)
        remove_levels(links, ground_state)
        found[:, case] = links[_FREE, ground_state], links[_FREE, _DECAYED], links[ground_state, _DECAYED]
    return found

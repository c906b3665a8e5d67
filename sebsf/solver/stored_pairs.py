"""Prepares the rates of long-lived bound states (`bound_states/lasting.py`) for their Boltzmann equations.

Those equations are in `cosmology/stores.py`. A pair that is still bound at the final temperature counts as two X with
the probability

    P = b + (1 − b) e^(−Γ t₀),        b = (Γ'_a + Γ'_b)/Γ,        Γ = Γ_dec(1s) + Γ'_a + Γ'_b

Γ_dec is the width for annihilation, and Γ'_a that for the bound constituent a to decay into X, both in the vacuum. t₀
is the age of the universe. So a pair in which neither constituent can decay annihilates in the end, unless it outlives
the universe.
"""

import math

import numpy as np

from sebsf.bound_states.lasting import StoredTower
from sebsf.conversion.bound_constituents import bound_and_free_widths
from sebsf.conversion.widths import Widths
from sebsf.cosmology.populations import Groups, group_numbers, link_number
from sebsf.cosmology.stores import Stores
from sebsf.numerics.arrays import Floats
from sebsf.solver.thermal_history import ThermalHistory

_AGE_OF_THE_UNIVERSE = 4.35e17 / 6.582119569e-25  # This is t₀/ħ, in GeV⁻¹.
_LOG_OF_ZERO = math.log(1e-300)


def stores_of(
    towers: list[StoredTower],
    case: int,
    lam: float,
    history: ThermalHistory,
    widths: Widths,
    groups: Groups,
    log_shares: Floats,
    log_conversion: Floats,
) -> Stores:
    """Return the rates per time step at which long-lived bound states form, are ionized, annihilate and decay into X.

    The rates are for the coupled Boltzmann equations at the coupling `lam`, in which each such state has a yield of its
    own. Each entry of `towers` describes the ground state of one pair of particles with one total spin. Its arrays
    cover several couplings, and `case` is the index of `lam` among them.

    log_shares[species, step] is ln of each species' fraction of its gauge multiplet. log_conversion[pair of multiplets,
    step] is ln of the rate per step at which unbound particles of one multiplet convert into the other.
    """
    (mass_point,), (timeline,), group_of = history.mass_points, history.timelines.each, group_numbers(groups)
    if not towers:
        return Stores.none(len(timeline.T))
    log_duration, log_exposure = np.log(timeline.duration), np.log(history.exposure[0])
    layout, log_rates, survival, are_closed = [], [], [], []
    for tower in towers:
        a, b = tower.species
        # Within one species, both lines of the store take from the same yield, and so each has half.
        share = tower.share / 2 if a == b else tower.share
        capture = tower.log_capture[case] + math.log(share) + log_shares[a] + log_shares[b] + log_exposure
        rates = [capture, tower.log_ionization[case] + log_duration, tower.log_annihilation[case] + log_duration]
        converting = 0.0
        for species in tower.species:
            bound, free = bound_and_free_widths(
                mass_point.sector, widths, species, groups[0], lam, tower.binding_energy
            )
            converting += bound
            if bound > 0 and group_of[species] > 0:
                rates.append(log_conversion[link_number(group_of[species], 0)] + math.log(bound / free))
            else:
                rates.append(np.full(len(timeline.T), _LOG_OF_ZERO))
        layout.append((group_of[a], group_of[b], tower.first_step))
        log_rates.append(rates)
        survival.append(_survival(converting, tower.widths.item(case)))
        are_closed.append(converting == 0)
    return Stores(np.array(layout), np.array(log_rates), np.array(survival), are_closed)


def _survival(converting: float, annihilating: float) -> float:
    """Return the probability that a bound pair of mediators ends as two dark-matter particles, and does not annihilate.

    `converting` is the width in GeV for a constituent to decay into X, and `annihilating` that for annihilation. A pair
    that outlives the universe counts as surviving.
    """
    if not (width := converting + annihilating):
        return 1.0
    return (converting + annihilating * math.exp(-width * _AGE_OF_THE_UNIVERSE)) / width

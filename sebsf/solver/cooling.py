"""The rates along one timeline, and the yields that follow from them in chemical equilibrium."""

from copy import copy
from functools import cached_property
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from sebsf.bound_states.formation import BoundStates
from sebsf.conversion.equilibrium import EquilibriumTest
from sebsf.cosmology.boltzmann import evolve, freeze_out_times, relaxation
from sebsf.cosmology.origins import Origins
from sebsf.cosmology.populations import log_pair_weights
from sebsf.cosmology.timeline import Timeline
from sebsf.numerics.arrays import Floats
from sebsf.solver.pair_rates import EffectiveRates, PairRates
from sebsf.solver.physics import Effects, PointPhysics

THERMALISED = 5.0  # A yield that has forgotten its start by so many e-folds has been in equilibrium.


class Cooling:
    """A point's rates at each step of a timeline."""

    def __init__(self, physics: PointPhysics, timeline: Timeline, n_max: int) -> None:
        self.physics, self.timeline = physics, timeline
        self.rates = PairRates(physics, timeline.T, float(timeline.T[0]), n_max)
        self.populations = self.rates.populations
        self.log_weights = log_pair_weights(self.populations.log_fractions)
        self.log_equilibrium = self.populations.log_total - np.log(timeline.entropy)  # ln Y_eq
        self.exposure = timeline.entropy * timeline.duration  # It turns ⟨σv⟩ into a rate per step and per yield.

    def varied(self, physics: PointPhysics) -> "Cooling":
        """The same timeline, for a variation of the physics."""
        other = copy(self)
        other.physics, other.rates = physics, self.rates.varied(physics)
        for name in ("decay_rates", "equilibrium_test"):
            vars(other).pop(name, None)
        return other

    @cached_property
    def decay_rates(self) -> Floats:
        """Conversion by decays, as [link, power of λ, step]."""
        return self.physics.conversion.by_decays(self.timeline.T, self.populations)

    @cached_property
    def equilibrium_test(self) -> EquilibriumTest:
        """The test of whether conversion is fast enough for one equation."""
        return EquilibriumTest(self.physics.conversion, self.timeline, self.populations, self.decay_rates)

    def check_annihilation_ends(self, effects: Effects, reference_mass: float) -> None:
        """Raise `NoAnswerError` if the scheme for bound states leaves no relic."""
        if effects.scenario == "ionization_equilibrium":
            self.rates.bound_states(reference_mass).check_ionization_equilibrium_ends()


class Histories(NamedTuple):
    """The Boltzmann equations solved at some values of λ, each of which is a row. Steps are those of the timeline."""

    cooling: Cooling
    effects: Effects
    bound_states: BoundStates | None
    total: Floats  # [row, step]: the yield of all dark particles
    log_fractions: Floats  # [species, step]: its share of them. Rows that differ in it are histories of their own.
    bound_terms: Floats  # [row, tower, step]: the bound states' terms of ⟨σ_eff v⟩
    pair_terms: Floats | None = None  # [row, pair, step]: in chemical equilibrium, each pair's term of ⟨σ_eff v⟩

    @property
    def has_degenerate_flavours(self) -> bool:
        """Whether there are bound states of mediators that could bind coherently."""
        return self.bound_states is not None and self.bound_states.has_degenerate_flavours


class Solution(NamedTuple):
    """One row of the histories."""

    histories: Histories
    row: int
    lam: float
    omega_h2: float
    x_f: float  # It is infinite if the yield never leaves equilibrium.
    relaxation: float  # A departure of the total from equilibrium at the start has shrunk by so many e-folds.
    origins: Origins | None  # of the empty start

    @property
    def cooling(self) -> Cooling:
        """The rates and the timeline."""
        return self.histories.cooling

    @property
    def total(self) -> Floats:
        """The yield of all dark particles at each step."""
        return self.histories.total[self.row]

    @property
    def log_fractions(self) -> Floats:
        """Each species' share of them, as [species, step]."""
        return self.histories.log_fractions

    @property
    def is_thermal(self) -> bool:
        """Whether X has been in equilibrium."""
        return self.origins is None or self.origins.e_folds >= THERMALISED

    @property
    def freezes_out(self) -> bool:
        """Whether x_f means anything. A very light X decouples while it is relativistic, and has none."""
        return self.x_f <= self.histories.cooling.timeline.x_end and self.is_thermal


def in_equilibrium(cooling: Cooling, effects: Effects, lams: Floats) -> list[Solution]:
    """Solve one equation, which all species share."""
    m_X, timeline = cooling.physics.sector.m_X, cooling.timeline
    cooling.check_annihilation_ends(effects, m_X)
    bound = cooling.rates.bound(effects, lams, m_X)
    effective = EffectiveRates.of(cooling.rates.annihilation(effects.sommerfeld, lams), bound, cooling.log_weights)
    rates = effective.total * cooling.exposure
    yields = evolve(rates, cooling.log_equilibrium)
    omega_h2 = timeline.omega_h2(yields).tolist()
    x_f = freeze_out_times(yields, cooling.log_equilibrium, timeline.log_x).tolist()
    e_folds = relaxation(rates, cooling.log_equilibrium).tolist()
    log_fractions = cooling.populations.log_fractions
    histories = Histories(cooling, effects, bound.states, yields, log_fractions, effective.by_tower, effective.by_pair)
    return list(map(Solution, repeat(histories), count(), lams.tolist(), omega_h2, x_f, e_folds, repeat(None)))

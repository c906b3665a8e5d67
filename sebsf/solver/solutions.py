"""Solved Boltzmann equations, and the one equation of chemical equilibrium."""

from collections.abc import Sequence
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from sebsf.bound_states.formation import BoundStates
from sebsf.cosmology.boltzmann import evolve
from sebsf.cosmology.origins import Origins
from sebsf.cosmology.timeline import OMEGA_PER_YIELD, Timeline
from sebsf.dark_sector.batch import Cases
from sebsf.numerics.arrays import Floats, Ints
from sebsf.solver.effective_rates import EffectiveRates
from sebsf.solver.effects import Effects
from sebsf.solver.mass_point import MassPoint
from sebsf.solver.thermal_history import ThermalHistory, sampling_for

THERMALISED = 5.0  # A yield that has forgotten its start by so many e-folds has been in equilibrium.


class FreezeOut(NamedTuple):
    """The state of some cases in chemical equilibrium at their x_f."""

    steps: Ints  # [case]: the first step from x_f on
    pair_terms: Floats  # [case, pair]: each pair's term of ⟨σ_eff v⟩ at that step


class Evolution(NamedTuple):
    """The yields of some cases that were solved together."""

    history: ThermalHistory
    effects: Effects
    bound_states: BoundStates | None
    total: Floats  # [case, step]: the yield of all dark particles
    log_fractions: Floats  # [mass point, species, step]: each species' share of them
    bound_terms: Floats  # [case, tower, step]: the bound states' terms of ⟨σ_eff v⟩
    sigma_v: Floats  # [case, step]: the whole of ⟨σ_eff v⟩
    freeze_out: FreezeOut | None = None  # It is None without chemical equilibrium.
    trapped_share: float = (
        0.0  # At T_end, this share of the dark particles is in stored pairs that cannot decay into X.
    )


class Solution(NamedTuple):
    """One case of an evolution."""

    evolution: Evolution
    case: int
    place: int  # of its mass point in the history
    lam: float
    omega_h2: float
    x_f: float  # It is infinite if the yield never leaves equilibrium.
    x_end: float  # This is m_X/T_end.
    relaxation: float  # A departure of the total from equilibrium at the start has shrunk by so many e-folds.
    origins: Origins | None  # of the empty start

    @property
    def history(self) -> ThermalHistory:
        """The rates of its whole batch."""
        return self.evolution.history

    @property
    def mass_point(self) -> MassPoint:
        """The model at its masses."""
        return self.evolution.history.mass_points[self.place]

    @property
    def timeline(self) -> Timeline:
        """Its steps in temperature."""
        return self.evolution.history.timelines.each[self.place]

    @property
    def total(self) -> Floats:
        """The yield of all dark particles at each step."""
        return self.evolution.total[self.case, : len(self.timeline.T)]

    @property
    def final_yield(self) -> float:
        """The yield of dark matter today, which gives Ωh²."""
        return self.omega_h2 / (OMEGA_PER_YIELD * self.timeline.m_X)

    @property
    def log_fractions(self) -> Floats:
        """Each species' share of them, as [species, step]."""
        return self.evolution.log_fractions[self.place, :, : len(self.timeline.T)].copy()

    @property
    def is_thermal(self) -> bool:
        """Whether X has been in equilibrium."""
        return self.origins is None or self.origins.e_folds >= THERMALISED

    @property
    def freezes_out(self) -> bool:
        """Whether x_f means anything. A very light X decouples while it is relativistic, and has none."""
        return self.x_f <= self.x_end and self.is_thermal

    @property
    def has_degenerate_flavours(self) -> bool:
        """Whether there are bound states of mediators that could bind coherently."""
        bound_states = self.evolution.bound_states
        return bound_states is not None and bound_states.has_degenerate_flavours()[self.place]


def cases_of(solutions: Sequence[Solution]) -> Cases:
    """Return the mass points and the λ of solutions that share a thermal history."""
    return Cases(np.array([each.place for each in solutions]), np.array([each.lam for each in solutions]))


def in_equilibrium(history: ThermalHistory, effects: Effects, cases: Cases) -> list[Solution]:
    """Solve one equation for each case, which all species share."""
    places = cases.mass_points
    bound = history.rates.bound(effects, cases, sampling_for(effects))
    effective = EffectiveRates(history.rates.annihilation(effects, cases), bound, history.log_weights, places)
    rates = effective.total * history.exposure.take(places, axis=0)
    yields = evolve(rates, history.Y_eq, places)
    x_f, steps = history.freeze_out(yields, places)
    log_fractions, freeze_out = history.populations.log_fractions, FreezeOut(steps, effective.by_pair(steps))
    terms = effective.by_tower, effective.total
    evolution = Evolution(history, effects, bound.states, yields, log_fractions, *terms, freeze_out)
    omega_h2, x_end = history.timelines.omega_h2(yields, places), history.timelines.x_end[places]
    columns = places, cases.lams, omega_h2, x_f, x_end, history.relaxation(rates, places)
    return list(map(Solution, repeat(evolution), count(), *[column.tolist() for column in columns], repeat(None)))

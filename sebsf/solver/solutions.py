"""The classes that hold solutions of the Boltzmann equations, and the solver for standard freeze-out.

In standard freeze-out the dark species are in chemical equilibrium, so one equation describes their total yield.
"""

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
    """Where freeze-out falls on the temperature grid, and what each pair of dark species adds to ⟨σ_eff v⟩ there.

    Each array has one row per parameter point.
    """

    steps: Ints  # [case]: the first step from x_f on
    pair_terms: Floats  # [case, pair]: each pair's term of ⟨σ_eff v⟩ at that step


class Evolution(NamedTuple):
    """The yields Y = n/s against temperature, and the rates, of several parameter points that were solved together."""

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
    """The solution of the Boltzmann equations at one parameter point: Ωh², x_f = m_X/T at freeze-out, and the yields.

    The attribute `evolution` holds the yields of all the points that were solved together, and `case` is the index of
    this point among them.
    """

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
        """Return the input from which the Boltzmann equations were solved: the plasma and the rates at each T.

        The returned object covers a whole batch of parameter points (m_X, m_Y) whose rates were computed together.
        """
        return self.evolution.history

    @property
    def mass_point(self) -> MassPoint:
        """Return the model, evaluated at the masses and parameters for which the Boltzmann equations were solved."""
        return self.evolution.history.mass_points[self.place]

    @property
    def timeline(self) -> Timeline:
        """Return the grid of temperatures on which the Boltzmann equations of one parameter point were solved."""
        return self.evolution.history.timelines.each[self.place]

    @property
    def total(self) -> Floats:
        """Return the total yield Y = n/s of all dark particles at each temperature step."""
        return self.evolution.total[self.case, : len(self.timeline.T)]

    @property
    def final_yield(self) -> float:
        """Return the yield Y = n/s of dark matter today, as it follows from Ωh²."""
        return self.omega_h2 / (OMEGA_PER_YIELD * self.timeline.m_X)

    @property
    def log_fractions(self) -> Floats:
        """Return ln(n_i/n), where n_i/n is species i's fraction of all dark particles, as [species, temperature]."""
        return self.evolution.log_fractions[self.place, :, : len(self.timeline.T)].copy()

    @property
    def is_thermal(self) -> bool:
        """Tell whether dark matter was in equilibrium with the plasma at some time, unlike in freeze-in."""
        return self.origins is None or self.origins.e_folds >= THERMALISED

    @property
    def freezes_out(self) -> bool:
        """Tell whether dark matter was in equilibrium and left it before the final temperature, so that x_f exists.

        Very light dark matter decouples while it is relativistic. Its yield then stays at the equilibrium value, and it
        has no freeze-out time x_f.
        """
        return self.x_f <= self.x_end and self.is_thermal

    @property
    def has_degenerate_flavours(self) -> bool:
        """Tell whether bound states are included for mediators of equal mass and charges, whose flavours could mix."""
        bound_states = self.evolution.bound_states
        return bound_states is not None and bound_states.has_degenerate_flavours()[self.place]


def cases_of(solutions: Sequence[Solution]) -> Cases:
    """Return, for each solution of the Boltzmann equations, the index of its (m_X, m_Y) and its coupling λ.

    The index counts the mass values of a batch that was computed together, so all `solutions` must be from one batch.
    """
    return Cases(np.array([each.place for each in solutions]), np.array([each.lam for each in solutions]))


def in_equilibrium(history: ThermalHistory, effects: Effects, cases: Cases) -> list[Solution]:
    """Solve the Boltzmann equation for the total yield of dark species in chemical equilibrium, at each of `cases`.

    Each case is a parameter point: a coupling λ, and the index of one (m_X, m_Y) in `history`, which provides the
    plasma and the rates at each temperature for a batch of such masses.
    """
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

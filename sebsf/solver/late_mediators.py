"""Tests for two warning flags about mediators that survive long after freeze-out, either free or in bound states."""

import numpy as np

from sebsf.dark_sector.variations import STABLE_LEVELS
from sebsf.solver.effects import Effects
from sebsf.solver.outcomes import coupled_equations
from sebsf.solver.solutions import Solution
from sebsf.solver.tasks import Task

_QCD_TRANSITION = 0.15  # GeV. Below it a coloured relic annihilates anew (Kang, Luty and Nasri, hep-ph/0611322).
_NOTICEABLE = 0.01  # This is a share of the dark matter.


def is_partly_born_among_hadrons(solution: Solution) -> bool:
    """Tell whether over 1% of the dark matter comes from mediators that decay after the QCD transition, at 0.15 GeV."""
    timeline, mediators = solution.timeline, solution.mass_point.sector.mediators
    coloured = solution.total * np.exp(solution.log_fractions[mediators]).sum(axis=0)
    x = timeline.m_X / max(_QCD_TRANSITION, timeline.T_end)
    unborn, born = timeline.at(x, np.array([coloured, solution.total - coloured])).tolist()
    return min(unborn, solution.final_yield - born) > _NOTICEABLE * solution.final_yield


def rests_on_lasting_levels(effects: Effects, task: Task, solution: Solution) -> bool:
    """Tell whether over 1% of Ωh² from the coupled Boltzmann equations hinges on the fate of long-lived bound states.

    Two kinds are tested. The first are states that survive to the final temperature and whose constituents cannot
    decay. The second are states whose width is below the Hubble rate, but which the calculation treats as annihilating
    at once.
    """
    bound_states = solution.evolution.bound_states
    if solution.evolution.trapped_share > _NOTICEABLE:
        return True
    if bound_states is None or not bound_states.has_slow_towers_without_a_store(effects.scenario, solution.lam):
        return False
    without_them = coupled_equations(task.work, effects._replace(variation=STABLE_LEVELS), [task.lam])
    return without_them.omega_h2(X_share=0.0 if effects.starts_empty else 1.0) / solution.omega_h2 - 1 > _NOTICEABLE

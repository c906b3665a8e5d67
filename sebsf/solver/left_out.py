"""Estimates of how far Ωh² would move with two effects that the rates leave out. They serve the flags.

The forces of γ, Z, W and h, whose strength beside the gluon's is the ε of `bound_states/colourless_forces.py`, give

    δΩ/Ω = e^(−2wε) − 1

w is the share of ⟨σ_eff v⟩ at x_f that these forces enhance. The 2 was fitted, for this project, to numerical solutions
of the Schrödinger equation with Coulomb and Yukawa potentials. Over 40 cases it ranged from 1.5 to 2.8.

Off-shell final states add δ⟨σ_eff v⟩, by `annihilation/off_shell.py`. After x_f, d(1/Y)/dt = s ⟨σ_eff v⟩, and so

    δΩ/Ω = 1/(1 + Y(T_end) ∫ dt s δ⟨σ_eff v⟩) − 1

Each function takes solutions of one evolution, all of which freeze out.
"""

from collections.abc import Sequence

import numpy as np

from sebsf.annihilation.catalogue import annihilations
from sebsf.annihilation.off_shell import off_shell_changes
from sebsf.bound_states.colourless_forces import force_ratios
from sebsf.cosmology.populations import log_pair_weights
from sebsf.dark_sector.batch import Cases
from sebsf.numerics.arrays import Floats
from sebsf.numerics.grouping import places_by, taken
from sebsf.solver.solutions import Solution

_STRIDE = 4  # The integral over time takes every so many steps.
_LEAST_RATE_LEFT = 0.01  # A rough fold could take away more than there is. This share of 1/Y always stays.


def largest_shifts_by_colourless_forces(solutions: Sequence[Solution]) -> Floats:
    """Return the shift of each solution as if w were 1. This bound is far quicker than w itself."""
    return np.expm1(-2 * force_ratios(solutions[0].history.rates.batch, _cases(solutions)))


def shifts_by_colourless_forces(solutions: Sequence[Solution]) -> Floats:
    """Return δΩ/Ω of each solution."""
    ratios = force_ratios(solutions[0].history.rates.batch, _cases(solutions))
    return np.expm1(-2 * enhanced_shares(solutions) * ratios)


def enhanced_shares(solutions: Sequence[Solution]) -> Floats:
    """Return w: the share of the bound states, and of each mediator's annihilation with its own antiparticle."""
    evolution, (places, lams) = solutions[0].evolution, _cases(solutions)
    later_steps, towards_later = np.array([each.timeline.between_steps(each.x_f) for each in solutions]).T
    # These are indices that give arrays of [solution, the step before or after x_f, …].
    steps = later_steps.astype(np.int64)[:, None] + [-1, 0]
    places, cases = places[:, None], np.array([[each.case] for each in solutions])
    polynomials = evolution.history.rates.with_own_antiparticles(evolution.effects)[places, :, :, steps]
    sigma_v = (polynomials * lams[:, None, None, None] ** np.arange(polynomials.shape[-1])).sum(axis=-1)
    log_fractions = evolution.log_fractions[places, :, steps][..., solutions[0].mass_point.sector.mediators]
    enhanced = (sigma_v * np.exp(2 * log_fractions)).sum(axis=-1) + evolution.bound_terms[cases, :, steps].sum(axis=-1)
    before, after = (enhanced / evolution.sigma_v[cases, steps]).clip(min=0.0).T
    return before ** (1 - towards_later) * after**towards_later


def shifts_by_off_shell_states(solutions: Sequence[Solution]) -> Floats:
    """Return δΩ/Ω of each solution."""
    shifts = np.zeros(len(solutions))
    for rows in places_by([each.place for each in solutions]).values():
        shifts[rows] = _off_shell_at_one_mass_point(taken(solutions, rows))
    return shifts


def _off_shell_at_one_mass_point(solutions: Sequence[Solution]) -> Floats | float:
    """The changes of the rates are polynomials in λ, and so all these solutions share them."""
    first = solutions[0]
    sector, timeline, steps = first.mass_point.sector, first.timeline, slice(None, None, _STRIDE)
    catalogue = annihilations(sector.rules, first.mass_point.treatment)
    if not (changes := list(off_shell_changes(sector, catalogue, first.lam, timeline.T[steps]))):
        return 0.0
    exposure = _STRIDE * timeline.entropy[steps] * timeline.duration[steps]
    weights = exposure * np.exp(log_pair_weights(first.log_fractions[:, steps]))
    by_power: dict[int, Floats] = {}
    for pair, lam_power, sigma_v in changes:
        by_power[lam_power] = by_power.get(lam_power, 0.0) + sigma_v * weights[pair]
    lams, log_x_f = _cases(solutions).lams, np.log([each.x_f for each in solutions])
    added = np.zeros(len(solutions))
    for lam_power, rates in by_power.items():
        from_each_step_on = np.cumsum(rates[::-1])[::-1] - rates / 2
        added += lams**lam_power * np.interp(log_x_f, timeline.log_x[steps], from_each_step_on)
    final_yields = np.array([each.final_yield for each in solutions])
    return 1 / np.maximum(1 + final_yields * added, _LEAST_RATE_LEFT) - 1


def _cases(solutions: Sequence[Solution]) -> Cases:
    return Cases(np.array([each.place for each in solutions]), np.array([each.lam for each in solutions]))

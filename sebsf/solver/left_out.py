"""Estimates of how far Ωh² would move with two effects that the rates leave out. They serve the flags.

The forces of γ, Z, W and h, whose strength beside the gluon's is the ε of `bound_states/colourless_forces.py`, give

    δΩ/Ω = e^(−2wε) − 1

w is the share of ⟨σ_eff v⟩ at x_f that these forces enhance. The 2 was fitted, for this project, to numerical solutions
of the Schrödinger equation with Coulomb and Yukawa potentials. Over 40 cases it ranged from 1.5 to 2.8.

Off-shell final states add δ⟨σ_eff v⟩, by `annihilation/off_shell.py`. After x_f, d(1/Y)/dt = s ⟨σ_eff v⟩, and so

    δΩ/Ω = 1/(1 + Y(T_end) ∫ dt s δ⟨σ_eff v⟩) − 1

Each function takes solutions of one evolution. The shifts exist only for those that freeze out.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from sebsf.annihilation.catalogue import annihilations
from sebsf.annihilation.off_shell import may_be_near_thresholds, off_shell_changes
from sebsf.bound_states.colourless_forces import force_ratios
from sebsf.cosmology.populations import log_pair_weights
from sebsf.numerics.arrays import Floats
from sebsf.numerics.grouping import places_by, taken
from sebsf.solver.solutions import Solution, cases_of

_BAND = 0.10  # On a coannihilation strip, the band of Ωh² has about this half-width.
_NOTICEABLE = 0.02  # The fold is rough, and must catch every shift by 5%.
_STRIDE = 4  # The integral over time takes every so many steps.
_LEAST_RATE_LEFT = 0.01  # A rough fold could take away more than there is. This share of 1/Y always stays.


def colourless_forces_matter(solutions: Sequence[Solution]) -> list[bool]:
    """Tell for each solution whether the forces would lower Ωh² by more than its band."""
    # Most mediators stay within the band even with w = 1, which spares computing w.
    largest_shifts = np.expm1(-2 * force_ratios(solutions[0].history.rates.batch, cases_of(solutions)))
    rows = np.flatnonzero(largest_shifts < -_BAND).tolist()
    return _where_frozen_out(solutions, rows, lambda some: shifts_by_colourless_forces(some) < -_BAND)


def off_shell_states_matter(solutions: Sequence[Solution]) -> list[bool]:
    """Tell for each solution whether off-shell final states would move Ωh² noticeably."""
    may_be_near = may_be_near_thresholds(solutions[0].history.rates.batch)
    rows = [row for row, each in enumerate(solutions) if may_be_near[each.place]] if any(may_be_near) else []
    return _where_frozen_out(solutions, rows, lambda some: abs(shifts_by_off_shell_states(some)) > _NOTICEABLE)


def _where_frozen_out(
    solutions: Sequence[Solution], rows: list[int], test: Callable[[list[Solution]], NDArray[np.bool_]]
) -> list[bool]:
    """Apply a test to those of the rows that have an x_f. All other rows get False. With none, the list is empty."""
    if not (rows := [row for row in rows if solutions[row].freezes_out]):
        return []
    verdict = np.zeros(len(solutions), dtype=bool)
    verdict[rows] = test(taken(solutions, rows))
    return verdict.tolist()


def shifts_by_colourless_forces(solutions: Sequence[Solution]) -> Floats:
    """Return δΩ/Ω of each solution."""
    ratios = force_ratios(solutions[0].history.rates.batch, cases_of(solutions))
    return np.expm1(-2 * enhanced_shares(solutions) * ratios)


def enhanced_shares(solutions: Sequence[Solution]) -> Floats:
    """Return w: the share of the bound states, and of each mediator's annihilation with its own antiparticle."""
    evolution, (places, lams) = solutions[0].evolution, cases_of(solutions)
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
    lams, log_x_f = cases_of(solutions).lams, np.log([each.x_f for each in solutions])
    added = np.zeros(len(solutions))
    for lam_power, rates in by_power.items():
        from_each_step_on = np.cumsum(rates[::-1])[::-1] - rates / 2
        added += lams**lam_power * np.interp(log_x_f, timeline.log_x[steps], from_each_step_on)
    final_yields = np.array([each.final_yield for each in solutions])
    return 1 / np.maximum(1 + final_yields * added, _LEAST_RATE_LEFT) - 1

"""Estimates how far Ωh² would move with two effects that the rates leave out, in order to set warning flags.

The first is the attraction from γ, Z, W and h exchange. With its strength ε relative to the gluon's, from
`bound_states/colourless_forces.py`, it gives

    δΩ/Ω = e^(−2wε) − 1

w is the share of ⟨σ_eff v⟩ at freeze-out, x_f, that these forces enhance. The 2 was fitted, for this project, to
numerical solutions of the Schrödinger equation with Coulomb and Yukawa potentials. Over 40 cases it ranged from 1.5 to
2.8.

The second is off-shell final states, which add δ⟨σ_eff v⟩ as in `annihilation/off_shell.py`. After x_f the yield obeys
d(1/Y)/dt = s ⟨σ_eff v⟩, and so

    δΩ/Ω = 1/(1 + Y(T_end) ∫ dt s δ⟨σ_eff v⟩) − 1

Each function takes solutions that were computed together. The shifts exist only for those that freeze out.
"""

import math
from collections.abc import Sequence

import numpy as np

from sebsf.annihilation.catalogue import annihilations
from sebsf.annihilation.off_shell import may_be_near_thresholds, off_shell_changes
from sebsf.bound_states.colourless_forces import force_ratios
from sebsf.cosmology.populations import log_pair_weights
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.grouping import places_by, taken
from sebsf.solver.solutions import Solution, cases_of

_BAND = 0.10  # On a coannihilation strip, the band of Ωh² has about this half-width.
_NOTICEABLE = 0.02  # The fold is rough, and must catch every shift by 5%.
_STRIDE = 4  # The integral over time takes every so many steps.
_LEAST_RATE_LEFT = 0.01  # A rough fold could take away more than there is. This share of 1/Y always stays.


def colourless_forces_matter(solutions: Sequence[Solution]) -> list[bool]:
    """Tell whether the mediators' attraction by γ, Z, W and h exchange, if included, would lower Ωh² by over 10%.

    The list has one entry for each of `solutions` of the Boltzmann equations, but may be empty if all would be false.
    """
    ratios = _force_ratios(solutions)
    # Most mediators stay within the band even with w = 1, which spares computing w.
    if _shift(max(ratios), 1.0) >= -_BAND or not (rows := [i for i, each in enumerate(solutions) if each.freezes_out]):
        return []
    shares = dict(zip(rows, enhanced_shares(taken(solutions, rows)), strict=True))
    return [_shift(ratio, shares.get(row, 0.0)) < -_BAND for row, ratio in enumerate(ratios)]


def off_shell_states_matter(solutions: Sequence[Solution]) -> list[bool]:
    """Tell whether annihilation into off-shell particles, which is left out, would change Ωh² by over 2%.

    The list has one entry for each of `solutions` of the Boltzmann equations, but may be empty if all would be false.
    """
    if not any(may_be_near := may_be_near_thresholds(solutions[0].history.rates.batch)):
        return []
    rows = [row for row, each in enumerate(solutions) if may_be_near[each.place] and each.freezes_out]
    shifts = dict(zip(rows, shifts_by_off_shell_states(taken(solutions, rows)).tolist(), strict=True))
    return [abs(shifts.get(row, 0.0)) > _NOTICEABLE for row in range(len(solutions))]


def _force_ratios(solutions: Sequence[Solution]) -> list[float]:
    places, lams = [each.place for each in solutions], [each.lam for each in solutions]
    return force_ratios(solutions[0].history.rates.batch, places, lams)


def _shift(ratio: float, share: float) -> float:
    """Estimate the relative change of Ωh² if the mediators' attraction by γ, Z, W and h exchange were included.

    The estimate is e^(−2 × share × ratio) − 1, where `ratio` is the strength of these forces relative to the gluon's,
    and `share` is the fraction of ⟨σ_eff v⟩ that they enhance.
    """
    return math.expm1(-2 * share * ratio)


def enhanced_shares(solutions: Sequence[Solution]) -> list[float]:
    """Return the fraction of ⟨σ_eff v⟩ at freeze-out that an extra attraction between mediators Y and Ȳ would enhance.

    That is the part from bound states, and from each mediator's annihilation with its own antiparticle. There is one
    value for each of `solutions` of the Boltzmann equations.
    """
    evolution, history = solutions[0].evolution, solutions[0].history
    rates = history.rates.annihilation_and_like_sign(evolution.effects)
    mediators = np.array(solutions[0].mass_point.sector.mediators)
    totals = evolution.log_fractions, evolution.bound_terms, evolution.sigma_v
    cases, x_f = np.array([each.case for each in solutions]), np.array([each.x_f for each in solutions])
    return _enhanced_shares(
        *rates, mediators, *totals, history.timelines.log_x, *cases_of(solutions), cases, x_f
    ).tolist()


@compiled
def _enhanced_shares(
    annihilation: Floats,
    like_sign: Floats,
    mediators: Ints,
    log_fractions: Floats,
    bound_terms: Floats,
    sigma_v: Floats,
    log_x: Floats,
    places: Ints,
    lams: Floats,
    cases: Ints,
    x_f: Floats,
) -> Floats:
    """Return for each point the fraction of ⟨σ_eff v⟩ at freeze-out from bound states and from Y Ȳ annihilation.

    The logarithm of this fraction is interpolated between the two time steps around x_f. The Y Ȳ cross section is that
    of all mediator pairs (`annihilation`) minus that of Y Y and Ȳ Ȳ (`like_sign`).
    """
    shares = np.ones(len(cases))
    for row in range(len(cases)):
        i, case, log_x_f, later = places[row], cases[row], math.log(x_f[row]), 1
        while later + 1 < log_x.shape[1] and log_x[i, later] < log_x_f:
            later += 1
        for step in range(later - 1, later + 1):
            enhanced = bound_terms[case, 0, step] + bound_terms[case, 1, step]
            for mediator in mediators:
                pair, weight = mediator * (mediator + 3) // 2, math.exp(2 * log_fractions[i, mediator, step])
                for power in range(like_sign.shape[2]):
                    with_antiparticle = annihilation[i, pair, power, step] - like_sign[i, pair, power, step]
                    enhanced += weight * with_antiparticle * lams[row] ** power
            nearness = 1 - abs(log_x_f - log_x[i, step]) / (log_x[i, later] - log_x[i, later - 1])
            shares[row] *= (max(enhanced, 0.0) / sigma_v[case, step]) ** nearness
    return shares


def shifts_by_off_shell_states(solutions: Sequence[Solution]) -> Floats:
    """Estimate the relative change of Ωh² if annihilation into off-shell particles were included.

    There is one value for each of `solutions`, which are solutions of the Boltzmann equations without that process.
    """
    shifts = np.zeros(len(solutions))
    for rows in places_by([each.place for each in solutions]).values():
        shifts[rows] = _off_shell_at_one_mass_point(taken(solutions, rows))
    return shifts


def _off_shell_at_one_mass_point(solutions: Sequence[Solution]) -> Floats | float:
    """Estimate the relative change of Ωh² if annihilation into off-shell particles were included, for each solution.

    These solutions of the Boltzmann equations must differ only in the coupling λ, so that the changes of the rates are
    computed once, as polynomials in λ. The result is 0 if no annihilation channel is near its threshold.
    """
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

"""Computes the detailed tables for one parameter point: ⟨σ_eff v⟩ and the yields against m_X/T, and the tree-level σ.

A value that does not exist is NaN, which Parquet stores as null. The `status` of its row says why.
"""

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise

import numpy as np

from sebsf.annihilation.averages import check_finite
from sebsf.annihilation.tree_level import every_cross_section
from sebsf.bound_states.sampling import Sampling
from sebsf.cosmology.populations import log_pair_weights
from sebsf.dark_sector.batch import Cases
from sebsf.dark_sector.reach import REACHES
from sebsf.errors import NoAnswerError, StatusKind
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.numerics.arrays import Floats
from sebsf.results import OK, RATE_COLUMNS, YIELD_COLUMNS, Columns
from sebsf.solver.effective_rates import EffectiveRates
from sebsf.solver.effects import Effects
from sebsf.solver.mass_point import MassPoint, reaches
from sebsf.solver.outcomes import outcomes
from sebsf.solver.pair_rates import PairRates
from sebsf.solver.tasks import SharedWork, Task

_TEMPERATURES_AT_ONCE = 512
_TYPICAL_X_F = 25.0
_X_BANDS = (0.01, 1.0, 8.0, math.inf)  # Each has its own energy range, so that no x depends on the others asked for.


def rate_columns(model: Model, point: Point, x: Sequence[float], extensions: Extensions) -> Columns:
    """Return a table of the effective cross section ⟨σ_eff v⟩ in GeV⁻² at each x = m_X/T, in chemical equilibrium.

    Besides the total, it has the parts from annihilation and from bound states.
    """
    mass_point_for, xs = cache(partial(MassPoint, model, point, extensions)), np.array(x, dtype=float)
    every_reach = reaches(model, extensions, is_coupled=False)
    values = np.full((len(RATE_COLUMNS), len(x)), np.nan)
    reasons: dict[int, str] = {}
    rising = np.argsort(xs)
    for hottest, coldest in pairwise(_X_BANDS):
        band = rising[(hottest <= xs[rising]) & (xs[rising] < coldest)]
        for start in range(0, len(band), _TEMPERATURES_AT_ONCE):
            left = band[start : start + _TEMPERATURES_AT_ONCE].tolist()
            try:
                for reach in every_reach:  # Each x gets the narrowest reach that is enough for it.
                    if left:
                        values[:, left] = _rates(mass_point_for(reach), point, xs[left], hottest)
                        left = [
                            i for i in left if not mass_point_for(reach).sector.reaches_enough(xs[i], values[-1, i])
                        ]
            except NoAnswerError as error:
                values[:, left] = np.nan
                reasons |= dict.fromkeys(left, str(error))
    overflow = f"{StatusKind.OVERFLOW}: the rate is beyond 1e308 GeV⁻²"
    status = [OK if is_finite else reasons.get(i, overflow) for i, is_finite in enumerate(np.isfinite(values[-1]))]
    values[~np.isfinite(values)] = np.nan
    return {"x": xs.tolist(), **dict(zip(RATE_COLUMNS, values.tolist(), strict=True)), "status": status}


def _rates(mass_point: MassPoint, point: Point, x: Floats, lowest_x: float) -> Floats:
    """Return ⟨σ_eff v⟩ at the increasing values x = m_X/T, none of which is below `lowest_x`, as an array [part, x].

    The four parts are annihilation, bound states of spin 0, bound states of other spins, and the total.
    """
    effects, case, m_X = Effects.of(point), Cases.of_one_mass_point([point.lam or 0.0]), mass_point.sector.m_X
    rates = _pair_rates(mass_point, m_X / x, m_X / lowest_x, effects.n)
    log_weights = log_pair_weights(rates.populations.log_fractions)
    annihilation, bound = rates.annihilation(effects, case), rates.bound(effects, case, Sampling.EVERY_T)
    effective = EffectiveRates(annihilation, bound, log_weights, case.mass_points)
    return np.concatenate([effective.annihilation, effective.by_tower[0], effective.total])


def _pair_rates(mass_point: MassPoint, T: Floats, T_high: float, n_max: int) -> PairRates:
    check_finite(mass_point.sector, T_high)
    return PairRates([mass_point], [T], np.array([T_high]), n_max)


def yield_columns(model: Model, point: Point, extensions: Extensions) -> Columns:
    """Solve the Boltzmann equations at a point, and return a table of the yields Y = n/s against x = m_X/T.

    It has a row for each temperature step, and a last one for the final temperature T_end.
    """
    effects = Effects.of(point)
    (solution,) = outcomes([Task(SharedWork(model, point, extensions, effects.n), point.lam or 0.0)], effects)
    if isinstance(solution, NoAnswerError):
        return {**{name: [math.nan] for name in ("x", *YIELD_COLUMNS)}, "status": [str(solution)]}
    timeline = solution.timeline
    is_coloured = np.array([species.is_coloured for species in solution.mass_point.sector.species])
    log_total = np.log(solution.total)
    parts = [log_total + np.logaddexp.reduce(solution.log_fractions[part]) for part in (~is_coloured, is_coloured)]
    logarithms = np.array([log_total, solution.history.log_Y_eq[solution.place], *parts])
    before_end, x_end = math.ceil(timeline.end), timeline.m_X / timeline.T_end
    x = [*timeline.x[:before_end].tolist(), x_end]
    values = np.exp(np.column_stack([logarithms[:, :before_end], timeline.at(x_end, logarithms)]))
    return {"x": x, **dict(zip(YIELD_COLUMNS, values.tolist(), strict=True)), "status": [OK] * len(x)}


def gauge_dependent_channels(model: Model, point: Point) -> dict[str, float]:
    """Return the annihilation channels that violate gauge invariance at m_X/T = 25, a typical time of freeze-out.

    Each channel's name is mapped to its gauge-dependent part, as a fraction of the rate of its initial pair.
    """
    mass_point = MassPoint(model, point, Extensions(), REACHES[0])
    lam, T = point.lam or 0.0, mass_point.sector.m_X / _TYPICAL_X_F
    rates = _pair_rates(mass_point, np.array([T]), T, 0)
    tree_level = rates.annihilation(Effects(sommerfeld=False, scenario="none", n=0), Cases.of_one_mass_point([lam]))
    terms = tree_level * np.exp(log_pair_weights(rates.populations.log_fractions))
    return mass_point.gauge_dependence.broken_channels(terms.ravel(), lam)


def cross_section_columns(model: Model, point: Point, p_cm: float, alpha_s: float | None) -> Columns:
    """Return a table of the tree-level cross section of each open annihilation channel, in GeV⁻².

    `p_cm` is the initial momentum in the centre-of-mass frame. If `alpha_s` is None, it is taken at (m₁ + m₂)/2.
    """
    sector = MassPoint(model, point, Extensions()).sector
    is_literal = [particle.computed_decays == "thermal" for particle in sector.rules.particles]
    sector.numbers.widths[np.flatnonzero(is_literal)] = 0.0
    names = [particle.name for particle in sector.rules.particles]
    every = every_cross_section(sector, p_cm, point.lam or 0.0, alpha_s)
    sigmas = dict(sorted((process, sigma) for process, sigma in every if not sigma <= 0))
    on_shell = f"{StatusKind.DIVERGENT}: the exchanged particle goes on shell"
    return {
        "initial": [f"{names[a]} {names[b]}" for a, b, _, _ in sigmas],
        "final": [f"{names[c]} {names[d]}" for _, _, c, d in sigmas],
        "sigma": list(sigmas.values()),
        "status": [on_shell if math.isnan(sigma) else OK for sigma in sigmas.values()],
    }

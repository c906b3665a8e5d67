"""Decides which warning flags a result gets. A flag says that an assumption of the calculation may fail at that point.

Each flag has a function of its own name here. The messages that users see are in `results/flags.py`.
"""

from collections.abc import Callable, Sequence
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from sebsf.conversion.chemistry import groups_of
from sebsf.conversion.equilibrium import lingers_beyond_reach, shortfalls_of_decays
from sebsf.conversion.head_start import head_start
from sebsf.conversion.warmth import warm_mass
from sebsf.conversion.widths import HBAR_C
from sebsf.cosmology.populations import log_pair_weights
from sebsf.dark_sector.batch import Cases
from sebsf.dark_sector.variations import COHERENT
from sebsf.inputs.settings import PERTURBATIVE_LIMIT, Point
from sebsf.models.imported.quartics import scalars_without_quartic
from sebsf.models.theory import LAM, Model
from sebsf.numerics.grouping import taken
from sebsf.results.flags import FLAGS
from sebsf.solver.channels import channel_shares
from sebsf.solver.effects import Effects
from sebsf.solver.late_mediators import is_partly_born_among_hadrons, rests_on_lasting_levels
from sebsf.solver.left_out import colourless_forces_matter, off_shell_states_matter
from sebsf.solver.mass_point import MassPoint
from sebsf.solver.outcomes import coupled_equations, omega_h2_of, outcomes
from sebsf.solver.solutions import THERMALISED, Solution, cases_of
from sebsf.solver.tasks import Task

_LAMBDA_QCD = 0.2  # GeV
_SMALL_SPLITTING = 1.0 - 1e-8  # GeV; m_Y − m_X is rounded, and 1 GeV itself is not small.
_NUCLEOSYNTHESIS = 0.1 * 299792458.0  # This is cτ in metres for τ = 0.1 s.
_WIDE = 0.5  # Γ/m
_THERMALLY_OPEN = 0.9  # At freeze-out, a pair can make particles that are heavier by the inverse of this.
_NOTICEABLE, _COHERENCE_MATTERS, _UNCONVERGED = 0.01, 0.02, 0.05  # These are shares of Ωh².
_LYMAN_ALPHA = 5.3  # keV. This is the lower limit on a thermal relic's mass (Iršič et al., arXiv:1702.01764).
_UNITARY_DELTA = 0.001 - 1e-12  # δ is rounded, and 0.001 itself is safe.


class Evidence(NamedTuple):
    """The data that decide which warning flags some parameter points get: masses, mediator widths and solutions.

    The solutions are those of the Boltzmann equations. Either all of the points were solved in one batch, or none of
    them has a solution.
    """

    model: Model
    effects: Effects
    point: Point  # It is that of one row, and has the settings of all.
    tasks: list[Task]
    mass_points: list[MassPoint]
    # By mediator, its width in each row, or None if it has no open decay. This is empty if λ is not known.
    widths: dict[int, list[float | None]]
    solutions: list[Solution]  # There is one for each row, or none at all.
    are_among_several: list[bool]


Verdict = bool | list[bool]  # It holds for all rows, or is given for each.
Test = Callable[[Evidence], Verdict]
_TESTS: dict[str, Test] = {}
_OF_THE_SOLVER = [name for name, flag in FLAGS.items() if not flag.is_of_a_later_step]


def flags_of(evidence: Evidence) -> list[list[str]]:
    """Return for each parameter point in `evidence` its warning flags, which name assumptions that may fail there."""
    by_row: list[list[str]] = [[] for _ in evidence.tasks]
    for name in _OF_THE_SOLVER:
        if verdict := _TESTS[name](evidence):
            for flags in compress(by_row, verdict) if isinstance(verdict, list) else by_row:
                flags.append(name)
    return by_row


def _flag(test: Test) -> Test:
    """Register the decorated function as the test for the warning flag that has the function's name."""
    _TESTS[test.__name__] = test
    return test


def _flag_of_the_empty_start(test: Callable[[Effects, Task, Solution], bool]) -> Test:
    """Register the decorated function as the test for a warning flag that applies only to freeze-in.

    The flag has the function's name. The function is called for each solution that starts with no dark matter.
    """

    def for_each_row(evidence: Evidence) -> Verdict:
        rows = zip(evidence.tasks, evidence.solutions, strict=False)
        return evidence.effects.starts_empty and [test(evidence.effects, task, solution) for task, solution in rows]

    _TESTS[test.__name__] = for_each_row
    return for_each_row


@_flag
def out_of_equilibrium(evidence: Evidence) -> Verdict:
    solutions = evidence.solutions
    if not (solutions and evidence.model.describes_conversion and (freeze_out := solutions[0].evolution.freeze_out)):
        return False
    history, sector, chosen = solutions[0].history, evidence.mass_points[0].sector, [each.case for each in solutions]
    cases = cases_of(solutions)
    steps, pair_terms = freeze_out.steps.take(chosen), freeze_out.pair_terms.take(chosen, axis=0)
    along_the_timelines = history.timelines, history.populations, history.decay_rates(1.0)
    failed = [False] * len(solutions)
    # Scatterings take far longer to compute, so they are counted only where decays fall short.
    for row, group, T, rate in shortfalls_of_decays(groups_of(sector), *along_the_timelines, cases, steps, pair_terms):
        scatterings = evidence.mass_points[row].scatterings(1.0, 1.0)
        failed[row] = failed[row] or not scatterings.are_as_fast_as(rate, group, solutions[row].lam, T)
    if not sector.rules.in_reach:
        return failed
    return [
        has_failed or lingers_beyond_reach(each.mass_point.sector, each.lam, each.timeline.hubble[step])
        for has_failed, each, step in zip(failed, solutions, steps, strict=True)
    ]


@_flag
def shallow_levels(evidence: Evidence) -> Verdict:
    if not (evidence.solutions and (bound_states := evidence.solutions[0].evolution.bound_states)):
        return False
    shallowest = bound_states.shallowest(evidence.effects.n)
    return [shallowest[solution.place] < _LAMBDA_QCD for solution in evidence.solutions]


@_flag
def small_splitting(evidence: Evidence) -> Verdict:
    return [each.sector.m_Y - each.sector.m_X < _SMALL_SPLITTING for each in evidence.mass_points]


@_flag
def large_coupling(evidence: Evidence) -> Verdict:
    return LAM in evidence.model.coordinates and [task.lam > PERTURBATIVE_LIMIT for task in evidence.tasks]


@_flag
def decay_closed(evidence: Evidence) -> Verdict:
    return _for_any_mediator([[width is None for width in widths] for widths in evidence.widths.values()])


@_flag
def late_decay(evidence: Evidence) -> Verdict:
    narrowest = HBAR_C / _NUCLEOSYNTHESIS
    return _for_any_mediator(
        [[width is not None and width < narrowest for width in widths] for widths in evidence.widths.values()]
    )


@_flag
def wide_mediator(evidence: Evidence) -> Verdict:
    masses = [each.sector.masses for each in evidence.mass_points]
    return _for_any_mediator(
        [
            [(width or 0.0) > _WIDE * mass[mediator] for width, mass in zip(widths, masses, strict=True)]
            for mediator, widths in evidence.widths.items()
        ]
    )


def _for_any_mediator(by_mediator: list[list[bool]]) -> list[bool]:
    return list(map(any, zip(*by_mediator, strict=True)))


@_flag
def freeze_in(evidence: Evidence) -> Verdict:
    effects, rows = evidence.effects, zip(evidence.tasks, evidence.solutions, strict=False)
    return effects.is_coupled and not effects.starts_empty and [_start_matters(effects, *row) for row in rows]


def _start_matters(effects: Effects, task: Task, solution: Solution) -> bool:
    def differs(omega_h2: float) -> bool:
        return abs(omega_h2 / solution.omega_h2 - 1) > _NOTICEABLE

    # The first two starts are at x = 1. They overstate the effect of the third, and need few new rates.
    mass_point, (widths,) = solution.mass_point, solution.history.widths(1.0)
    equations = coupled_equations(task.work, effects, [task.lam])
    return (
        differs(equations.omega_h2(X_share=0.0))
        and differs(
            equations.omega_h2(head_start(mass_point.sector, widths, mass_point.scatterings(1.0, 1.0), task.lam))
        )
        and differs(_from_the_empty_start(task, effects._replace(starts_empty=True)))
    )


def _from_the_empty_start(task: Task, effects: Effects) -> float:
    return coupled_equations(task.work, effects, [task.lam]).omega_h2(X_share=0.0)


@_flag
def several_solutions(evidence: Evidence) -> Verdict:
    return evidence.are_among_several


@_flag
def hadronic_decay(evidence: Evidence) -> Verdict:
    return evidence.effects.is_coupled and list(map(is_partly_born_among_hadrons, evidence.solutions))


@_flag_of_the_empty_start
def reheating(effects: Effects, task: Task, solution: Solution) -> bool:
    assert solution.origins is not None
    born_early = solution.timeline.at(2 * solution.timeline.x[0], solution.origins.surviving)
    # If reheating comes after the freeze-out of Y, its first abundance is remembered too.
    return bool(born_early > _NOTICEABLE) or solution.relaxation < THERMALISED


@_flag_of_the_empty_start
def unconverged_levels(effects: Effects, task: Task, solution: Solution) -> bool:
    if effects.n < 2:
        return False
    halved = _from_the_empty_start(task, effects._replace(n=effects.n // 2))
    return abs(halved / solution.omega_h2 - 1) > _UNCONVERGED


@_flag
def lasting_levels(evidence: Evidence) -> Verdict:
    effects, solutions = evidence.effects, evidence.solutions
    if not (solutions and (bound_states := solutions[0].evolution.bound_states)):
        return False
    if effects.is_coupled:
        return [rests_on_lasting_levels(effects, *row) for row in zip(evidence.tasks, solutions, strict=True)]
    return bound_states.may_last_while_abundant() and bound_states.lasts_while_abundant(cases_of(solutions)).tolist()


@_flag_of_the_empty_start
def warm(effects: Effects, task: Task, solution: Solution) -> bool:
    widths, yields = solution.history.widths(1.0)[solution.place], solution.total * np.exp(solution.log_fractions)
    mass = warm_mass(solution.mass_point.sector, widths, solution.lam, solution.timeline, yields)
    return mass is not None and mass < _LYMAN_ALPHA


@_flag
def unitarity(evidence: Evidence) -> Verdict:
    if not (evidence.solutions and (bound_states := evidence.solutions[0].evolution.bound_states)):
        return False
    beyond_triplets = bound_states.binds_beyond_triplets()
    return any(beyond_triplets) and [
        beyond_triplets[solution.place] and each.sector.m_Y / each.sector.m_X - 1 < _UNITARY_DELTA
        for each, solution in zip(evidence.mass_points, evidence.solutions, strict=True)
    ]


@_flag
def degenerate_flavours(evidence: Evidence) -> Verdict:
    if not (evidence.solutions and (bound_states := evidence.solutions[0].evolution.bound_states)):
        return False
    has_any = bound_states.has_degenerate_flavours()
    if not (rows := [row for row, solution in enumerate(evidence.solutions) if has_any[solution.place]]):
        return False
    verdict = [False] * len(evidence.solutions)
    coherent = outcomes(taken(evidence.tasks, rows), evidence.effects._replace(variation=COHERENT))
    for row, omega_h2 in zip(rows, map(omega_h2_of, coherent), strict=True):
        verdict[row] = (
            omega_h2 is not None and abs(omega_h2 / evidence.solutions[row].omega_h2 - 1) > _COHERENCE_MATTERS
        )
    return verdict


@_flag
def radiative_missing(evidence: Evidence) -> Verdict:
    # Whether the formulas hold depends on the couplings, which are the same for many rows.
    by_mass_point = {each: each.radiative(1.0) for each in set(evidence.mass_points) if evidence.solutions}
    incomplete = {each: terms for each, terms in by_mass_point.items() if terms and not terms.are_complete}
    return bool(incomplete) and [
        mass_point in incomplete and each.freezes_out and _would_matter(incomplete[mass_point].missing(each.lam), each)
        for mass_point, each in zip(evidence.mass_points, evidence.solutions, strict=True)
    ]


def _would_matter(sigma_v: float, solution: Solution) -> bool:
    # After x_f, an s wave adds ∫ dt s σv (Y_X/Y)² to 1/Y.
    after = slice(solution.timeline.step_after(solution.x_f), len(solution.total))
    X_share2 = np.exp(2 * solution.log_fractions[solution.mass_point.sector.lightest, after])
    exposure = solution.history.exposure[solution.place, after]
    return bool(sigma_v * (exposure * X_share2).sum() * solution.total[-1] > _NOTICEABLE)


@_flag
def gauge_dependent(evidence: Evidence) -> Verdict:
    return evidence.model.is_imported and [
        solution.freezes_out and _breaks_gauge_invariance(solution) for solution in evidence.solutions
    ]


def _breaks_gauge_invariance(solution: Solution) -> bool:
    step, case = solution.timeline.step_after(solution.x_f), Cases.of_one_mass_point([solution.lam], solution.place)
    terms = solution.history.rates.annihilation(solution.evolution.effects, case)[0, :, step]
    terms = terms * np.exp(log_pair_weights(solution.log_fractions.take([step], axis=1))).ravel()
    return bool(solution.mass_point.gauge_dependence.broken_channels(terms, solution.lam))


@_flag
def quartic_missing(evidence: Evidence) -> Verdict:
    table = evidence.mass_points[0].sector.theory.table
    if not (evidence.model.is_imported and (lacking := scalars_without_quartic(table))):
        return False
    return [each.freezes_out and _share_of_missing_quartics(lacking, each) > _NOTICEABLE for each in evidence.solutions]


def _share_of_missing_quartics(lacking: Sequence[str], solution: Solution) -> float:
    theory = solution.mass_point.sector.theory
    M_h, *masses = (theory.masses[theory.table.index[name]] for name in ("h", *lacking))
    scalars = [name for name, mass in zip(lacking, masses, strict=True) if mass > _THERMALLY_OPEN * M_h]
    # By Goldstone equivalence the true h h is about as large as Z Z, however small the model makes it.
    channels = [f"{a} {b} -> {final}" for a, b in product(scalars, repeat=2) for final in ("h h", "Z Z")]
    shares = channel_shares(solution)
    return sum(shares.get(name, 0.0) for name in channels)


@_flag
def colourless_force(evidence: Evidence) -> Verdict:
    has_potentials = evidence.effects.sommerfeld or evidence.effects.binds
    return has_potentials and bool(evidence.solutions) and colourless_forces_matter(evidence.solutions)


@_flag
def off_shell(evidence: Evidence) -> Verdict:
    return bool(evidence.solutions) and off_shell_states_matter(evidence.solutions)

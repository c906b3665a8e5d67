"""Solves the Boltzmann equations for a list of tasks, each of which is one parameter point (masses and coupling λ).

The outcome of a task is its solution, or a `NoAnswerError` that says why it has no relic density.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from sebsf.annihilation.averages import check_finite
from sebsf.cosmology.timeline import Timeline
from sebsf.dark_sector.batch import Cases
from sebsf.dark_sector.reach import EVERYTHING
from sebsf.errors import InputError, NoAnswerError, StatusKind
from sebsf.inputs.point import reheating_temperature
from sebsf.numerics.grouping import places_by, taken
from sebsf.solver.coupled import CoupledEquations
from sebsf.solver.effects import Effects
from sebsf.solver.mass_point import MassPoint, reaches
from sebsf.solver.solutions import THERMALISED, Solution, in_equilibrium
from sebsf.solver.tasks import SharedWork, Task
from sebsf.solver.thermal_history import ThermalHistory

_EARLY_START, _LATE_START = 1.0, 8.0  # These are values of x.
_REHEATING = None  # As a start, this stands for T_R.
_SAFE_LATE_START = (
    15.0  # A late start is safe if annihilation damps an error in the initial yield by this many e-folds.
)
_MEDIATOR_FROZEN_OUT = 40.0  # By this m_Y/T, Y has left equilibrium.
Outcome = Solution | NoAnswerError
Place = tuple[ThermalHistory, int]  # This is a batch, and a mass point's place in it.


def outcomes(tasks: Sequence[Task], effects: Effects, ceiling: float = math.inf) -> list[Outcome]:
    """Solve the Boltzmann equations at each point in `tasks`, and return its solution or the reason why it has none.

    To save time, a solution whose Ωh² is above `ceiling` may be inaccurate. In a large dark sector, heavy pairs of
    particles that hardly contribute to coannihilation are left out. This is decided for each point separately, so that
    its result does not depend on the other points.
    """
    if effects.is_coupled:
        return _coupled(tasks, effects)
    narrowest, *wider = reaches(tasks[0].work.model, tasks[0].work.extensions, is_coupled=False)
    found, left = _in_equilibrium(tasks, effects, narrowest, ceiling), list(range(len(tasks)))
    for reach in wider:
        if left := [i for i in left if _needs_a_wider_reach(found[i])]:
            for i, outcome in zip(left, _in_equilibrium(taken(tasks, left), effects, reach, ceiling), strict=True):
                found[i] = outcome
    return found


def coupled_equations(work: SharedWork, effects: Effects, lams: list[float]) -> CoupledEquations:
    """Return the coupled Boltzmann equations, without chemical equilibrium, at one (m_X, m_Y) for each λ in `lams`.

    `work` holds the masses and caches their rates. `NoAnswerError` is raised if there can be no relic density at these
    masses. Different masses are not batched here, because nearly all the time is spent in compiled code, and a batch
    would be no faster.
    """
    start = _REHEATING if effects.starts_empty else _EARLY_START
    place = _places([work], EVERYTHING, start, is_alone=True)[work]
    if isinstance(place, NoAnswerError):
        raise NoAnswerError(place.kind, place.reason)
    history, _ = place
    if reason := history.without_relic(effects).get(0):
        raise NoAnswerError(reason.kind, reason.reason)
    key = effects, tuple(lams)
    if work.latest_equations is None or work.latest_equations[0] != key:
        work.latest_equations = key, CoupledEquations(history, effects, lams)
    return work.latest_equations[1]


def rough_omega_h2(work: SharedWork, effects: Effects, lams: list[float]) -> list[float]:
    """Return a quick estimate of Ωh² from the coupled Boltzmann equations, good to a few per cent, for each coupling.

    An entry is NaN if that coupling has no relic density. The list is empty if no estimate can be made.
    """
    with suppress(InputError, NoAnswerError, ArithmeticError):
        if not work.mass_point(EVERYTHING).is_for_one_lam:
            solutions = coupled_equations(work, effects, lams).solutions(is_rough=True)
            return [omega_h2_of(_judged(solution)) or math.nan for solution in solutions]
    return []


def omega_h2_of(outcome: Outcome) -> float | None:
    """Return Ωh² from the outcome of solving the Boltzmann equations, or None if that outcome is an error."""
    return outcome.omega_h2 if isinstance(outcome, Solution) else None


def _coupled(tasks: Sequence[Task], effects: Effects) -> list[Outcome]:
    found: dict[int, Outcome] = {}
    for work, rows in places_by(task.work for task in tasks).items():
        try:
            solutions = coupled_equations(work, effects, [tasks[row].lam for row in rows]).solutions()
            found.update(zip(rows, map(_judged, solutions), strict=True))
        except NoAnswerError as error:
            found |= dict.fromkeys(rows, error.with_traceback(None))  # Its frames would keep the work in memory.
    return [found[row] for row in range(len(tasks))]


def _in_equilibrium(tasks: Sequence[Task], effects: Effects, reach: float, ceiling: float) -> list[Outcome]:
    """Solve the Boltzmann equation of standard freeze-out for each point, and return its solution or why it has none.

    To save time, the integration first starts from equilibrium at m_X/T = 8. It is repeated from m_X/T = 1 if
    annihilation is too slow to erase that initial condition, unless Ωh² is above `ceiling`, beyond which the caller
    needs no accurate value.

    `reach` is a cutoff on coannihilation, which includes only dark pairs with m_a + m_b ≤ (2 + reach) m_X.
    """
    found: list[Any] = [None] * len(tasks)
    ends_late = {
        work: work.mass_point(reach).sector.m_X / work.point.T_end > 2 * _LATE_START
        for work in {task.work for task in tasks}
    }
    late = [row for row, task in enumerate(tasks) if ends_late[task.work]]
    for row, outcome in zip(late, _from_start(taken(tasks, late), effects, reach, _LATE_START), strict=True):
        if isinstance(outcome, NoAnswerError):
            found[row] = outcome
        elif outcome.relaxation >= _SAFE_LATE_START:
            found[row] = _judged(outcome)
        elif outcome.omega_h2 > ceiling:
            found[row] = outcome
    if early := [row for row, outcome in enumerate(found) if outcome is None]:
        for row, outcome in zip(early, _from_start(taken(tasks, early), effects, reach, _EARLY_START), strict=True):
            found[row] = outcome if isinstance(outcome, NoAnswerError) else _judged(outcome)
    return found


def _from_start(tasks: Sequence[Task], effects: Effects, reach: float, x_start: float) -> list[Outcome]:
    """Solve the Boltzmann equation of standard freeze-out for each point, from equilibrium at m_X/T = `x_start`.

    Points whose rates were computed in the same batch are solved in one call.
    """
    found: list[Any] = [None] * len(tasks)
    rows_by_work = places_by([task.work for task in tasks])
    wanted: dict[ThermalHistory, tuple[list[int], list[int]]] = {}  # Each has its rows, and their mass points' places.
    for work, place in _places(list(rows_by_work), reach, x_start, is_alone=False).items():
        reason = place if isinstance(place, NoAnswerError) else place[0].without_relic(effects).get(place[1])
        if reason:
            for row in rows_by_work[work]:
                found[row] = reason
        elif not isinstance(place, NoAnswerError):
            rows, mass_points = wanted.setdefault(place[0], ([], []))
            rows += rows_by_work[work]
            mass_points += [place[1]] * len(rows_by_work[work])
    for history, (rows, mass_points) in wanted.items():
        cases = Cases(np.array(mass_points), np.array([tasks[row].lam for row in rows], dtype=float))
        for row, solution in zip(rows, in_equilibrium(history, effects, cases), strict=True):
            found[row] = solution
    return found


def _places(
    works: list[SharedWork], reach: float, x_start: float | None, is_alone: bool
) -> dict[SharedWork, Place | NoAnswerError]:
    """Find or compute the rates against temperature for each of `works`, the caches for one (m_X, m_Y) each.

    Rates are computed for several (m_X, m_Y) together where possible. So each cache is mapped to the `ThermalHistory`
    object that holds the rates of its batch, and to its index in that batch. If no rates exist at its masses, it is
    mapped to a `NoAnswerError` instead. The temperatures begin at m_X/T = `x_start`, or at reheating if that is None.
    """
    key, new = (reach, x_start, is_alone), []
    for work in works:
        if key not in work.histories:
            mass_point = work.mass_point(reach)
            try:
                new.append((work, mass_point, _timeline(mass_point, x_start)))
            except NoAnswerError as error:
                work.histories[key] = error.with_traceback(None)
    for alike in places_by([mass_point.structure for _, mass_point, _ in new]).values():
        members, mass_points, timelines = zip(*taken(new, alike), strict=True)
        history = ThermalHistory(mass_points, timelines, works[0].n_max)
        for place, work in enumerate(members):
            work.histories[key] = history, place
    return {work: work.histories[key] for work in works}


def _timeline(mass_point: MassPoint, x_start: float | None) -> Timeline:
    """Return the temperature grid of the Boltzmann equations, from m_X/T = `x_start`, or from reheating if it is None.

    `NoAnswerError` is raised if the final temperature T_end is too high for that start, or if a tree-level rate
    diverges.
    """
    sector, point = mass_point.sector, mass_point.point
    if x_start is _REHEATING:
        T_R = reheating_temperature(point, sector.m_parent)
        timeline = Timeline.from_reheating(sector.m_X, sector.m_parent, T_R, point.T_end, point.refine)
    else:
        timeline = Timeline.through_freeze_out(sector.m_X, x_start, point.T_end, point.refine)
    check_finite(sector, timeline.T.item(0))
    return timeline


def _needs_a_wider_reach(outcome: Outcome) -> bool:
    """Tell whether Ωh² must be computed again with more of the heavy dark pairs that were left out of coannihilation.

    That is so if those pairs could change the `outcome`, which is a solution of the Boltzmann equation or an error.
    More pairs can only delay freeze-out, so the only error that they can cure is that dark matter was never in
    equilibrium.
    """
    if isinstance(outcome, NoAnswerError):
        return outcome.kind == StatusKind.NEVER_IN_EQUILIBRIUM
    if (freeze_out := outcome.evolution.freeze_out) is None or not outcome.freezes_out:
        return False
    x = outcome.timeline.x[freeze_out.steps[outcome.case]]
    return not outcome.mass_point.sector.reaches_enough(x, freeze_out.pair_terms[outcome.case].sum())


def _judged(solution: Solution) -> Outcome:
    """Return a solution of the Boltzmann equations if it gives a valid relic density, and else a `NoAnswerError`.

    It is invalid if it starts from thermal equilibrium although annihilation is too slow to maintain that, or if the
    dark particles are still in equilibrium at the final temperature.
    """
    if not math.isfinite(solution.omega_h2) or math.isnan(solution.x_f):
        raise ArithmeticError("the Boltzmann equation gave no finite yield")
    if solution.origins is None and solution.relaxation < THERMALISED:
        return NoAnswerError(
            StatusKind.NEVER_IN_EQUILIBRIUM,
            "annihilation is too slow to hold equilibrium even at x = 1; set `start` to `empty` for freeze-in",
        )
    if solution.freezes_out:
        return solution
    T_end = solution.timeline.T_end
    if solution.origins is None or solution.origins.is_still_coupled:
        return NoAnswerError(StatusKind.NO_FREEZE_OUT, f"X is still in equilibrium at T_end = {T_end:g} GeV; lower it")
    if solution.mass_point.sector.m_parent < _MEDIATOR_FROZEN_OUT * T_end:
        return NoAnswerError(
            StatusKind.NO_FREEZE_OUT, f"Y may still be in equilibrium at T_end = {T_end:g} GeV; lower it"
        )
    return solution

"""Turns solutions of the Boltzmann equations into result columns, such as Ωh², the mediator's width and the flags."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from sebsf.conversion.widths import Widths, decay_length, total_width, width_ratios_beyond_reach, widths_of
from sebsf.dark_sector.batch import SectorBatch
from sebsf.inputs.point import REHEATING_PER_MASS, Masses, masses_of
from sebsf.inputs.settings import EMPTY, Point
from sebsf.models.theory import DELTA, LAM, M_X, Model
from sebsf.numerics.grouping import places_by, taken
from sebsf.results import OK, POINT_COLUMNS, Columns
from sebsf.solver.channels import channel_shares
from sebsf.solver.effects import Effects
from sebsf.solver.flags import Evidence, flags_of
from sebsf.solver.mass_point import MassPoint
from sebsf.solver.outcomes import Outcome
from sebsf.solver.solutions import Solution
from sebsf.solver.tasks import Task


class Cells(NamedTuple):
    """A part of the table of results: the values of some columns, at the rows with the indices `rows`."""

    rows: list[int]
    columns: Columns


def point_columns(model: Model, points: Sequence[Point]) -> Columns:
    """Return the input columns of a table of results: the model, masses, coupling and settings of each point."""
    fields = {name: list(map(attrgetter(name), points)) for name in Point._fields}
    masses = _masses_of_each(points)
    fields |= {name: list(map(attrgetter(name), masses)) for name in Masses._fields}
    columns = {name: fields[name] if name != "model" else [model.name] * len(points) for name in POINT_COLUMNS}
    if LAM not in model.coordinates:
        columns["lam"] = [None] * len(points)
    columns["conversion"] = [point.is_coupled for point in points]
    columns["radiative"] = [point.is_radiative for point in points]
    columns["T_R"] = list(map(_reheating_temperature, points, fields["m_Y"]))
    columns["target"] = [point.target if point.unknown else None for point in points]
    columns["parameters"] = list(map(dict, fields["parameters"]))
    return columns


def _masses_of_each(points: Sequence[Point]) -> list[Masses]:
    """Return m_X, δ, Δm and m_Y of each point. Consecutive points with the same masses share one calculation."""
    masses: list[Masses] = []
    for _, run in groupby(points, key=attrgetter(*Masses._fields)):
        first, *others = run
        masses += [masses_of(first)] * (1 + len(others))
    return masses


def outcome_cells(
    rows: list[int],
    points: Sequence[Point],
    tasks: Sequence[Task],
    outcomes: Sequence[Outcome],
    are_among_several: Sequence[bool],
    channels: bool,
) -> list[Cells]:
    """Return the output columns, such as Ωh², the status and warning flags, from these points' Boltzmann solutions.

    All the points must include the same physical effects, such as bound states. `are_among_several` marks the points at
    which a quantity such as λ was tuned to give the target Ωh², and more than one value of it does so. With `channels`,
    each annihilation channel's share of ⟨σ_eff v⟩ is computed too.
    """
    alike = [
        id(outcome.evolution) if isinstance(outcome, Solution) else task.work.mass_point().structure
        for task, outcome in zip(tasks, outcomes, strict=True)
    ]
    cells = []
    for places in places_by(alike).values():
        its_outcomes = taken(outcomes, places)
        evidence = _evidence(points[0], taken(tasks, places), its_outcomes, taken(are_among_several, places))
        cells.append(Cells(taken(rows, places), _columns(evidence, its_outcomes, channels)))
    return cells


def _reheating_temperature(point: Point, m_Y: float | None) -> float | None:
    takes_default = point.start == EMPTY and point.T_R is None and m_Y is not None
    return REHEATING_PER_MASS * m_Y if takes_default and m_Y else point.T_R


def _evidence(point: Point, tasks: list[Task], outcomes: list[Outcome], are_among_several: list[bool]) -> Evidence:
    """Collect the masses, mediator widths and Boltzmann solutions that decide which warning flags these points get.

    The Boltzmann equations must have been solved for all the points in one batch, or have a solution for none of them.
    """
    model = tasks[0].work.model
    solutions = [outcome for outcome in outcomes if isinstance(outcome, Solution)]
    mass_points = [each.mass_point for each in solutions] or [task.work.mass_point() for task in tasks]
    widths = {}
    if model.describes_conversion and (point.lam is not None or LAM not in model.coordinates):
        decays = _decays(mass_points, solutions)
        widths = {
            mediator: [total_width(each.decays[mediator], task.lam) for each, task in zip(decays, tasks, strict=True)]
            for mediator in mass_points[0].sector.mediators
        }
    return Evidence(model, Effects.of(point), point, tasks, mass_points, widths, solutions, are_among_several)


def _decays(mass_points: list[MassPoint], solutions: list[Solution]) -> list[Widths]:
    if solutions:
        return taken(solutions[0].history.widths(1.0), [solution.place for solution in solutions])
    distinct = list(dict.fromkeys(mass_points))
    widths = dict(zip(distinct, widths_of(SectorBatch([each.sector for each in distinct]), 1.0), strict=True))
    return [widths[mass_point] for mass_point in mass_points]


def _columns(evidence: Evidence, outcomes: list[Outcome], channels: bool) -> Columns:
    nulls = [None] * len(outcomes)
    solutions = evidence.solutions or nulls
    frozen_out = [each if each and each.freezes_out else None for each in solutions]
    columns: Columns = {
        "omega_h2": [each and each.omega_h2 for each in solutions],
        "x_f": [each and each.x_f for each in frozen_out],
        "status": [OK] * len(outcomes) if evidence.solutions else list(map(str, outcomes)),
        "flags": flags_of(evidence),
    }
    if evidence.widths:
        columns |= _width_columns(evidence)
    if channels:
        columns["channels"] = [channel_shares(each) if each else {} for each in frozen_out]
    if evidence.effects.starts_empty:
        freeze_in, super_wimp = zip(*map(_parts, solutions), strict=True)
        columns["omega_h2_freeze_in"], columns["omega_h2_super_wimp"] = list(freeze_in), list(super_wimp)
    if not {M_X, DELTA} <= evidence.model.coordinates:
        masses = zip(*[each.masses for each in evidence.mass_points], strict=True)
        columns |= zip(Masses._fields, map(list, masses), strict=True)
        columns["T_R"] = [_reheating_temperature(evidence.point, each.sector.m_parent) for each in evidence.mass_points]
    return columns


def _width_columns(evidence: Evidence) -> Columns:
    """Return the columns with the lightest mediator's name, width and cτ, and with the largest Γ/m of any mediator.

    If several mediators share the lowest mass, the longest-lived of those that can decay is reported.
    """
    sectors = [each.sector for each in evidence.mass_points]
    widths: list[float | None] = [None] * len(sectors)
    names: list[str | None] = [None] * len(sectors)
    for mediator in sectors[0].lightest_mediators:
        name = sectors[0].species[mediator].name
        for row, width in enumerate(evidence.widths[mediator]):
            if width is not None and ((narrowest := widths[row]) is None or width < narrowest):
                widths[row], names[row] = width, name
    ratios = [
        [width and width / sector.masses[mediator] for width, sector in zip(its_widths, sectors, strict=True)]
        for mediator, its_widths in evidence.widths.items()
    ]
    ratios += width_ratios_beyond_reach(sectors, [task.lam for task in evidence.tasks])
    largest = ratios[0] if len(ratios) == 1 else list(map(_largest, *ratios))
    return {"mediator": names, "width": widths, "c_tau": list(map(decay_length, widths)), "width_ratio": largest}


def _largest(*values: float | None) -> float | None:
    return max([value for value in values if value is not None], default=None)


def _parts(solution: Solution | None) -> tuple[float | None, float | None]:
    """Return the parts of Ωh² from freeze-in and from late decays (superWIMP), or Nones if dark matter thermalised."""
    if solution is None or solution.origins is None or solution.is_thermal:
        return None, None
    return solution.omega_h2 * solution.origins.freeze_in_share, solution.omega_h2 * solution.origins.super_wimp_share

"""Computes the results, such as Ωh², for a list of parameter points.

The points are computed in batches for speed, but no result depends on which other points are computed with it.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

from sebsf.dark_sector.variations import VARIATIONS
from sebsf.errors import InputError, NoAnswerError
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import filled, shared_part
from sebsf.inputs.settings import SOLVABLE, Point
from sebsf.models.theory import Model
from sebsf.numerics.grouping import isolating_failures, places_by, taken
from sebsf.results import FIELDS, Columns, failure_status
from sebsf.solver.effects import Effects
from sebsf.solver.later_steps import add_later_steps
from sebsf.solver.outcomes import omega_h2_of, outcomes
from sebsf.solver.outputs import Cells, outcome_cells, point_columns
from sebsf.solver.search import FAR_ABOVE, Found, search
from sebsf.solver.tasks import Workbench, mass_points_at_once
from sebsf.solver.uncertainty import band_of_unknown, omega_h2_band, rows_by_variation

# Points that agree in this differ only in their masses, their parameters and λ.
_settings = attrgetter(*(name for name in Point._fields if name not in (*SOLVABLE, "parameters")))


def evaluate(
    model: Model, points: Sequence[Point], extensions: Extensions, *, channels: bool = False, strict: bool = True
) -> Columns:
    """Compute the relic density and all other results at these points, as a column for each field of `Result`.

    `extensions` holds the user's own cross sections, and shares of the colour representations in Sommerfeld factors.
    With `channels`, each annihilation channel's share of ⟨σ_eff v⟩ is computed too, which takes extra time. With
    `strict`, an error at a point is raised. Otherwise it is recorded as that point's status, and the other points are
    still computed.
    """
    columns: Columns = {name: [None] * len(points) for name in FIELDS}
    if not points:
        return columns
    columns |= point_columns(model, points) | {"channels": [{}] * len(points)}
    for rows, n_max in _batches(model, points):
        bench = Workbench(model, extensions, n_max, points[rows[0]].refine)
        for alike in places_by(map(_settings, taken(points, rows))).values():
            for cells in _Rows(bench, points, points[rows[alike[0]]], channels, strict).cells(taken(rows, alike)):
                _fill_in(columns, cells)
    columns["flags"] = [flags or [] for flags in columns["flags"]]  # A row that has failed has none yet.
    add_later_steps(model, points, columns)
    return columns


def _batches(model: Model, points: Sequence[Point]) -> Iterator[tuple[list[int], int]]:
    """Divide the points into batches that fit into memory, keeping points with the same masses together.

    Yield the indices of each batch's points, and the highest principal quantum number n of bound states among them.
    """
    mass_points = list(places_by(map(shared_part, points)).values())
    sizes = [
        (max([points[row].n for row in rows if points[row].scenario != "none"], default=0), points[rows[0]].refine)
        for rows in mass_points
    ]
    for (n_max, refine), alike in places_by(sizes).items():
        at_once = mass_points_at_once(model, n_max, refine)
        for start in range(0, len(alike), at_once):
            yield [row for place in alike[start : start + at_once] for row in mass_points[place]], n_max


def _fill_in(columns: Columns, cells: Cells) -> None:
    for name, values in cells.columns.items():
        column = columns[name]
        for row, value in zip(cells.rows, values, strict=True):
            column[row] = value


class _Rows:
    """Computes Ωh² and the other results for a group of parameter points that share their calculation's settings.

    The points differ only in their masses, model parameters and coupling λ. The shared settings, such as the treatment
    of bound states, are read from `example`, which is any one of the points.
    """

    def __init__(self, bench: Workbench, points: Sequence[Point], example: Point, channels: bool, strict: bool) -> None:
        self._bench, self._points, self._example, self._channels = bench, points, example, channels
        self._effects, self._strict = Effects.of(example), strict

    def cells(self, rows: list[int]) -> list[Cells]:
        """Compute Ωh² and the other results for the parameter points at the indices `rows` of a list of points."""
        compute = self._searched if self._example.unknown else self._given
        caught = () if self._strict else (Exception,)  # A user's function can raise anything.
        return isolating_failures(compute, rows, caught, self._failed)

    def _failed(self, row: int, error: Exception) -> list[Cells]:
        if self._strict:
            raise error
        return [Cells([row], {"status": [failure_status(error)]})]

    def _given(self, rows: list[int]) -> list[Cells]:
        return self._solved(rows, taken(self._points, rows), [False] * len(rows))

    def _solved(self, rows: list[int], points: list[Point], are_among_several: list[bool]) -> list[Cells]:
        """Solve the Boltzmann equations at points whose masses and coupling are all known, and return their results.

        `are_among_several` marks the points at which a parameter was tuned to give the target Ωh², and more than one
        value did so. They get a warning flag.
        """
        cells = []
        for part, tasks in self._bench.in_batches(points, [point.lam or 0.0 for point in points]):
            found = outcomes(tasks, self._effects)
            cells += outcome_cells(rows[part], points[part], tasks, found, are_among_several[part], self._channels)
            if self._example.uncertainty:
                cells.append(Cells(rows[part], omega_h2_band(tasks, self._effects, found)))
        return cells

    def _searched(self, rows: list[int]) -> list[Cells]:
        """Tune one quantity, such as the coupling λ, to give the target Ωh² at each of the parameter points `rows`.

        Return the results at the values found. Where no value gives the target, the point's `status` says why.
        """
        cells, solves_for_lam = [], self._example.solves_for_lam
        solved: dict[int, Found] = {}
        reasons: dict[int, NoAnswerError] = {}
        for row, found in zip(rows, search(self._bench, taken(self._points, rows), self._effects), strict=True):
            if isinstance(found, InputError):
                cells += self._failed(row, found)
            elif isinstance(found, NoAnswerError):
                reasons[row] = found
            else:
                solved[row] = found
        if solves_for_lam:  # A model need not make sense at λ = 0.
            cells += isolating_failures(self._limits, sorted([*solved, *reasons]), (InputError,), _nothing)
        if reasons:
            cells.append(Cells(list(reasons), {"status": list(map(str, reasons.values()))}))
        if reasons and solves_for_lam:
            cells += isolating_failures(partial(self._of_masses, reasons), list(reasons), (InputError,), _nothing)
        if solved:
            points = [filled(self._points[row], found.value) for row, found in solved.items()]
            of_solved = self._solved(list(solved), points, [found.is_among_several for found in solved.values()])
            cells += [Cells(list(solved), point_columns(self._bench.model, points)), *of_solved]
            if self._example.uncertainty and not self._example.unknown_is_a_parameter:
                cells += self._bands_of_unknown(solved, of_solved)
        return cells

    def _of_masses(self, reasons: dict[int, NoAnswerError], rows: list[int]) -> list[Cells]:
        """Return the result columns for points at which no coupling λ gives the target Ωh².

        `reasons` says for each such point why there is no solution, which becomes its `status`. The point gets only the
        results that follow from its masses, such as some warning flags.
        """
        cells, points = [], taken(self._points, rows)
        for part, tasks in self._bench.in_batches(points, [0.0] * len(rows)):
            found = [reasons[row] for row in rows[part]]
            cells += outcome_cells(rows[part], points[part], tasks, found, [False] * len(tasks), channels=False)
        return cells

    def _limits(self, rows: list[int]) -> list[Cells]:
        """Compute Ωh² in the limit λ → 0 of the X–Y coupling, assuming that X and Y stay in chemical equilibrium.

        It is returned as the result column `omega_h2_limit` for the parameter points `rows`, with its uncertainty band
        if uncertainties were asked for. A point gets no value if it would be over 1000 times the target Ωh².
        """
        effects, ceiling, cells = self._effects.in_chemical_equilibrium(), FAR_ABOVE * self._example.target, []
        for part, tasks in self._bench.in_batches(taken(self._points, rows), [0.0] * len(rows)):
            found = outcomes(tasks, effects, ceiling)
            limits = list(map(omega_h2_of, found))
            kept = [i for i, limit in enumerate(limits) if limit is not None and limit <= ceiling]
            columns: Columns = {"omega_h2_limit": taken(limits, kept)}
            if self._example.uncertainty:
                band = omega_h2_band(taken(tasks, kept), effects, taken(found, kept))
                columns |= {f"omega_h2_limit_{end}": band[f"omega_h2_{end}"] for end in ("low", "high")}
            cells.append(Cells(taken(rows[part], kept), columns))
        return cells

    def _bands_of_unknown(self, solved: dict[int, Found], of_solved: list[Cells]) -> list[Cells]:
        """Return the uncertainty band of the λ, δ or m_X that was tuned to give the target Ωh², at each point.

        λ is the coupling of dark matter X to its partner Y, and δ = (m_Y − m_X)/m_X. The band comes from tuning again
        with each of several changes to the calculation, such as a doubled scale of α_s.
        """
        names: dict[int, Any] = {}
        for cells in of_solved:
            names |= zip(cells.rows, cells.columns.get("variations", ()), strict=False)
        rows = list(solved)
        varied: dict[int, dict[str, float | NoAnswerError]] = {row: {} for row in rows}
        for name, places in rows_by_variation([names[row] for row in rows]).items():
            its_rows, effects = taken(rows, places), self._effects._replace(variation=VARIATIONS[name])
            for row, found in zip(its_rows, search(self._bench, taken(self._points, its_rows), effects), strict=True):
                if isinstance(found, InputError):
                    raise found
                varied[row][name] = found.value if isinstance(found, Found) else found
        unknown = str(self._example.unknown)
        return [Cells([row], band_of_unknown(unknown, solved[row], varied[row])) for row in rows]


def _nothing(row: int, error: InputError) -> list[Cells]:
    return []

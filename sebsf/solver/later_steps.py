"""Adds the results for direct detection, indirect detection and the LHC to a table of relic densities.

These depend only on the masses and couplings of a point. So each is a separate step after the relic density, which a
scan can add without computing Ωh² again.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from sebsf.errors import NoAnswerError, StatusKind
from sebsf.inputs.point import filled, shared_part
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.results import OK, Columns, kind_of
from sebsf.solver.detection import detection_cells
from sebsf.solver.signals import indirect_cells, lhc_cells

# It takes λ, and returns the cells that have a value and the reason why any others are null.
CellsAt = Callable[[float], tuple[Mapping[str, Any], str]]


class LaterStep(NamedTuple):
    """A calculation that adds columns to a point after its relic density is known, such as that of direct detection.

    `prepared(model, point)` does the work that depends on the masses. It returns a function of the coupling λ that
    gives the columns' values, and whether that function is valid only for the point's own λ.
    """

    setting: str  # The step is taken for the points at which this is on.
    status: str  # This column says why any of the step's others is null.
    # It does the work of a point's masses, and tells whether that holds for the point's own λ alone.
    prepared: Callable[[Model, Point], tuple[CellsAt, bool]]

    def add(self, model: Model, points: Sequence[Point], columns: Columns) -> None:
        """Add one kind of further result, such as direct detection, to the relic-density results in `columns`.

        `columns` has one row for each of `points`. A point whose settings do not ask for that result is skipped.
        Consecutive points with the same masses share most of the work.
        """
        latest: Hashable = None
        cells_at, only_lam = None, None
        for row, choice in enumerate(map(attrgetter(self.setting), points)):
            if not choice:
                continue
            try:
                point = _solved(points[row], columns, row)
                if cells_at is None or latest != (shared_part(point), choice) or only_lam not in (None, point.lam):
                    cells_at, is_for_one_lam = self.prepared(model, point)
                    latest = shared_part(point), choice
                    only_lam = point.lam if is_for_one_lam or not model.polynomial_in_lam else None
                cells, why_null = cells_at(point.lam or 0.0)
            except NoAnswerError as refusal:
                cells, why_null = {}, str(refusal)
            for name, value in cells.items():
                # A step's flags come after the solver's. In a scan its rows have none yet, and the table joins them.
                columns[name][row] = [*(columns[name][row] or ()), *value] if name == "flags" else value
            columns[self.status][row] = why_null or OK


LATER_STEPS = {
    "detection": LaterStep("direct_detection", "detection_status", detection_cells),
    "indirect": LaterStep("indirect_detection", "indirect_status", indirect_cells),
    "lhc": LaterStep("lhc", "lhc_status", lhc_cells),
}


def add_later_steps(model: Model, points: Sequence[Point], columns: Columns) -> None:
    """Fill in the direct-detection, indirect-detection and LHC results of the `points` that have them switched on.

    They are written into `columns`, the table of these points' relic-density results, which has one row per point.
    """
    for step in LATER_STEPS.values():
        step.add(model, points, columns)


def _solved(point: Point, columns: Columns, row: int) -> Point:
    """Return the point with the quantity that was tuned to a target Ωh², such as λ, set to the value that was found.

    That value is read from row number `row` of the relic-density results `columns`. A point with nothing to tune is
    returned unchanged. `NoAnswerError` is raised if the point is invalid or has failed, or if no value gives the
    target.
    """
    if kind_of(columns["status"][row]) in (StatusKind.INVALID, StatusKind.FAILED):
        raise NoAnswerError("no_point", "the point is invalid or has failed; see `status`")
    if point.unknown is None:
        return point
    value = (
        columns["parameters"][row].get(point.unknown) if point.unknown_is_a_parameter else columns[point.unknown][row]
    )
    if value is None or columns["status"][row] != OK:
        raise NoAnswerError("no_point", "no solution was found for the target Ωh²; see `status`")
    return filled(point, value)

"""The columns of direct detection. They are added to finished rows, since they need nothing of Ωh² but the point."""

from collections.abc import Hashable, Sequence

from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.detection.cross_sections import CrossSections, NucleonScattering
from sebsf.errors import NoAnswerError, StatusKind
from sebsf.inputs.point import filled, shared_part, theory_at
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.results import OK, Columns, kind_of

_UNSOLVED = CrossSections(why_null="no_point: the search has no solution; see `status`")
_REFUSED = CrossSections(why_null="no_point: the point is invalid or has failed; see `status`")


def add_detection(model: Model, points: Sequence[Point], columns: Columns) -> None:
    """Fill in the rows whose point asks for `direct_detection`. Neighbours with the same masses share their work."""
    latest: Hashable = None
    scattering: NucleonScattering | CrossSections = _REFUSED
    for row, point in enumerate(points):
        if not point.direct_detection:
            continue
        if kind_of(columns["status"][row]) in (StatusKind.INVALID, StatusKind.FAILED):
            _fill(columns, row, _REFUSED)
        elif (solved := _with_its_solution(point, columns, row)) is None:
            _fill(columns, row, _UNSOLVED)
        else:
            shared = shared_part(solved), None if model.polynomial_in_lam else solved.lam
            if shared != latest:
                latest, scattering = shared, _scattering_or_refusal(model, solved)
            lam = solved.lam or 0.0
            _fill(columns, row, scattering if isinstance(scattering, CrossSections) else scattering.cross_sections(lam))


def _with_its_solution(point: Point, columns: Columns, row: int) -> Point | None:
    if point.unknown is None:
        return point
    value = (
        columns["parameters"][row].get(point.unknown) if point.unknown_is_a_parameter else columns[point.unknown][row]
    )
    return None if value is None or columns["status"][row] != OK else filled(point, value)


def _scattering_or_refusal(model: Model, point: Point) -> NucleonScattering | CrossSections:
    try:
        return NucleonScattering(theory_at(model, point), PRESCRIPTIONS[point.prescription])
    except NoAnswerError as refusal:
        return CrossSections(why_null=str(refusal))


def _fill(columns: Columns, row: int, found: CrossSections) -> None:
    columns["sigma_si_p"][row], columns["sigma_si_n"][row] = found.si_proton, found.si_neutron
    columns["sigma_sd_p"][row], columns["sigma_sd_n"][row] = found.sd_proton, found.sd_neutron
    columns["sigma_si_xe"][row] = found.si_xenon
    columns["detection_status"][row] = found.why_null or OK

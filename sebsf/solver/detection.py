"""Provides the result columns for direct detection: the cross sections of dark matter on nucleons and on xenon."""

from collections.abc import Callable
from typing import Any

from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.detection.any_model import scattering_of
from sebsf.inputs.point import theory_at
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model


def detection_cells(model: Model, point: Point) -> tuple[Callable[[float], tuple[dict[str, Any], str]], bool]:
    """Return a function that gives the direct-detection cross sections at a point's masses for any coupling λ.

    That function of λ returns the cross sections by column name, and the reason why any is missing. It is returned in a
    pair (function, False), where False says that it is not specific to this point's λ. The caller can therefore reuse
    it for parameter points that differ only in λ.
    """
    scattering = scattering_of(theory_at(model, point), PRESCRIPTIONS[point.prescription])

    def cells_at(lam: float) -> tuple[dict[str, Any], str]:
        found = scattering.cross_sections(lam)
        cells = {
            "sigma_si_p": found.si_proton,
            "sigma_si_n": found.si_neutron,
            "sigma_sd_p": found.sd_proton,
            "sigma_sd_n": found.sd_neutron,
            "sigma_si_xe": found.si_xenon,
            "sigma_si_xe_low": found.si_xenon_low,
            "sigma_si_xe_high": found.si_xenon_high,
            "flags": ["loops_missing"] if found.has_missing_loops else [],
        }
        return cells, found.why_null

    return cells_at, False

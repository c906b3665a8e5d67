"""Provides the result columns for direct detection: the cross sections of dark matter on nucleons and on xenon."""

from collections.abc import Callable
from typing import Any

from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.detection.any_model import scattering_of
from sebsf.inputs.point import theory_at
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model


def detection_cells(model: Model, point: Point) -> tuple[Callable[[float], tuple[dict[str, Any], str]], bool]:
    """Prepare the direct-detection cross sections at this point's masses, and return (a function of λ, False).

    Given the coupling λ, the function returns the cross sections by column name, and the reason why any is missing.
    False tells the caller that the function is valid for any λ, so it can be reused for points that differ only in λ.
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

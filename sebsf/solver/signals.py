"""Provides the result columns for indirect detection and the LHC, and the table of annihilation channels today."""

import math
from collections.abc import Callable
from typing import Any

from sebsf.annihilation.radiative import value_at
from sebsf.collider.signals import LhcSignals
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.sector import DarkSector
from sebsf.indirect.channels import CM3_PER_S, AnnihilationToday
from sebsf.indirect.signals import SignalsToday
from sebsf.inputs.point import theory_at
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.results import OK, Columns

_Prepared = tuple[Callable[[float], tuple[dict[str, Any], str]], bool]  # See `LaterStep.prepared`.


def indirect_cells(model: Model, point: Point) -> _Prepared:
    """Return (a function of the coupling λ, a boolean) for indirect detection at the masses of a parameter point.

    The function gives the result columns, such as today's annihilation σv, at a coupling λ. The boolean is true if a
    particle's width depends on λ, so that the function is valid only for the λ of `point`.
    """
    sector = _sector(model, point)
    return SignalsToday(sector).at, sector.widths_depend_on_lam


def lhc_cells(model: Model, point: Point) -> _Prepared:
    """Return (a function of the coupling λ, a boolean) for the LHC predictions at the masses of a parameter point.

    The function gives the result columns, such as the production cross sections, at a coupling λ. The boolean is true
    if a particle's width depends on λ, so that the function is valid only for the λ of `point`.
    """
    assert point.lhc is not None
    sector = _sector(model, point)
    return LhcSignals(sector, point.lhc).at, sector.widths_depend_on_lam


def channels_today(model: Model, point: Point) -> Columns:
    """Return a table of σv in cm³/s for each channel in which dark matter annihilates today.

    A channel for which there is no formula has NaN, and its `status` says why.
    """
    channels, lam = AnnihilationToday(_sector(model, point)).channels, point.lam or 0.0
    rates = [math.nan if each.why_null else CM3_PER_S * value_at(each.sigma_v, lam) for each in channels.values()]
    return {"final": list(channels), "sigma_v": rates, "status": [each.why_null or OK for each in channels.values()]}


def _sector(model: Model, point: Point) -> DarkSector:
    return DarkSector(theory_at(model, point), point.lam or 0.0, PRESCRIPTIONS[point.prescription], point.refine)

"""Parts a sheet into its nulls and its regimes, each of which is interpolated from its own points alone.

Where λ is solved for, it drops by orders of magnitude at the *boundary*, on which Ωh² in chemical equilibrium meets
the target as λ → 0. Beyond it there is no solution, or one with a feeble coupling.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sebsf.errors import StatusKind
from sebsf.figure_specs.figures import Figure
from sebsf.figure_specs.limits import COMPARED
from sebsf.inputs.settings import EMPTY, PERTURBATIVE_LIMIT
from sebsf.models.named import NAMED
from sebsf.numerics.arrays import Floats
from sebsf.plots.sheet import Region, Sheet
from sebsf.plots.smoothing import Mask
from sebsf.results import OK, kind_of

FEEBLE = 1e-4  # A smaller λ is of the other regime.
_LEAST_EXCESS = 3.0  # `omega_h2_limit` is null beyond so many decades above the target.
_SLACK = 0.01  # A point may lie so many decades of Ωh² on the wrong side of the boundary.
_FLOOR = 0.0005  # This keeps the errors of points very near the boundary from being magnified.
_ORDINARY_EXPONENTS, _FEEBLE_EXPONENTS = np.linspace(1 / 2, 1 / 4, 11), np.linspace(-1 / 4, 0, 11)
# In a named model, these columns are a function of the masses times this power of λ.
_POWERS_OF_LAM = {"width": 2, "c_tau": -2} | dict.fromkeys((*COMPARED.values(), "sigma_si_p", "sigma_si_n"), 4)


class Smoothed(NamedTuple):
    """Holds one column in one regime: where it has values, and those on the nodes and on the fine grid."""

    region: Region
    nodes: Floats
    field: Floats
    is_logarithm: bool  # Whether the two hold log10 of the values.

    @property
    def values(self) -> Floats:
        """Return the values themselves on the fine grid."""
        return 10.0**self.field if self.is_logarithm else self.field

    def level(self, value: float) -> float:
        """Return what the field is where the column has a value."""
        if not self.is_logarithm:
            return value
        return math.log10(value) if value > 0 else -math.inf


class Regime:
    """Holds a region in which results vary smoothly."""

    def __init__(
        self, sheet: Sheet, rows: pd.DataFrame, region: Region, is_feeble: bool = False, excess: Floats | None = None
    ) -> None:
        self._sheet, self._rows = sheet, rows
        self.region, self.is_feeble = region, is_feeble
        self._excess = excess  # It is given if the regime ends at the boundary, where λ is singular.

    def nodes(self, column: str) -> Floats:
        """Return a column's values on the regime's nodes, and NaN on all others."""
        return np.where(self.region.nodes, self._sheet.nodes(self._rows, self._rows[column]), np.nan)

    def smoothed(self, column: str, only_positive: bool = False) -> Smoothed:
        """Interpolate a column: its logarithm, if it is positive."""
        sheet, nodes = self._sheet, self.nodes(column)
        if only_positive:
            nodes = np.where(nodes > 0, nodes, np.nan)
        region = sheet.part(self.region, ~np.isnan(nodes))
        if (nodes <= 0).any():
            return Smoothed(region, nodes, sheet.grid.field(nodes), is_logarithm=False)
        nodes, power = np.log10(nodes), self._power_of_lam(column)
        if not power or self._excess is None:
            return Smoothed(region, nodes, sheet.grid.field(nodes), is_logarithm=True)
        field = sheet.grid.field(nodes - power * self._singular_part(self._excess))
        field += power * self._singular_part(sheet.grid.field(self._excess))
        return Smoothed(region, nodes, field, is_logarithm=True)

    def _singular_part(self, excess: Floats) -> Floats:
        """Return the part of log10 λ that is singular at the boundary. Only what is left of it is interpolated."""
        return self._exponent * self._log_distance(excess)

    def _log_distance(self, excess: Floats) -> Floats:
        return np.log10(1 - 10.0 ** -np.maximum(-excess if self.is_feeble else excess, 0) + _FLOOR)

    @cached_property
    def _exponent(self) -> float:
        """Return the power of the distance from the boundary that leaves λ smoothest. None changes λ at a node.

        The rates add, 1/Ωh² ≈ 1/Ωh²(λ → 0) + a λ² + b λ⁴, so an ordinary λ vanishes as 1 − target/Ωh²(λ → 0) to a power
        from 1/4 to 1/2. A feeble λ rises towards the boundary.
        """
        lam, distance = self.nodes("lam"), self._log_distance(np.asarray(self._excess))
        lam = np.log10(np.where(lam > 0, lam, np.nan))

        def roughness(exponent: float) -> float:
            rest = lam - exponent * distance
            return float(sum(np.nansum(np.diff(rest, n=2, axis=axis) ** 2) for axis in (0, 1)))

        return min(_FEEBLE_EXPONENTS if self.is_feeble else _ORDINARY_EXPONENTS, key=roughness)

    def _power_of_lam(self, column: str) -> int:
        is_named = "model" in self._rows and self._rows["model"].iloc[0] in NAMED
        return 1 if column == "lam" else _POWERS_OF_LAM.get(column, 0) * is_named


def status_kinds(sheet: Sheet, rows: pd.DataFrame) -> dict[str, Mask]:
    """Return the nodes of each kind of status."""
    codes, statuses = pd.factorize(rows["status"])
    kinds = np.array(list(map(kind_of, statuses)))
    return {kind: sheet.nodes(rows, (kinds == kind)[codes]) == 1 for kind in sorted(set(kinds))}


def excess_of(sheet: Sheet, rows: pd.DataFrame) -> Floats:
    """Return log10 of Ωh²(λ → 0)/target at each node, which is 0 on the boundary."""
    ratios = sheet.nodes(rows, rows["omega_h2_limit"] / rows["target"])
    excess = np.log10(np.where(ratios > 0, ratios, np.nan))
    is_far_above = (rows["lam"] >= FEEBLE) | (rows["status"].map(kind_of) == StatusKind.OVERABUNDANT)
    is_open = np.isnan(excess) & (sheet.nodes(rows, is_far_above) == 1)
    return np.where(is_open, np.fmax(sheet.grid.extended(excess), _LEAST_EXCESS), excess)


def partition(sheet: Sheet, rows: pd.DataFrame, figure: Figure) -> tuple[list[Regime], dict[str, Region]]:
    """Return the regimes of one kind of physics, and the region of each kind of null. Together they tile the sheet."""
    kinds = status_kinds(sheet, rows)
    has_result = kinds.pop(OK, np.zeros_like(sheet.scanned.nodes))
    rest = sheet.part(sheet.scanned, sheet.nodes(rows, 1.0) == 1)

    def peeled(is_inside: Mask, guide: Floats | None = None) -> Region:
        nonlocal rest
        inside = is_inside & rest.nodes
        taken = Region(inside, sheet.grid.side(inside, rest.nodes, guide))
        taken, rest = rest & taken, rest & ~taken
        return taken

    if figure.solved != "lam":
        nulls = {kind: peeled(nodes) for kind, nodes in kinds.items()}
        return [Regime(sheet, rows, rest)] if has_result.any() else [], nulls

    lam, excess = sheet.nodes(rows, rows["lam"]), excess_of(sheet, rows)
    is_ordinary = has_result & (lam >= FEEBLE)
    largest_lam = figure.at.get("lambda_max", PERTURBATIVE_LIMIT)
    beyond_the_search = sheet.grid.extended(np.log10(np.where(is_ordinary, lam, np.nan) / largest_lam))
    guides: dict[str, Floats] = {StatusKind.OVERABUNDANT: beyond_the_search}
    nulls = {kind: peeled(nodes, guides.get(kind)) for kind, nodes in kinds.items() if kind != StatusKind.UNDERABUNDANT}
    regimes = []
    if is_ordinary.any():
        vanishes = (excess[is_ordinary] > -_SLACK).all()
        regimes.append(Regime(sheet, rows, peeled(is_ordinary, excess), excess=excess if vanishes else None))
    if StatusKind.UNDERABUNDANT in kinds:
        nulls[StatusKind.UNDERABUNDANT] = peeled(kinds[StatusKind.UNDERABUNDANT])
    if rest.nodes.any():
        diverges = figure.at.get("start") != EMPTY and (excess[rest.nodes] < _SLACK).all()
        regimes.append(Regime(sheet, rows, rest, is_feeble=True, excess=excess if diverges else None))
    return regimes, nulls

"""Divides a 2D plot into areas without results and *regimes*, which are areas where the results vary smoothly.

Each regime is interpolated from its own points alone. This matters if the coupling λ is tuned to give a target Ωh².
Then λ drops by orders of magnitude at the *boundary*, the curve on which Ωh² meets the target as λ → 0 with X and Y
kept in chemical equilibrium. Beyond it there is no solution, or one with a very small (feeble) λ.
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
_FREEZE_IN_EXPONENTS = np.array([1 / 2])  # Freeze-in adds the rest of the target to the late decays, and goes as λ².
_NEARLY_ALL = -0.3  # Late decays that are extrapolated to within so many decades of the target may have passed it.
# In a named model, these columns are a function of the masses times this power of λ.
_POWERS_OF_LAM = {"width": 2, "c_tau": -2} | dict.fromkeys((*COMPARED.values(), "sigma_si_p", "sigma_si_n"), 4)


class Smoothed(NamedTuple):
    """The values of one result, such as Ωh², in one area of a 2D plot: as scanned, and interpolated for drawing."""

    region: Region
    nodes: Floats
    field: Floats
    is_logarithm: bool  # Whether the two hold log10 of the values.

    @property
    def values(self) -> Floats:
        """Return a result interpolated between the points of a 2D scan for drawing, as values and not log10."""
        return 10.0**self.field if self.is_logarithm else self.field

    def level(self, value: float) -> float:
        """Convert a contour level to the scale on which a 2D plot's results were interpolated: log10 or linear."""
        if not self.is_logarithm:
            return value
        return math.log10(value) if value > 0 else -math.inf


class Regime:
    """A part of a plot over two scanned quantities in which the results vary smoothly, and so can be interpolated.

    For example, if the coupling λ is tuned to give the observed Ωh², the area where it comes out of ordinary size is
    one such part, and the area where it is orders of magnitude smaller (feeble) is another.
    """

    def __init__(
        self,
        sheet: Sheet,
        rows: pd.DataFrame,
        region: Region,
        is_feeble: bool = False,
        excess: Floats | None = None,
        exponents: Floats = _ORDINARY_EXPONENTS,
    ) -> None:
        self._sheet, self.rows = sheet, rows
        self.region, self.is_feeble = region, is_feeble
        self._excess = excess  # It is given if the regime ends at the boundary, where λ is singular.
        self._exponents = exponents  # There λ goes as one of these powers of the distance.

    def nodes(self, column: str) -> Floats:
        """Return a result column as a 2D array over a scan's grid, with values in only one area of the plot, else NaN.

        The area is one in which the results vary smoothly, and so can be interpolated.
        """
        return np.where(self.region.nodes, self._sheet.nodes(self.rows, self.rows[column]), np.nan)

    def smoothed(self, column: str, only_positive: bool = False, of_rows: Floats | None = None) -> Smoothed:
        """Interpolate a result column onto a finer grid for drawing, from the scanned points in one area of a plot.

        The area is one in which the results vary smoothly. If all values are positive, their log10 is interpolated.
        `of_rows` gives one value per table row to use in place of the column's own. With `only_positive`, values ≤ 0
        count as missing.
        """
        sheet = self._sheet
        nodes = sheet.nodes(self.rows, self.rows[column] if of_rows is None else of_rows)
        nodes = np.where(self.region.nodes, nodes, np.nan)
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
        """Return the term of log10 λ that is singular on the curve in a 2D scan where Ωh²(λ → 0) equals the target Ωh².

        Here λ is the coupling, tuned at each point to give that target, and it behaves as a power of the distance from
        the curve. `excess` is log10(Ωh²(λ → 0)/target). The term is subtracted before log10 λ is interpolated for
        plotting, and added back afterwards.
        """
        return self._exponent * self._log_distance(excess)

    def _log_distance(self, excess: Floats) -> Floats:
        return np.log10(1 - 10.0 ** -np.maximum(-excess if self.is_feeble else excess, 0) + _FLOOR)

    @cached_property
    def _exponent(self) -> float:
        """Return the power p with which the coupling λ, tuned to give a target Ωh², behaves near the edge of its range.

        That edge is the curve in a 2D scan on which Ωh²(λ → 0) equals the target, and λ ∝ d^p at a distance d from it.
        The power is used only to interpolate λ for plotting, and is chosen from a few candidates to make λ/d^p
        smoothest. Since annihilation rates add, 1/Ωh² ≈ 1/Ωh²(λ → 0) + a λ² + b λ⁴. So an ordinary λ has p from 1/4 to
        1/2, with d = 1 − target/Ωh²(λ → 0). The very small λ of conversion-driven freeze-out instead rises towards the
        curve.
        """
        lam, distance = self.nodes("lam"), self._log_distance(np.asarray(self._excess))
        lam = np.log10(np.where(lam > 0, lam, np.nan))

        def roughness(exponent: float) -> float:
            rest = lam - exponent * distance
            return float(sum(np.nansum(np.diff(rest, n=2, axis=axis) ** 2) for axis in (0, 1)))

        return min(self._exponents, key=roughness)

    def _power_of_lam(self, column: str) -> int:
        is_named = "model" in self.rows and self.rows["model"].iloc[0] in NAMED
        return 1 if column == "lam" else _POWERS_OF_LAM.get(column, 0) * is_named


def status_kinds(sheet: Sheet, rows: pd.DataFrame) -> dict[str, Mask]:
    """Map each outcome of computing Ωh², such as "ok" or "overabundant", to a mask of the 2D scan's points with it."""
    codes, statuses = pd.factorize(rows["status"])
    kinds = np.array(list(map(kind_of, statuses)))
    return {kind: sheet.nodes(rows, (kinds == kind)[codes]) == 1 for kind in sorted(set(kinds))}


def excess_of(sheet: Sheet, rows: pd.DataFrame) -> Floats:
    """Return log10(Ωh²(λ → 0)/target) over a 2D scan in which the coupling λ is tuned to give a target Ωh².

    The result table omits Ωh²(λ → 0) where it is over 1000 times the target. Such points get an extrapolated value of
    at least 3.
    """
    ratios = sheet.nodes(rows, rows["omega_h2_limit"] / rows["target"])
    excess = np.log10(np.where(ratios > 0, ratios, np.nan))
    is_far_above = (rows["lam"] >= FEEBLE) | (rows["status"].map(kind_of) == StatusKind.OVERABUNDANT)
    is_open = np.isnan(excess) & (sheet.nodes(rows, is_far_above) == 1)
    return np.where(is_open, np.fmax(sheet.grid.extended(excess), _LEAST_EXCESS), excess)


def late_decay_excess(sheet: Sheet, rows: pd.DataFrame) -> Floats:
    """Return log10(superWIMP part of Ωh²/target) over a 2D freeze-in scan that tunes the coupling λ to a target Ωh².

    The superWIMP part comes from late decays of Y. Where it alone exceeds the target, no λ is a solution and the result
    table has no value. Such points get an extrapolated value if they are close to points with a solution.
    """
    shares = sheet.nodes(rows, rows.get("omega_h2_super_wimp", np.nan) / rows["target"])
    excess = np.log10(np.where(shares > 0, shares, np.nan))
    continued = sheet.grid.extended(excess)
    beyond = np.where(continued > _NEARLY_ALL, np.maximum(continued, _SLACK), np.nan)
    return np.where(np.isnan(excess), beyond, excess)


def partition(sheet: Sheet, rows: pd.DataFrame, figure: Figure) -> tuple[list[Regime], dict[str, Region]]:
    """Divide a plot over two scanned quantities into areas where the results vary smoothly, and areas without a result.

    Return a list of the smooth areas, and a dictionary that maps each reason for having no result, such as
    "overabundant", to its area. If the coupling λ was tuned to give the target Ωh², ordinary and very small (feeble)
    values of λ form separate smooth areas. The rows must all have the same treatment of the Sommerfeld effect and bound
    states.
    """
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
    regimes = []
    if figure.at.get("start") == EMPTY and (is_feeble := has_result & ~is_ordinary).any():
        late = late_decay_excess(sheet, rows)
        vanishing = late if (late[is_feeble] < 0).all() and (late > 0).any() else None
        regimes.append(Regime(sheet, rows, peeled(is_feeble, -late), True, vanishing, _FREEZE_IN_EXPONENTS))
    largest_lam = figure.at.get("lambda_max", PERTURBATIVE_LIMIT)
    beyond_the_search = sheet.grid.extended(np.log10(np.where(is_ordinary, lam, np.nan) / largest_lam))
    guides: dict[str, Floats] = {StatusKind.OVERABUNDANT: beyond_the_search}
    nulls = {kind: peeled(nodes, guides.get(kind)) for kind, nodes in kinds.items() if kind != StatusKind.UNDERABUNDANT}
    if is_ordinary.any():
        vanishes = (excess[is_ordinary] > -_SLACK).all()
        regimes.insert(0, Regime(sheet, rows, peeled(is_ordinary, excess), excess=excess if vanishes else None))
    if StatusKind.UNDERABUNDANT in kinds:
        nulls[StatusKind.UNDERABUNDANT] = peeled(kinds[StatusKind.UNDERABUNDANT])
    if rest.nodes.any():
        diverges = (excess[rest.nodes] < _SLACK).all()
        regimes.append(Regime(sheet, rows, rest, True, excess if diverges else None, _FEEBLE_EXPONENTS))
    return regimes, nulls

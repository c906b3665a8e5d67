"""What is to be computed at a mass point: which rates count, and which equations are solved."""

from typing import NamedTuple

from sebsf.dark_sector.variations import CENTRAL, Variation
from sebsf.inputs.settings import EMPTY, Point


class Effects(NamedTuple):
    """The settings of a point that leave its masses and amplitudes as they are, but for λ."""

    sommerfeld: bool
    scenario: str
    n: int
    is_coupled: bool = False  # Whether chemical equilibrium is dropped.
    starts_empty: bool = False  # Whether there is no X at reheating.
    variation: Variation = CENTRAL

    @classmethod
    def of(cls, point: Point) -> "Effects":
        """Return the point's effects. The two ways to ask for no bound states become one."""
        scenario, n = (point.scenario, point.n) if point.scenario != "none" and point.n > 0 else ("none", 0)
        return cls(point.sommerfeld, scenario, n, point.is_coupled, point.start == EMPTY)

    @property
    def binds(self) -> bool:
        """Whether there are bound states."""
        return self.n > 0

    @property
    def sommerfeld_scale(self) -> float | None:
        """The factor on the scale of α_s in the Sommerfeld effect, or None if there is no such effect."""
        return self.variation.sommerfeld if self.sommerfeld else None

    def in_chemical_equilibrium(self) -> "Effects":
        """Return the same effects for one Boltzmann equation, which starts in equilibrium."""
        return self._replace(is_coupled=False, starts_empty=False)

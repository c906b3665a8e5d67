"""Defines `Effects`: which physical effects are included at a point, and which Boltzmann equations are solved."""

from typing import NamedTuple

from sebsf.dark_sector.variations import CENTRAL, Variation
from sebsf.inputs.settings import EMPTY, Point


class Effects(NamedTuple):
    """The physical effects that a calculation includes: the Sommerfeld effect, bound states, conversion and freeze-in.

    `scenario` is the treatment of the bound states, and `n` their highest principal quantum number. None of these
    settings changes the masses or the amplitudes, so points that differ only in them share most of their calculation.
    """

    sommerfeld: bool
    scenario: str
    n: int
    is_coupled: bool = False  # Whether chemical equilibrium is dropped.
    starts_empty: bool = False  # Whether there is no X at reheating.
    variation: Variation = CENTRAL

    @classmethod
    def of(cls, point: Point) -> "Effects":
        """Return the effects that a point's settings ask for. Both scenario="none" and n=0 mean no bound states."""
        scenario, n = (point.scenario, point.n) if point.scenario != "none" and point.n > 0 else ("none", 0)
        return cls(point.sommerfeld, scenario, n, point.is_coupled, point.start == EMPTY)

    @property
    def binds(self) -> bool:
        """Tell whether bound states are included in the calculation."""
        return self.n > 0

    @property
    def sommerfeld_scale(self) -> float | None:
        """Return the multiplier of the scale of α_s in the Sommerfeld factors, or None if that effect is switched off.

        It is 1 unless the scale is being varied to estimate the uncertainty.
        """
        return self.variation.sommerfeld if self.sommerfeld else None

    def in_chemical_equilibrium(self) -> "Effects":
        """Return these settings changed to standard freeze-out: one Boltzmann equation, starting in equilibrium."""
        return self._replace(is_coupled=False, starts_empty=False)

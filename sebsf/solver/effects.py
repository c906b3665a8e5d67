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
        """Read from a parameter point's settings which physical effects, such as Sommerfeld enhancement, to include.

        Bound states are left out if their treatment, `scenario`, is "none", or if their highest principal quantum
        number, `n`, is 0.
        """
        scenario, n = (point.scenario, point.n) if point.scenario != "none" and point.n > 0 else ("none", 0)
        return cls(point.sommerfeld, scenario, n, point.is_coupled, point.start == EMPTY)

    @property
    def binds(self) -> bool:
        """Tell whether bound states are included in the calculation."""
        return self.n > 0

    @property
    def sommerfeld_scale(self) -> float | None:
        """Return the factor on the renormalisation scale of α_s in the Sommerfeld effect, or None if the effect is off.

        It is 1 unless the scale is being varied to estimate the uncertainty of Ωh².
        """
        return self.variation.sommerfeld if self.sommerfeld else None

    def in_chemical_equilibrium(self) -> "Effects":
        """Return a copy of the choice of physical effects to include, changed to describe standard freeze-out.

        The dark species are then in chemical equilibrium with each other, so one Boltzmann equation describes them, and
        they start in equilibrium with the plasma.
        """
        return self._replace(is_coupled=False, starts_empty=False)

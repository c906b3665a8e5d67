"""The physics at one set of masses: ours, and what the user has put in its place."""

from copy import copy
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.families import Process
from sebsf.annihilation.catalogue import Treatment
from sebsf.annihilation.gauge_dependence import GaugeDependence
from sebsf.annihilation.processes import channel_name
from sebsf.annihilation.radiative import RadiativeTerms
from sebsf.annihilation.replaced import ReplacedChannel
from sebsf.conversion.chemistry import Conversion
from sebsf.conversion.widths import Widths
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.reach import EVERYTHING, REACHES
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import gauge_multiplets
from sebsf.dark_sector.variations import THERMAL_MASSES, Variation
from sebsf.models.theory import DELTA, M_X, Model
from sebsf.numerics.arrays import Floats
from sebsf.points.extensions import Extensions, UserPoint, user_values
from sebsf.points.point import Masses, masses_of, theory_at
from sebsf.points.settings import Point

# The parts of `PointPhysics` that a variation outdates.
_DEPENDING_ON = {"hard": ("radiative", "widths", "conversion"), THERMAL_MASSES: ("conversion",)}


def reaches(model: Model, point: Point, extensions: Extensions) -> tuple[float, ...]:
    """The reaches to try in turn. Out of chemical equilibrium a heavy state need not be rare, and so all count.

    They also do where the user gives a channel's σ, which nothing bounds.
    """
    is_bounded = model.is_imported and not point.is_coupled and not extensions.sigma
    return REACHES if is_bounded else (EVERYTHING,)


class Effects(NamedTuple):
    """The settings that choose which rates count."""

    sommerfeld: bool
    scenario: str
    n: int

    @classmethod
    def of(cls, point: Point) -> "Effects":
        """The point's effects. The two ways to ask for no bound states become one."""
        binds = point.scenario != "none" and point.n > 0
        return cls(point.sommerfeld, point.scenario if binds else "none", point.n if binds else 0)

    @property
    def binds(self) -> bool:
        """Whether there are bound states."""
        return self.n > 0


class PointPhysics:
    """All that the rates of a point start from. It serves every λ, unless it `is_for_one_lam`."""

    def __init__(self, model: Model, point: Point, extensions: Extensions, reach: float = EVERYTHING) -> None:
        self.model, self._point, self._extensions = model, point, extensions
        theory = theory_at(model, point)
        self.sector = DarkSector(theory, point.lam or 0.0, PRESCRIPTIONS[point.prescription], point.refine, reach)
        self.is_for_one_lam = not model.polynomial_in_lam or self.sector.widths_depend_on_lam
        self.replaced = extensions.replaced_processes(theory.table)
        self.has_extra_term = extensions.extra_sigma_v is not None
        weights = tuple(extensions.weights_by_process(theory.table).items())
        self.treatment = Treatment(self.sector.prescription.sommerfeld == "s_wave", weights, frozenset(self.replaced))

    def varied(self, variation: Variation) -> "PointPhysics":
        """A copy with one change."""
        other = copy(self)
        other.sector = self.sector.varied(variation)
        for name in _DEPENDING_ON.get(variation.role, ()):
            vars(other).pop(name, None)
        return other

    @cached_property
    def radiative(self) -> RadiativeTerms | None:
        """X X → q q̄ g and g g, if they count."""
        replaced = {channel_name(self.sector.rules, process) for process in self.replaced}
        return RadiativeTerms(self.sector, replaced) if self._point.is_radiative else None

    @cached_property
    def masses(self) -> Masses:
        """The masses that results report: the point's, or else those of the model's two lightest dark species."""
        if {M_X, DELTA} <= self.model.coordinates:
            return masses_of(self._point)
        m_X, *heavier = sorted(self.sector.masses.tolist())
        if (given := masses_of(self._point._replace(m_X=self._point.m_X or m_X))).m_Y is not None:
            return given
        return masses_of(Point(m_X=m_X, m_Y=heavier[0] if heavier else None))

    @cached_property
    def gauge_dependence(self) -> GaugeDependence:
        """The test of the model's vertices."""
        return GaugeDependence(self.sector)

    @cached_property
    def widths(self) -> Widths:
        """The decays of the dark species."""
        return Widths(self.sector)

    @cached_property
    def conversion(self) -> Conversion:
        """The rates between the groups of species that each get one equation out of chemical equilibrium."""
        masses = self.sector.masses.tolist()
        groups = sorted(gauge_multiplets(self.sector.rules), key=lambda group: min(masses[number] for number in group))
        return Conversion(self.sector, self.widths, tuple(groups))

    def replaced_rate(self, process: Process, channel: ReplacedChannel, lam: float, T: Floats) -> Floats:
        """The thermal average of the user's σ for one of the `replaced` processes."""
        name = self.replaced[process]
        sigma = partial(user_values, f"sigma: '{name}'", self._extensions.sigma[name], point=self._user_point(lam))
        return channel.average(sigma, lam, T)

    def extra_term(self, lam: float, T: Floats) -> Floats:
        """The user's own term of ⟨σ_eff v⟩."""
        if (function := self._extensions.extra_sigma_v) is None:
            return np.zeros(len(T))
        return user_values("extra_sigma_v", function, [T], self._user_point(lam))

    def _user_point(self, lam: float) -> UserPoint:
        theory, masses = self.sector.theory, self.masses
        return UserPoint(
            m_X=masses.m_X,
            delta=masses.delta,
            delta_m=masses.delta_m,
            m_Y=masses.m_Y,
            lam=float(lam),
            parameters={**self.model.parameters, **dict(self._point.parameters)},
            masses={particle.name: mass for particle, mass in zip(theory.table.particles, theory.masses, strict=True)},
        )

"""Defines `MassPoint`: a model at one set of masses and parameters, with any cross sections that the user supplies."""

from collections.abc import Hashable
from functools import cached_property, partial

import numpy as np

from sebsf.amplitudes.families import Process
from sebsf.annihilation.catalogue import Treatment
from sebsf.annihilation.gauge_dependence import GaugeDependence
from sebsf.annihilation.processes import channel_name
from sebsf.annihilation.radiative import RadiativeTerms
from sebsf.annihilation.replaced import UserSigma
from sebsf.conversion.chemistry import Scatterings
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.reach import EVERYTHING, REACHES
from sebsf.dark_sector.sector import DarkSector
from sebsf.inputs.extensions import Extensions, UserPoint, user_values
from sebsf.inputs.point import Masses, masses_of, theory_at
from sebsf.inputs.settings import Point
from sebsf.models.theory import DELTA, M_X, Model
from sebsf.numerics.arrays import Floats
from sebsf.numerics.remembered import remembered


def reaches(model: Model, extensions: Extensions, is_coupled: bool) -> tuple[float, ...]:
    """Return the cutoffs R on coannihilation that the solver tries in turn, from the smallest to the largest.

    With a cutoff R, only pairs of dark particles with m_a + m_b ≤ (2 + R) m_X coannihilate. This saves time for the
    large dark sectors of models imported from files (see `dark_sector/reach.py`), and other models get no cutoff. Nor
    is there one if `is_coupled`, which means that chemical equilibrium is not assumed, since a heavy particle need not
    be rare then. There is also none if the user supplies a cross section, since that need not obey the unitarity bound
    that justifies the cutoff.
    """
    is_bounded = model.is_imported and not is_coupled and not extensions.sigma
    return REACHES if is_bounded else (EVERYTHING,)


class MassPoint:
    """A model at one set of masses and parameters, with the user's own cross sections: the input of all its rates.

    It is valid for every value of the coupling λ, unless the attribute `is_for_one_lam` is true.
    """

    def __init__(self, model: Model, point: Point, extensions: Extensions, reach: float = EVERYTHING) -> None:
        self.model, self.point, self._extensions = model, point, extensions
        theory = theory_at(model, point)
        self.sector = DarkSector(theory, point.lam or 0.0, PRESCRIPTIONS[point.prescription], point.refine, reach)
        self.is_for_one_lam = not model.polynomial_in_lam or self.sector.widths_depend_on_lam
        self.has_extra_term = extensions.extra_sigma_v is not None

    @cached_property
    def structure(self) -> Hashable:
        """Return a key for grouping a model's parameter points: equal keys mean that their rates can be batched."""
        return self.sector.structure, self.point.is_radiative

    @cached_property
    def replaced(self) -> dict[Process, str]:
        """Return the annihilation processes whose cross section the user supplies, each with the user's name for it.

        That name is the key under which the user's function is given in the mapping `sigma`.
        """
        return self._extensions.replaced_processes(self.sector.theory.table)

    @property
    def treatment(self) -> Treatment:
        """Return a record of how the model's annihilation processes depart from the default calculation.

        It says whether only the s-wave Sommerfeld factor is used, and which colour weights (the shares of the initial
        pair's colour representations) the user has fixed. It also lists the processes that are not computed because the
        user supplies their cross section.
        """
        weights = tuple(self._extensions.weights_by_process(self.sector.theory.table).items())
        return Treatment(self.sector.prescription.sommerfeld == "s_wave", weights, frozenset(self.replaced))

    @cached_property
    def masses(self) -> Masses:
        """Return the masses m_X of dark matter and m_Y of its partner, and their splitting, for the table of results.

        If they are not inputs of the model, they are taken from its two lightest dark species.
        """
        if {M_X, DELTA} <= self.model.coordinates:
            return masses_of(self.point)
        m_X, *heavier = sorted(self.sector.masses)
        if (given := masses_of(self.point._replace(m_X=self.point.m_X or m_X))).m_Y is not None:
            return given
        return masses_of(Point(m_X=m_X, m_Y=heavier[0] if heavier else None))

    @cached_property
    def gauge_dependence(self) -> GaugeDependence:
        """Return a `GaugeDependence`, which tests the model's annihilation amplitudes for gauge invariance."""
        return GaugeDependence(self.sector)

    @remembered
    def radiative(self, hard_scale: float) -> RadiativeTerms | None:
        """Return the rates of the radiative annihilations X X → q q̄ g and X X → g g, or None if they are switched off.

        α_s is taken at `hard_scale` × m_X.
        """
        if not self.point.is_radiative:
            return None
        processes = self.replaced if self._extensions.sigma else ()
        return RadiativeTerms(self.sector, {channel_name(self.sector.rules, each) for each in processes}, hard_scale)

    @remembered
    def scatterings(self, hard_scale: float, thermal_mass_factor: float) -> Scatterings:
        """Return the rates at which scatterings on the plasma convert the dark species into each other.

        `hard_scale` multiplies the scale of α_s, and `thermal_mass_factor` the thermal masses, to estimate the
        uncertainty.
        """
        return Scatterings(self.sector, hard_scale, thermal_mass_factor)

    def user_sigma(self, process: Process, lam: float) -> UserSigma:
        """Return the cross-section function that the user supplies for the annihilation `process`.

        The model's masses and the coupling `lam` are already filled in as its parameter point.
        """
        name = self.replaced[process]
        return partial(user_values, f"sigma: '{name}'", self._extensions.sigma[name], point=self._user_point(lam))

    def extra_term(self, lam: float, T: Floats) -> Floats:
        """Return the term that the user adds to ⟨σ_eff v⟩, at the coupling `lam` and each temperature in `T`.

        It comes from `extra_sigma_v`, an optional Python function that the user supplies. Without it, the result is
        zero.
        """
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
            parameters={**self.model.parameters, **dict(self.point.parameters)},
            masses={particle.name: mass for particle, mass in zip(theory.table.particles, theory.masses, strict=True)},
        )

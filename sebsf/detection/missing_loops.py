"""Rough estimates of the loops that direct detection omits for a general model (`any_model.py`).

They are good to a factor of a few, and serve the uncertainty range and a warning flag, never a cross section itself. A
and O are the scalar and vector amplitudes of dark matter X on a nucleon.

Each vertex of X with a dark particle and a visible one of mass m gives a loop, with N colours and the squared coupling
g². The integrals are those of `loops.py`, and κ = |∂m²/∂h|/v is a particle's coupling to the Higgs boson:

    Higgs penguin:    A ≈ (1 − 7f_G/9) m_N/M_h² · N g² m_X/16π² · Σ κ J
    photon penguin:   O ≈ N g² α/4π · |Q| Q_N (|R| + 0.02 GeV⁻¹ √(S(S + 1)/3) |Γ|)
    Z penguin:        O ≈ N g² |Q_W| m² I/(8π² v²)
    two gluons:       A ≈ N g² f_G m_N |G|/(27 m_X), if the visible particle is coloured and no quark

J is ⟨xy⟩ for a fermion in the loop, ⟨x²⟩ for a dark boson and ⟨y²⟩ for a visible one. The last gives the right size for
the W loop of a wino. For a boson X the Higgs penguin diverges, and J is at least 1/m_X². A box with two of the visible
boson adds g_q² M_h²/(m² + m_q²) to its κ. A new vector V also mixes with γ and Z through the fermions f that it meets:

    O ≈ g/M_V² · Σ_f N ln(M_V²/m_f²) (g_V Q Q_N α/3π + |g_A Q_W| m_f²/(2π² v²))
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from sebsf.dark_sector.couplings import chiral_coupling
from sebsf.detection.amplitudes import ALPHA, Amplitudes
from sebsf.detection.cross_sections import VELOCITY_PER_MOMENTUM
from sebsf.detection.electroweak import DEFAULT, higgs_mass
from sebsf.detection.loops import loops
from sebsf.detection.nucleons import M_N, Nucleon
from sebsf.detection.recognition import QUARKS
from sebsf.models.theory import FERMION, SCALAR, VECTOR, Monomial, Particle, Table, Theory
from sebsf.qcd.colour import dimension, is_coloured

_SOFTEST = 0.1  # GeV. The momentum transfer cuts off the logarithm of a lighter particle.
_SCALE_OF_THE_NUCLEON = 2.0  # GeV. Its matrix elements hold the loops of quarks below this.
_ALPHA_S = 0.12  # at the weak scale
_BEYOND_THE_QUARKS = 2.0  # A vertex with two gluons that is so many times what the quarks give has another origin.


def vertices_of(theory: Theory, X: int) -> list[tuple[str, ...]]:
    """List the vertices of the dark-matter particle X whose coupling is not 0, each as the names of its particles."""
    return [legs for legs in _legs_with(theory.table, X) if any(theory.vertices_with(*legs))]


@lru_cache(maxsize=128)
def _legs_with(table: Table, X: int) -> list[tuple[str, ...]]:
    name = table.particles[X].name
    return sorted({tuple(sorted(vertex.legs)) for vertex in table.vertices if name in vertex.legs})


class MissingLoops:
    """Estimates the size of the loops that are omitted from a general model's dark matter–nucleon amplitudes.

    The attribute `may_dominate` is true if they could be larger than this estimate.
    """

    def __init__(self, theory: Theory, X: int) -> None:
        self._theory, self._X, self._m_X = theory, theory.table.particles[X], theory.masses[X]
        self._is_real = self._X.name == self._X.antiname
        self.may_dominate = False
        # These multiply the factors of the gluons, the Higgs boson, the photon and the Z on the nucleon's side.
        self._gluons = self._higgs = self._photon = self._Z = 0.0
        for legs in vertices_of(theory, X):
            others = [self._particle(leg) for leg in legs]
            others.remove(self._X)
            if all(each.role == "physical" for each in others):
                (self._add_cubic if len(legs) == 3 else self._add_quartic)(legs, others)

    def on(self, nucleon: Nucleon) -> Amplitudes:
        """Estimate the loops that are omitted from dark matter's spin-independent amplitudes on `nucleon`, in GeV⁻².

        The result is an `Amplitudes` in which only `A_missing` (scalar operator) and `O_missing` (vector current) are
        set.
        """
        higgs = (1 - 7 * nucleon.gluon_mass_fraction / 9) * M_N / higgs_mass(self._theory) ** 2
        O_missing = self._photon * nucleon.charge + self._Z * abs(nucleon.weak_charge(DEFAULT.sin2_theta))
        A_missing = higgs * self._higgs / (16 * math.pi**2) + nucleon.gluon_mass_fraction * M_N * self._gluons
        return Amplitudes(A_missing=A_missing, O_missing=O_missing)

    def _add_cubic(self, legs: tuple[str, ...], others: list[Particle]) -> None:
        visible, dark = sorted(others, key=lambda particle: particle.dark)
        m_X, M, m = self._m_X, self._mass(dark), self._mass(visible)
        if not dark.dark or visible.dark:
            return
        strength = dimension(dark.colour) * self._squared_coupling(legs, scale=max(M, m))
        self._add_higgs_penguin(strength, dark, visible)
        if is_coloured(visible.colour) and not QUARKS & {visible.name, visible.antiname}:
            self.may_dominate = True
            is_swapped = self._X.two_spin == FERMION and dark.two_spin == FERMION  # G takes the boson's mass first.
            masses = (max(m, _SOFTEST), M) if is_swapped else (M, max(m, _SOFTEST))
            self._gluons += strength * abs(loops(self._X.two_spin, m_X, *masses).G) / (27 * m_X)
        if self._X in (dark, dark.conjugate()) and visible.two_spin == SCALAR:
            self.may_dominate |= self._couples_directly_to_gluons(visible)
        if self._is_real:
            return
        if visible.charge:
            self.may_dominate = True
            loop, spin = loops(self._X.two_spin, m_X, M, max(m, _SOFTEST)), self._X.two_spin / 2
            dipole = VELOCITY_PER_MOMENTUM * math.sqrt(spin * (spin + 1) / 3) * abs(loop.Gamma)
            self._photon += strength * ALPHA / (4 * math.pi) * abs(visible.charge) * (abs(loop.R_T) + dipole)
            self._Z += strength * (m / DEFAULT.vev) ** 2 * loop.I / (8 * math.pi**2)
        elif visible.two_spin == VECTOR and visible.name != "Z" and m and self._X in (dark, dark.conjugate()):
            self._add_mixing(visible, math.sqrt(strength / 2))

    def _add_quartic(self, legs: tuple[str, ...], others: list[Particle]) -> None:
        """Add a four-point vertex X X̄ a ā to the estimate of the loops that direct detection omits.

        The particle a closes into a loop, which couples dark matter X to the Higgs boson (a Higgs penguin). If a is a
        gluon, it is also noted that the omitted terms may dominate the cross section.
        """
        if (anti_X := self._X.conjugate()) in others:
            others.remove(anti_X)
            first, second = others
            self.may_dominate |= first.name == second.name == "g"
            if first.antiname == second.name:
                size = math.sqrt(self._squared_coupling(legs, scale=1.0))
                self._higgs += dimension(first.colour) * size * self._kappa(first) / (2 * self._m_X)

    def _add_higgs_penguin(self, strength: float, dark: Particle, visible: Particle) -> None:
        masses = self._m_X, self._mass(dark), max(self._mass(visible), _SOFTEST)
        loop, least = loops(FERMION, *masses), 0.0 if self._X.two_spin == FERMION else 1 / self._m_X**2
        mean_xy, mean_xx, mean_yy = loop.higgs_on_quark / 2, loop.higgs_on_mediator, loops(SCALAR, *masses).I
        on_dark = self._kappa(dark) * max(mean_xy if dark.two_spin == FERMION else mean_xx, least)
        J = max(mean_xy if visible.two_spin == FERMION else mean_yy, least)
        self._higgs += strength * self._m_X * (on_dark + (self._kappa(visible) + self._box(visible)) * J)

    def _add_mixing(self, vector: Particle, g: float) -> None:
        M, with_photon = self._mass(vector), 0.0
        for fermion, left, right in self._fermion_couplings(vector):
            m = self._mass(fermion)
            cutoff = _SCALE_OF_THE_NUCLEON if fermion.name in QUARKS else _SOFTEST
            loop = g / M**2 * dimension(fermion.colour) * max(2 * math.log(M / max(m, cutoff)), 1.0)
            with_photon += loop * (left + right).real / 2 * fermion.charge * ALPHA / (3 * math.pi)
            self._Z += loop * abs(left - right) / 2 * (m / DEFAULT.vev) ** 2 / (2 * math.pi**2)
        self._photon += abs(with_photon)

    def _box(self, boson: Particle) -> float:
        """Estimate the box diagram in which dark matter exchanges two of `boson` with a quark, for direct detection.

        The result is the dimensionless coupling of the boson to the Higgs that would give a Higgs penguin of the same
        size. It is the largest g_q² M_h²/(m² + m_q²) of any quark, where g_q is the quark's coupling to the boson of
        mass m.
        """
        if boson.two_spin == FERMION or not self._mass(boson):
            return 0.0
        sizes = [
            (abs(left) ** 2 + abs(right) ** 2) / 2 / (self._mass(boson) ** 2 + self._mass(fermion) ** 2)
            for fermion, left, right in self._fermion_couplings(boson)
            if fermion.name in QUARKS
        ]
        return max(sizes, default=0.0) * higgs_mass(self._theory) ** 2

    def _couples_directly_to_gluons(self, scalar: Particle) -> bool:
        """Tell whether a scalar's vertex with two gluons is over twice as large as loops of c, b and t can explain.

        Those give about α_s/2π Σ y/m, with the Yukawa couplings y. Model files often contain them as an effective
        vertex.
        """
        vertices = self._theory.vertices_with("g", "g", scalar.name)
        sizes = [abs(coupling) * (4 * math.pi * _ALPHA_S) ** (vertex.gs_power / 2) for vertex, coupling in vertices]
        per_mass = [
            abs(left) / self._mass(fermion)
            for fermion, left, _ in self._fermion_couplings(scalar)
            if fermion.name in ("c", "b", "t") and self._mass(fermion)
        ]
        return max(sizes, default=0.0) > _BEYOND_THE_QUARKS * _ALPHA_S / (2 * math.pi) * sum(per_mass)

    def _fermion_couplings(self, boson: Particle) -> Iterator[tuple[Particle, complex, complex]]:
        """Yield each charged non-dark fermion that couples to a boson, with its left and right couplings."""
        for fermion in _charged_fermions(self._theory.table):
            if chiral := chiral_coupling(self._theory, fermion.name, (fermion.antiname, boson.name)):
                yield fermion, chiral.left, chiral.right

    def _kappa(self, particle: Particle) -> float:
        """Return a particle's dimensionless coupling to the Higgs field h, κ = |∂m²/∂h|/v, from its vertex with h."""
        vertex = math.sqrt(self._sum_of_squares((particle.name, particle.antiname, "h")))
        return vertex * (2 * self._mass(particle) if particle.two_spin == FERMION else 1.0) / DEFAULT.vev

    def _squared_coupling(self, legs: tuple[str, ...], scale: float) -> float:
        """Return the dimensionless squared coupling g² of the vertex of the particles `legs`, for estimates of loops.

        A coupling of three bosons that has the dimension of a mass is first divided by 2 × `scale`.
        """
        two_spins = [self._particle(leg).two_spin for leg in legs]
        if FERMION in two_spins:
            return 2 * self._sum_of_squares(legs)
        has_mass_dimension = len(legs) == 3 and two_spins.count(VECTOR) % 2 == 0
        return self._sum_of_squares(legs) / (2 * scale if has_mass_dimension else 1.0) ** 2

    def _sum_of_squares(self, legs: tuple[str, ...]) -> float:
        """Return the squared strength of the vertex that joins the particles named in `legs`.

        With fermions, it is Σ |coupling|² over the vertex's Lorentz structures. With bosons alone, it is the largest
        |coupling|² of any structure.
        """
        coefficients: dict[Monomial, complex] = defaultdict(complex)
        for vertex, coupling in self._theory.vertices_with(*legs):
            for weight, monomial in vertex.lorentz:
                coefficients[monomial] += weight * coupling
        squares = [abs(each) ** 2 for each in coefficients.values()] or [0.0]
        return sum(squares) if any(self._particle(leg).two_spin == FERMION for leg in legs[:-1]) else max(squares)

    def _particle(self, name: str) -> Particle:
        return self._theory.table.particles[self._theory.table.index[name]]

    def _mass(self, particle: Particle) -> float:
        return self._theory.masses[self._theory.table.index[particle.name]]


@lru_cache(maxsize=32)
def _charged_fermions(table: Table) -> list[Particle]:
    return [
        particle
        for place, particle in enumerate(table.particles)
        if particle.two_spin == FERMION and particle.charge and not particle.dark and particle.role == "physical"
        if particle.name in QUARKS or (particle.antiname not in QUARKS and place < table.anti[place])
    ]

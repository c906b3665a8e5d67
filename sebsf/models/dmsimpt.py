"""Simplified t-channel models (DMSimpt; Arina, Fuks and Mantani, arXiv:2001.05024), as particles and vertices.

    fermion X:  λ X̄ q Y† + h.c.        scalar X:  λ Ȳ q X + h.c.        vector X:  λ Ȳ γ^μ q X_μ + h.c.

A scalar X or Y may also have the portal −λ_H (H†H − v²/2) |φ|², with ½ if it is real.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from sebsf.models.standard_model import (
    GAMMA,
    GAMMA_LEFT,
    GAMMA_RIGHT,
    LEFT,
    METRIC,
    RIGHT,
    UNIT,
    Rule,
    Species,
    StandardModel,
    standard_rules,
    standard_species,
)
from sebsf.models.theory import Lorentz, Monomial, Particle, Table, Theory, Vertex

# kind: (twice the spin, whether X is its own antiparticle)
DARK_MATTER = {
    "majorana": (1, True),
    "dirac": (1, False),
    "real_scalar": (0, True),
    "complex_scalar": (0, False),
    "real_vector": (2, True),
    "complex_vector": (2, False),
}
QUARKS = {"uR": ("u", "c", "t"), "dR": ("d", "s", "b"), "QL": ("u", "c", "t")}
_DOWN_PARTNER = dict(zip(QUARKS["uR"], QUARKS["dR"], strict=True))
_SCALAR_CURRENT: Lorentz = ((1.0, Monomial(dots=(("m3", "p2"),))), (-1.0, Monomial(dots=(("m3", "p1"),))))


@dataclass(frozen=True)
class Mediator:
    name: str
    field: str  # a key of QUARKS
    couplings: tuple[tuple[str, complex], ...]  # (quark, multiple of λ)
    splitting: float = 1.0  # multiple of δ
    higgs_portal: float = 0.0
    doublet_names: tuple[str, str] | None = None  # of a doublet's members, if not name + "u" and name + "d"

    @property
    def particle_names(self) -> tuple[str, ...]:
        return (self.doublet_names or (f"{self.name}u", f"{self.name}d")) if self.field == "QL" else (self.name,)


@dataclass(frozen=True)
class DarkSector:
    """A model in which every parameter but m_X, δ and λ is a number. It is taken to be valid."""

    dark_matter: str  # a key of DARK_MATTER
    mediators: tuple[Mediator, ...]
    higgs_portal: float = 0.0
    standard_model: StandardModel = StandardModel()  # noqa: RUF009 (it is frozen)

    def at(self, m_X: float, delta: float) -> Theory:
        theory, splittings = _without_dark_masses(self)
        dark_masses = tuple(m_X * (1 + splitting * delta) for splitting in splittings)
        return theory._replace(masses=theory.masses + dark_masses)


class _Member(NamedTuple):
    """One particle of a mediator."""

    particle: Particle
    isospin: float
    couplings: tuple[tuple[str, complex], ...]


@lru_cache(maxsize=256)
def _without_dark_masses(sector: DarkSector) -> tuple[Theory, tuple[float, ...]]:
    sm = sector.standard_model
    two_spin, is_real = DARK_MATTER[sector.dark_matter]
    x = Particle("X", "X" if is_real else "X~", two_spin, 1, 0.0, dark=True)
    dark = [Species(x, 0.0)]  # here `mass` holds the splitting
    rules = [*standard_rules(sm), *_portal_rules(x, sector.higgs_portal, sm)]
    for mediator in sector.mediators:
        members = _members(mediator, two_spin=0 if two_spin == 1 else 1)
        rules += _gauge_rules(members, sm)
        for member in members:
            dark.append(Species(member.particle, mediator.splitting))
            rules += _yukawa_rules(x, member)
            rules += _portal_rules(member.particle, mediator.higgs_portal, sm)
    standard = standard_species(sm)
    dark = [each for species in dark for each in species.with_antiparticle()]
    theory = Theory(
        table=_shared(Table(tuple(s.particle for s in standard + dark), tuple(vertex for vertex, _ in rules))),
        masses=tuple(float(species.mass) for species in standard),
        widths=tuple(float(species.width) for species in standard + dark),
        couplings=tuple(complex(coupling) for _, coupling in rules),
        alpha_em=1 / sm.alpha_em_inverse,
        alpha_s_mz=sm.alpha_s_MZ,
    )
    return theory, tuple(species.mass for species in dark)


@lru_cache(maxsize=256)
def _shared(table: Table) -> Table:
    """The first table seen with this content: look-ups by identity are far quicker than by content."""
    return table


def _members(mediator: Mediator, two_spin: int) -> list[_Member]:
    down_couplings = tuple((_DOWN_PARTNER.get(quark, quark), value) for quark, value in mediator.couplings)
    quantum_numbers = {
        "uR": [(2 / 3, 0.0, mediator.couplings)],
        "dR": [(-1 / 3, 0.0, mediator.couplings)],
        "QL": [(2 / 3, 0.5, mediator.couplings), (-1 / 3, -0.5, down_couplings)],
    }[mediator.field]
    return [
        _Member(Particle(name, f"{name}~", two_spin, 3, charge, dark=True), isospin, couplings)
        for name, (charge, isospin, couplings) in zip(mediator.particle_names, quantum_numbers, strict=True)
    ]


def _yukawa_rules(x: Particle, member: _Member) -> Iterator[Rule]:
    y = member.particle
    chirality, opposite, current = (LEFT, RIGHT, GAMMA_LEFT) if member.isospin else (RIGHT, LEFT, GAMMA_RIGHT)
    direct, conjugate = (current, current) if x.two_spin == 2 else (chirality, opposite)
    for quark, coupling in member.couplings:
        if x.two_spin == 1:
            legs, conjugate_legs = (x.antiname, quark, y.antiname), (f"{quark}~", x.name, y.name)
        else:
            legs, conjugate_legs = (y.antiname, quark, x.name), (f"{quark}~", y.name, x.antiname)
        yield Vertex(legs, direct, lam_power=1), coupling
        yield Vertex(conjugate_legs, conjugate, lam_power=1), coupling.conjugate()


def _portal_rules(scalar: Particle, coupling: float, sm: StandardModel) -> Iterator[Rule]:
    if scalar.two_spin == 0:
        yield Vertex((scalar.antiname, scalar.name, "h"), UNIT), -coupling * sm.vev
        yield Vertex((scalar.antiname, scalar.name, "h", "h"), UNIT), -coupling


def _gauge_rules(members: list[_Member], sm: StandardModel) -> Iterator[Rule]:
    """From each gauge boson's generator, a matrix over the members: Ȳ γ^μ G Y, or |D Y|² for scalars."""
    indices = range(len(members))
    generators: dict[str, dict[tuple[int, int], float]] = {
        "a": {(i, i): sm.e * members[i].particle.charge for i in indices},
        "Z": {(i, i): sm.g_Z(members[i].isospin, members[i].particle.charge) for i in indices},
        "g": {(i, i): 1.0 for i in indices},
    }
    if len(members) == 2:
        generators |= {"W+": {(0, 1): sm.g_W}, "W-": {(1, 0): sm.g_W}}
    is_scalar = members[0].particle.two_spin == 0

    def pair(i: int, j: int) -> tuple[str, str]:
        return members[i].particle.antiname, members[j].particle.name

    for boson, generator in generators.items():
        for (i, j), coupling in generator.items():
            yield (
                Vertex((*pair(i, j), boson), _SCALAR_CURRENT if is_scalar else GAMMA, gs_power=int(boson == "g")),
                coupling,
            )
    if not is_scalar:
        return
    for bosons in combinations_with_replacement(generators, 2):
        first, second = (generators[boson] for boson in bosons)
        gluons = bosons.count("g")
        for i in indices:
            for j in indices:
                anticommutator = sum(
                    a.get((i, k), 0.0) * b.get((k, j), 0.0)
                    for a, b in ((first, second), (second, first))
                    for k in indices
                )
                if anticommutator:
                    # For two gluons the colour tensor is itself the anticommutator.
                    yield (
                        Vertex((*bosons, *pair(i, j)), METRIC, gs_power=gluons),
                        1.0 if gluons == 2 else anticommutator,
                    )

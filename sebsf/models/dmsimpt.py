"""Build the particles and vertices of the built-in simplified models from their dark fields.

Mediators Y are those of the t-channel models DMSimpt (Arina, Fuks and Mantani, arXiv:2001.05024):

    fermion X:  λ X̄ q Y† + h.c.      scalar X:  λ Ȳ q X + h.c.      vector X:  λ Ȳ γ^μ q X_μ + h.c.

A scalar X or Y may also have the portal −λ_H (H†H − v²/2) |φ|², with ½ if it is real.

Partners have any colour and spin, and QCD alone (El Hedri, Kaminska, de Vries and Zurita,
arXiv:1703.00452). Only a gluino G may have one more vertex, c √2 g_s Y† Tᵃ Ḡᵃ q + h.c.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from sebsf.models.gauge import electroweak_rules, gluon_rules
from sebsf.models.standard_model import (
    DOWN_CHARGE,
    DOWN_PARTNERS,
    LOWER_ISOSPIN,
    UP_CHARGE,
    UPPER_ISOSPIN,
    StandardModel,
    standard_particles,
    standard_rules,
    with_antiparticle,
)
from sebsf.models.structures import GAMMA_LEFT, GAMMA_RIGHT, LEFT, RIGHT, UNIT, Rule
from sebsf.models.theory import FERMION, SCALAR, VECTOR, Particle, SharedCouplings, Table, Theory, Vertex
from sebsf.qcd.colour import OCTET, SEXTET, SINGLET, TRIPLET


class FieldType(NamedTuple):
    """The spin and colour representation of an electrically neutral dark field, and whether the field is real."""

    two_spin: int
    colour: int
    is_real: bool  # It is then its own antiparticle.

    def particle(self, name: str) -> Particle:
        """Create an electrically neutral dark particle called `name`, with a given field's spin and colour.

        They are those of the `FieldType` (such as a real scalar or a fermion octet) on which this method is called.
        """
        antiname = name if self.is_real else f"{name}~"
        return Particle(name, antiname, self.two_spin, self.colour, charge=0.0, dark=True)


DARK_MATTER = {
    "majorana": FieldType(FERMION, SINGLET, is_real=True),
    "dirac": FieldType(FERMION, SINGLET, is_real=False),
    "real_scalar": FieldType(SCALAR, SINGLET, is_real=True),
    "complex_scalar": FieldType(SCALAR, SINGLET, is_real=False),
    "real_vector": FieldType(VECTOR, SINGLET, is_real=True),
    "complex_vector": FieldType(VECTOR, SINGLET, is_real=False),
}
PARTNER_TYPES = {
    "S3": FieldType(SCALAR, TRIPLET, is_real=False),
    "S6": FieldType(SCALAR, SEXTET, is_real=False),
    "S8": FieldType(SCALAR, OCTET, is_real=True),
    "C8": FieldType(SCALAR, OCTET, is_real=False),
    "F3": FieldType(FERMION, TRIPLET, is_real=False),
    "F6": FieldType(FERMION, SEXTET, is_real=False),
    "F8": FieldType(FERMION, OCTET, is_real=True),
    "D8": FieldType(FERMION, OCTET, is_real=False),
    "V3": FieldType(VECTOR, TRIPLET, is_real=False),
    "V6": FieldType(VECTOR, SEXTET, is_real=False),
    "V8": FieldType(VECTOR, OCTET, is_real=True),
    "W8": FieldType(VECTOR, OCTET, is_real=False),
}
GLUINO = "F8"
DOUBLET = "QL"
# These are the quarks that a mediator of each field can couple to. The up quark names a doublet.
QUARKS = {"uR": tuple(DOWN_PARTNERS), "dR": tuple(DOWN_PARTNERS.values()), DOUBLET: tuple(DOWN_PARTNERS)}
Couplings = tuple[tuple[str, complex], ...]  # Each is a quark, and the strength of its vertex.


@dataclass(frozen=True)
class Mediator:
    """A mediator Y of a simplified model: a dark colour triplet with the gauge charges of a quark field."""

    name: str
    field: str  # It is a key of QUARKS.
    couplings: Couplings  # They are multiples of λ.
    splitting: float = 1.0  # It is a multiple of δ.
    higgs_portal: float = 0.0
    doublet_names: tuple[str, str] | None = None  # They replace name + "u" and name + "d".

    @property
    def particle_names(self) -> tuple[str, ...]:
        """Return the names of the mediator's particles: one for an SU(2) singlet, and two (up, down) for a doublet."""
        if self.field != DOUBLET:
            return (self.name,)
        return self.doublet_names or (f"{self.name}u", f"{self.name}d")


@dataclass(frozen=True)
class Partner:
    """A partner is a coloured dark-sector field without electroweak charges, such as a gluino."""

    name: str
    type: str  # It is a key of PARTNER_TYPES.
    splitting: float = 1.0  # It is a multiple of δ.
    couplings: tuple[tuple[str, Couplings], ...] = ()  # A gluino has its c for these mediators.


@dataclass(frozen=True)
class FieldContent:
    """The dark fields and Standard Model inputs of a built-in simplified model.

    Every parameter except m_X, δ and λ has its numerical value, and has already been checked.
    """

    dark_matter: str  # It is a key of DARK_MATTER.
    mediators: tuple[Mediator, ...]
    partners: tuple[Partner, ...]
    higgs_portal: float
    standard_model: StandardModel

    def at(self, m_X: float, delta: float) -> Theory:
        """Return a simplified model's masses and couplings at the dark-matter mass m_X and the relative splitting δ.

        Each dark field gets the mass m_X (1 + s δ). The factor s is that field's `splitting` in the model's definition.
        It is 0 for the dark matter, and otherwise 1 by default.
        """
        theory, splittings = self._without_dark_masses
        dark_masses = tuple([m_X * (1 + splitting * delta) for splitting in splittings])
        return theory._replace(masses=theory.masses + dark_masses)

    @cached_property
    def _without_dark_masses(self) -> tuple[Theory, tuple[float, ...]]:
        return _without_dark_masses(self)


def mediator_two_spin(dark_matter: str) -> int:
    """Return twice the spin of the mediators: 0 if the dark matter is a fermion, and 1 if it is a boson."""
    return SCALAR if DARK_MATTER[dark_matter].two_spin == FERMION else FERMION


class _Member(NamedTuple):
    """One particle of a mediator's SU(2) multiplet, with its weak isospin T₃."""

    particle: Particle
    isospin: float


def _without_dark_masses(content: FieldContent) -> tuple[Theory, tuple[float, ...]]:
    """Build the part of a simplified model that does not depend on the dark-matter mass m_X and the splitting δ.

    A pair is returned. Its first item has all particles, vertices and couplings, but only the Standard Model's masses.
    The second has, for each dark particle, the factor s in its mass m_X (1 + s δ).
    """
    sm = content.standard_model
    x = DARK_MATTER[content.dark_matter].particle("X")
    splittings = {x: 0.0}
    rules = [*standard_rules(sm), *_portal_rules(x, content.higgs_portal, sm)]
    members_of = {}
    for mediator in content.mediators:
        members = members_of[mediator.name] = _members(mediator, mediator_two_spin(content.dark_matter))
        particles, isospins = zip(*members, strict=True)
        rules += electroweak_rules(particles, isospins, sm)
        for member in members:
            splittings[member.particle] = mediator.splitting
            rules += gluon_rules(member.particle)
            rules += _portal_rules(member.particle, mediator.higgs_portal, sm)
            for vertex, coupling in _yukawa_rules(x, member, mediator.couplings):
                rules.append((vertex._replace(lam_power=1), coupling))
    for partner in content.partners:
        particle = PARTNER_TYPES[partner.type].particle(partner.name)
        splittings[particle] = partner.splitting
        rules += gluon_rules(particle)
        for mediator_name, couplings in partner.couplings:
            for member in members_of[mediator_name]:
                for vertex, c in _yukawa_rules(particle, member, couplings):
                    rules.append((vertex._replace(gs_power=1), math.sqrt(2) * c))
    standard = standard_particles(sm)
    dark = {each: splitting for field, splitting in splittings.items() for each in with_antiparticle(field)}
    table = Table((*(each.particle for each in standard), *dark), tuple(vertex for vertex, _ in rules))
    theory = Theory(
        table=_shared(table),
        masses=tuple(float(each.mass) for each in standard),
        widths=tuple(float(each.width) for each in standard) + (0.0,) * len(dark),
        couplings=SharedCouplings(complex(coupling) for _, coupling in rules),
        alpha_em=1 / sm.alpha_em_inverse,
        alpha_s_mz=sm.alpha_s_MZ,
    )
    return theory, tuple(dark.values())


@lru_cache(maxsize=256)
def _shared(table: Table) -> Table:
    """Return a stored object equal to `table`, a model's particles and vertices, so that equal tables are one object.

    Caches use such tables as keys, and look up the identical object far faster than one that is merely equal.
    """
    return table


def _members(mediator: Mediator, two_spin: int) -> list[_Member]:
    charges_and_isospins = {
        "uR": [(UP_CHARGE, 0.0)],
        "dR": [(DOWN_CHARGE, 0.0)],
        DOUBLET: [(UP_CHARGE, UPPER_ISOSPIN), (DOWN_CHARGE, LOWER_ISOSPIN)],
    }[mediator.field]
    return [
        _Member(Particle(name, f"{name}~", two_spin, TRIPLET, charge, dark=True), isospin)
        for name, (charge, isospin) in zip(mediator.particle_names, charges_and_isospins, strict=True)
    ]


def _yukawa_rules(x: Particle, member: _Member, couplings: Couplings) -> Iterator[Rule]:
    """Yield the Feynman rules that couple the dark field `x` to a quark and a mediator, and their conjugates.

    `x` is the dark matter or a gluino. The couplings lack an overall factor, which the caller supplies: the Yukawa
    coupling λ for dark matter, or √2 g_s for a gluino.
    """
    y, is_left_handed = member.particle, bool(member.isospin)
    if x.two_spin == VECTOR:
        lorentz = conjugate_lorentz = GAMMA_LEFT if is_left_handed else GAMMA_RIGHT
    else:
        lorentz, conjugate_lorentz = (LEFT, RIGHT) if is_left_handed else (RIGHT, LEFT)
    fermion, boson = (x, y.conjugate()) if x.two_spin == FERMION else (y, x)
    for named_quark, coupling in couplings:
        quark = DOWN_PARTNERS[named_quark] if member.isospin == LOWER_ISOSPIN else named_quark
        yield Vertex((fermion.antiname, quark, boson.name), lorentz), coupling
        yield Vertex((f"{quark}~", fermion.name, boson.antiname), conjugate_lorentz), coupling.conjugate()


def _portal_rules(field: Particle, coupling: float, sm: StandardModel) -> Iterator[Rule]:
    if field.two_spin == SCALAR:
        yield Vertex((field.antiname, field.name, "h"), UNIT), -coupling * sm.vev
        yield Vertex((field.antiname, field.name, "h", "h"), UNIT), -coupling

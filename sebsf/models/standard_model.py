"""The particles and Feynman rules of the Standard Model, in unitary gauge, without quark mixing.

The covariant derivative is D = ∂ − i g A. Vertices of four Standard Model particles are left out, since no tree-level 2
→ 2 diagram with two dark particles contains one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sebsf.models.structures import GAMMA, GAMMA_LEFT, GAMMA_RIGHT, METRIC, TRIPLE_GAUGE, UNIT, Rule
from sebsf.models.theory import ALPHA_EM_INVERSE, FERMION, SCALAR, VECTOR, Particle, Vertex
from sebsf.qcd.colour import OCTET, SINGLET, TRIPLET, is_coloured

UP_CHARGE, DOWN_CHARGE = 2 / 3, -1 / 3
UPPER_ISOSPIN, LOWER_ISOSPIN = 0.5, -0.5  # These are T₃ of the members of a doublet.
DOWN_PARTNERS = {"u": "d", "c": "s", "t": "b"}


@dataclass(frozen=True)
class StandardModel:
    """The input parameters of the Standard Model, in GeV. A fermion's mass also fixes its Yukawa coupling."""

    alpha_em_inverse: float = ALPHA_EM_INVERSE
    G_F: float = 1.16637e-5
    M_Z: float = 91.1876
    M_h: float = 125.0
    m_u: float = 0.0
    m_d: float = 0.0
    m_c: float = 1.27
    m_s: float = 0.101
    m_t: float = 172.0
    m_b: float = 4.7
    m_e: float = 0.0
    m_mu: float = 0.0
    m_tau: float = 1.777
    width_Z: float = 2.4952
    width_W: float = 2.085
    width_t: float = 1.508
    width_h: float = 0.00407
    alpha_s_MZ: float | None = None  # None leaves it to the prescription.

    @property
    def e(self) -> float:
        """Return the elementary charge e = √(4πα)."""
        return math.sqrt(4 * math.pi / self.alpha_em_inverse)

    @property
    def vev(self) -> float:
        """Return the Higgs field's vacuum value, v = (√2 G_F)^(−1/2)."""
        return (math.sqrt(2) * self.G_F) ** -0.5

    @property
    def sin_2theta(self) -> float:
        """Return sin 2θ_W = e v/M_Z at tree level. A value above 1 means that the inputs are inconsistent."""
        return self.e * self.vev / self.M_Z

    @property
    def sin2_theta(self) -> float:
        """Return sin² θ_W."""
        return (1 - math.sqrt(1 - self.sin_2theta**2)) / 2

    @property
    def M_W(self) -> float:
        """Return M_Z cos θ_W."""
        return self.M_Z * math.sqrt(1 - self.sin2_theta)

    @property
    def g_W(self) -> float:
        """Return the coupling of W± to a doublet, g/√2."""
        return self.e / math.sqrt(2 * self.sin2_theta)

    def g_Z(self, isospin: float, charge: float) -> float:
        """Return the coupling of Z to a field, (g/cos θ_W)(T₃ − Q sin² θ_W)."""
        return 2 * self.e / self.sin_2theta * (isospin - charge * self.sin2_theta)


class StandardParticle(NamedTuple):
    """A Standard Model particle with its mass and its width, in GeV."""

    particle: Particle
    mass: float
    width: float = 0.0


def with_antiparticle(particle: Particle) -> list[Particle]:
    """Return a list of the particle and its antiparticle, or of the particle alone if it is self-conjugate."""
    return [particle] if particle.name == particle.antiname else [particle, particle.conjugate()]


def standard_particles(sm: StandardModel) -> list[StandardParticle]:
    """List the Standard Model's particles and antiparticles, with their masses and widths.

    Their order is the one in which they appear in the name of an annihilation channel.
    """
    listed = [
        StandardParticle(Particle("a", "a", VECTOR, SINGLET, charge=0.0), mass=0.0),
        StandardParticle(Particle("Z", "Z", VECTOR, SINGLET, charge=0.0), sm.M_Z, sm.width_Z),
        StandardParticle(Particle("g", "g", VECTOR, OCTET, charge=0.0), mass=0.0),
        StandardParticle(Particle("W+", "W-", VECTOR, SINGLET, charge=1.0), sm.M_W, sm.width_W),
        *(fermion for doublet in _doublets(sm) for fermion in doublet),
        StandardParticle(Particle("h", "h", SCALAR, SINGLET, charge=0.0), sm.M_h, sm.width_h),
    ]
    return [
        StandardParticle(each, mass, width) for particle, mass, width in listed for each in with_antiparticle(particle)
    ]


def standard_rules(sm: StandardModel) -> Iterator[Rule]:
    """Yield every vertex of three Standard Model particles, with its coupling."""
    for upper, lower in _doublets(sm):
        for (fermion, mass, _), isospin in ((upper, UPPER_ISOSPIN), (lower, LOWER_ISOSPIN)):
            line = (fermion.antiname, fermion.name)
            yield Vertex((*line, "a"), GAMMA), sm.e * fermion.charge
            yield Vertex((*line, "Z"), GAMMA_LEFT), sm.g_Z(isospin, fermion.charge)
            yield Vertex((*line, "Z"), GAMMA_RIGHT), sm.g_Z(0, fermion.charge)
            yield Vertex((*line, "h"), UNIT), -mass / sm.vev
            if is_coloured(fermion.colour):
                yield Vertex((*line, "g"), GAMMA, gs_power=1), 1.0
        yield Vertex((upper.particle.antiname, lower.particle.name, "W+"), GAMMA_LEFT), sm.g_W
        yield Vertex((lower.particle.antiname, upper.particle.name, "W-"), GAMMA_LEFT), sm.g_W
    yield Vertex(("g", "g", "g"), TRIPLE_GAUGE, gs_power=1), 1.0
    yield Vertex(("W+", "W-", "a"), TRIPLE_GAUGE), -sm.e
    yield Vertex(("W+", "W-", "Z"), TRIPLE_GAUGE), -sm.g_Z(isospin=1, charge=1)
    yield Vertex(("W+", "W-", "h"), METRIC), 2 * sm.M_W**2 / sm.vev
    yield Vertex(("Z", "Z", "h"), METRIC), 2 * sm.M_Z**2 / sm.vev
    yield Vertex(("h", "h", "h"), UNIT), -3 * sm.M_h**2 / sm.vev


def _doublets(sm: StandardModel) -> Iterator[tuple[StandardParticle, StandardParticle]]:
    def quark(name: str, charge: float) -> StandardParticle:
        particle = Particle(name, f"{name}~", FERMION, TRIPLET, charge)
        return StandardParticle(particle, getattr(sm, f"m_{name}"), sm.width_t if name == "t" else 0.0)

    for name in ("e", "mu", "tau"):
        neutrino = Particle(f"nu_{name}", f"nu_{name}~", FERMION, SINGLET, charge=0.0)
        lepton = Particle(f"{name}-", f"{name}+", FERMION, SINGLET, charge=-1.0)
        yield StandardParticle(neutrino, mass=0.0), StandardParticle(lepton, getattr(sm, f"m_{name}"))
    for up, down in DOWN_PARTNERS.items():
        yield quark(up, UP_CHARGE), quark(down, DOWN_CHARGE)

"""The Standard Model in unitary gauge, without quark mixing, with D = ∂ − i g A.

Vertices of four Standard Model particles are left out: no diagram with two dark legs has room for one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sebsf.models.theory import Lorentz, Monomial, Particle, Vertex

Rule = tuple[Vertex, complex]

UNIT: Lorentz = ((1.0, Monomial()),)
LEFT: Lorentz = ((0.5, Monomial()), (-0.5, Monomial(gammas=("5",))))
RIGHT: Lorentz = ((0.5, Monomial()), (0.5, Monomial(gammas=("5",))))
GAMMA: Lorentz = ((1.0, Monomial(gammas=("m3",))),)
GAMMA_LEFT: Lorentz = ((0.5, Monomial(gammas=("m3",))), (-0.5, Monomial(gammas=("m3", "5"))))
GAMMA_RIGHT: Lorentz = ((0.5, Monomial(gammas=("m3",))), (0.5, Monomial(gammas=("m3", "5"))))
METRIC: Lorentz = ((1.0, Monomial(dots=(("m1", "m2"),))),)
_TRIPLE_GAUGE: Lorentz = tuple(
    (sign, Monomial(dots=((f"m{a}", f"m{b}"), (f"m{c}", f"p{leg}"))))
    for a, b, c in ((1, 2, 3), (2, 3, 1), (3, 1, 2))
    for sign, leg in ((1.0, a), (-1.0, b))
)


@dataclass(frozen=True)
class StandardModel:
    """The inputs, in GeV. Each fermion mass is also its Yukawa mass; M_W and v follow at tree level."""

    alpha_em_inverse: float = 127.9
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
    alpha_s_MZ: float | None = None  # None leaves it to the prescription

    @property
    def e(self) -> float:
        return math.sqrt(4 * math.pi / self.alpha_em_inverse)

    @property
    def vev(self) -> float:
        return (math.sqrt(2) * self.G_F) ** -0.5

    @property
    def sin_2theta(self) -> float:
        """sin 2θ_W; inputs that put it above 1 describe no Standard Model."""
        return self.e * self.vev / self.M_Z

    @property
    def sin2_theta(self) -> float:
        return (1 - math.sqrt(1 - self.sin_2theta**2)) / 2

    @property
    def M_W(self) -> float:
        return self.M_Z * math.sqrt(1 - self.sin2_theta)

    @property
    def g_W(self) -> float:
        """The coupling of W± to a doublet, g/√2."""
        return self.e / math.sqrt(2 * self.sin2_theta)

    def g_Z(self, isospin: float, charge: float) -> float:
        return 2 * self.e / self.sin_2theta * (isospin - charge * self.sin2_theta)


class Species(NamedTuple):
    particle: Particle
    mass: float
    width: float = 0.0

    def with_antiparticle(self) -> list["Species"]:
        p = self.particle
        return [self] if p.name == p.antiname else [self, self._replace(particle=p.conjugate())]


def _doublets(sm: StandardModel) -> Iterator[tuple[Species, Species]]:
    for lepton in ("e", "mu", "tau"):
        yield (
            Species(Particle(f"nu_{lepton}", f"nu_{lepton}~", 1, 1, 0.0), 0.0),
            Species(Particle(f"{lepton}-", f"{lepton}+", 1, 1, -1.0), getattr(sm, f"m_{lepton}")),
        )
    for up, down in ("ud", "cs", "tb"):
        yield (
            Species(Particle(up, f"{up}~", 1, 3, 2 / 3), getattr(sm, f"m_{up}"), sm.width_t if up == "t" else 0.0),
            Species(Particle(down, f"{down}~", 1, 3, -1 / 3), getattr(sm, f"m_{down}")),
        )


def standard_species(sm: StandardModel) -> list[Species]:
    """Every particle and antiparticle, in the order in which channels name them."""
    listed = [
        Species(Particle("a", "a", 2, 1, 0.0), 0.0),
        Species(Particle("Z", "Z", 2, 1, 0.0), sm.M_Z, sm.width_Z),
        Species(Particle("g", "g", 2, 8, 0.0), 0.0),
        Species(Particle("W+", "W-", 2, 1, 1.0), sm.M_W, sm.width_W),
        *(fermion for doublet in _doublets(sm) for fermion in doublet),
        Species(Particle("h", "h", 0, 1, 0.0), sm.M_h, sm.width_h),
    ]
    return [each for species in listed for each in species.with_antiparticle()]


def standard_rules(sm: StandardModel) -> Iterator[Rule]:
    for upper, lower in _doublets(sm):
        for (fermion, mass, _), isospin in ((upper, 0.5), (lower, -0.5)):
            pair = (fermion.antiname, fermion.name)
            yield Vertex((*pair, "a"), GAMMA), sm.e * fermion.charge
            yield Vertex((*pair, "Z"), GAMMA_LEFT), sm.g_Z(isospin, fermion.charge)
            yield Vertex((*pair, "Z"), GAMMA_RIGHT), sm.g_Z(0, fermion.charge)
            yield Vertex((*pair, "h"), UNIT), -mass / sm.vev
            if fermion.colour == 3:
                yield Vertex((*pair, "g"), GAMMA, gs_power=1), 1.0
        yield Vertex((upper.particle.antiname, lower.particle.name, "W+"), GAMMA_LEFT), sm.g_W
        yield Vertex((lower.particle.antiname, upper.particle.name, "W-"), GAMMA_LEFT), sm.g_W
    yield Vertex(("g", "g", "g"), _TRIPLE_GAUGE, gs_power=1), 1.0
    yield Vertex(("W+", "W-", "a"), _TRIPLE_GAUGE), -sm.e
    yield Vertex(("W+", "W-", "Z"), _TRIPLE_GAUGE), -sm.g_Z(1, 1)
    yield Vertex(("W+", "W-", "h"), METRIC), 2 * sm.M_W**2 / sm.vev
    yield Vertex(("Z", "Z", "h"), METRIC), 2 * sm.M_Z**2 / sm.vev
    yield Vertex(("h", "h", "h"), UNIT), -3 * sm.M_h**2 / sm.vev

"""The Standard Model's inputs to direct detection, read from a model's own vertices where it has them."""

from typing import NamedTuple

from sebsf.dark_sector.couplings import chiral_coupling
from sebsf.models.standard_model import UP_CHARGE, UPPER_ISOSPIN, StandardModel
from sebsf.models.theory import FERMION, Particle, Theory

DEFAULT = StandardModel()
_FAR_SCALE = 1e7  # GeV


class Electroweak(NamedTuple):
    """The electroweak inputs of direct detection: sin²θ_W, and the Higgs vacuum expectation value in GeV."""

    sin2_theta: float
    vev: float  # It has the sign of the model's Higgs field.
    has_higgs: bool  # Whether the model has the vertex h Z Z, which fixes that sign.


def electroweak_inputs(theory: Theory) -> Electroweak:
    """Read sin²θ_W from a model's vertex Z u ū, and the Higgs vacuum value v from its vertex h Z Z = 2 M_Z² g^μν/v.

    Default values are used where the model lacks a vertex.
    """
    up = chiral_coupling(theory, "u", ("u~", "Z"))
    has_z = up is not None and up.left != up.right
    sin2_theta = (UPPER_ISOSPIN / UP_CHARGE * up.right / (up.right - up.left)).real if up and has_z else None
    higgs = sum(
        weight * coupling.real
        for vertex, coupling in theory.vertices_with("Z", "Z", "h")
        for weight, monomial in vertex.lorentz
        if len(monomial.dots) == 1 and not vertex.lam_power
    )
    vev = 2 * theory.masses[theory.table.index["Z"]] ** 2 / higgs if higgs else DEFAULT.vev
    return Electroweak(DEFAULT.sin2_theta if sin2_theta is None else sin2_theta, vev, has_higgs=bool(higgs))


def higgs_mass(theory: Theory) -> float:
    """Return the model's Higgs boson mass in GeV, or the default value if the model has none."""
    place = theory.table.index.get("h")
    return (place is not None and theory.masses[place]) or DEFAULT.M_h


def heavy_quark_mass(theory: Theory, quark: str) -> float:
    """Return the mass in GeV of the quark c, b or t for use in loops.

    It is the model's own, unless that is 0 or runs with the scale. Then sebsf's default is used.
    """
    place = theory.table.index[quark]
    mass = theory.masses[place]
    runs = theory.at_scale is not None and theory.at_scale(_FAR_SCALE).masses[place] != mass
    return mass if mass and not runs else getattr(DEFAULT, f"m_{quark}")


def z_couplings(theory: Theory, particle: Particle) -> tuple[float, float]:
    """Return the moduli of a particle's left- and right-handed couplings to the Z. A scalar's are equal."""
    if particle.two_spin == FERMION:
        chiral = chiral_coupling(theory, particle.name, (particle.antiname, "Z"))
        return (abs(chiral.left), abs(chiral.right)) if chiral else (0.0, 0.0)
    total = 0j  # This multiplies the difference of the two scalars' momenta.
    for vertex, coupling in theory.vertices_with(particle.name, particle.antiname, "Z"):
        own, other = (f"p{vertex.legs.index(name) + 1}" for name in (particle.name, particle.antiname))
        for weight, monomial in vertex.lorentz:
            total += coupling * weight * sum((own in dot) - (other in dot) for dot in monomial.dots) / 2
    return abs(total), abs(total)

"""The vertices of a dark field with the gauge bosons, which follow from D = ∂ − i Σ_V G_V V.

    scalar:   |D_μ Y|²
    fermion:  i Ȳ γ^μ D_μ Y
    vector:   −½ |D_μ Y_ν − D_ν Y_μ|² − i g_s Y†_μ Tᵃ Y_ν Gᵃ^μν

G_V is the boson's coupling times its generator. A real field has half of each term, and so the same
vertices. The vector's last term gives it the chromomagnetic moment of a gauge boson, as in El Hedri,
Kaminska, de Vries and Zurita (arXiv:1703.00452).
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product

import numpy as np

from sebsf.models.standard_model import StandardModel
from sebsf.models.structures import GAMMA, METRIC, SCALAR_CURRENT, TRIPLE_GAUGE, Rule
from sebsf.models.theory import FERMION, SCALAR, VECTOR, Lorentz, Monomial, Particle, Vertex
from sebsf.numerics.arrays import Floats

_CURRENTS = {SCALAR: SCALAR_CURRENT, FERMION: GAMMA, VECTOR: TRIPLE_GAUGE}

# Two gluons (μ, ν) meet a vector Ȳ_ρ Y_σ as they meet two more gluons in Yang–Mills theory:
#     {Tᵃ, Tᵇ} (½ g^μρ g^νσ + ½ g^μσ g^νρ − g^μν g^ρσ) + (3/2) [Tᵃ, Tᵇ] (g^μσ g^νρ − g^μρ g^νσ)
_MU_NU = Monomial(dots=(("m1", "m2"), ("m3", "m4")))
_MU_RHO = Monomial(dots=(("m1", "m3"), ("m2", "m4")))
_MU_SIGMA = Monomial(dots=(("m1", "m4"), ("m2", "m3")))
_WITH_ANTICOMMUTATOR: Lorentz = ((0.5, _MU_RHO), (0.5, _MU_SIGMA), (-1.0, _MU_NU))
_WITH_COMMUTATOR: Lorentz = ((1.5, _MU_SIGMA), (-1.5, _MU_RHO))


def gluon_rules(field: Particle) -> Iterator[Rule]:
    """Yield the vertices of a coloured field with one gluon and with two."""
    line = (field.antiname, field.name)
    yield Vertex((*line, "g"), _CURRENTS[field.two_spin], gs_power=1), 1.0
    if field.two_spin == SCALAR:
        yield Vertex(("g", "g", *line), METRIC, gs_power=2), 1.0
    if field.two_spin == VECTOR:
        yield Vertex(("g", "g", *line), _WITH_ANTICOMMUTATOR, gs_power=2), 1.0
        yield Vertex(("g", "g", *line), _WITH_COMMUTATOR, gs_power=2, commutator=True), 1.0


def electroweak_rules(members: Sequence[Particle], isospins: Sequence[float], sm: StandardModel) -> Iterator[Rule]:
    """Yield the Feynman rules with γ, Z or W for an SU(2) singlet or doublet of coloured scalars or fermions."""
    charges = [member.charge for member in members]
    # Each generator is a matrix over the members. That of W⁺ raises the lower one of a doublet.
    raising = sm.g_W * np.eye(len(members), k=1)
    generators = {
        "a": sm.e * np.diag(charges),
        "Z": np.diag([sm.g_Z(*numbers) for numbers in zip(isospins, charges, strict=True)]),
        "W+": raising,
        "W-": raising.T,
    }

    def lines(matrix: Floats) -> Iterator[tuple[tuple[str, str], float]]:
        """Yield each nonzero element (i, j) of `matrix`, a gauge boson's couplings to the members Y_i of a multiplet.

        Each item is ((name of Ȳ_i, name of Y_j), value of the element).
        """
        for i, j in product(range(len(members)), repeat=2):
            if matrix[i, j]:
                yield (members[i].antiname, members[j].name), float(matrix[i, j])

    two_spin = members[0].two_spin
    for boson, generator in generators.items():
        for line, coupling in lines(generator):
            yield Vertex((*line, boson), _CURRENTS[two_spin]), coupling
    if two_spin != SCALAR:
        return
    # A scalar meets two bosons with the anticommutator of their generators. A gluon's commutes
    # with all of these, and is the vertex's colour tensor.
    for first, second in combinations_with_replacement(generators, 2):
        A, B = generators[first], generators[second]
        for line, coupling in lines(A @ B + B @ A):
            yield Vertex((first, second, *line), METRIC), coupling
    for boson, generator in generators.items():
        for line, coupling in lines(2 * generator):
            yield Vertex((boson, "g", *line), METRIC, gs_power=1), coupling

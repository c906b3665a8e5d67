"""The tree-level forward amplitude M of X on another particle of mass m, with both at rest, from a model's vertices.

At rest no direction is singled out. So each diagram is a sum of two terms, with S_X and S the two spins:

    M/(4 m_X m) = a − 2b S_X·S

`a` is minus the shift of the particle's energy in a unit density of X. For a quark, `b` has the sign of B in
`amplitudes.py`. The method is that of micrOMEGAs (Bélanger, Boudjema, Pukhov and Semenov, arXiv:0803.2360).
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.diagrams import AUXILIARY, CONTACT, NOTHING, S_CHANNEL, T_CHANNEL, U_CHANNEL, Diagram, Rules
from sebsf.amplitudes.numerators import INTERNAL, DiagramVertex, SpinStructure, numerators
from sebsf.amplitudes.states import INPUTS, basis_of, set_inputs
from sebsf.amplitudes.tape import run
from sebsf.models.structures import METRIC, UNIT
from sebsf.models.theory import FERMION, VECTOR, Table, Theory

_ROUNDING = 1e-12  # A spin term that is this far below the other is 0.


class Forward(NamedTuple):
    """One diagram's amplitude M for dark matter X to scatter on a particle of mass m, with both at rest.

    The fields are the spin-independent part a and the spin-dependent part b, in GeV⁻². They are defined by M/(4 m_X
    m) = a − 2b S_X·S, where S_X and S are the two spins.
    """

    a: float
    b: float


def forward_diagrams(theory: Theory, X: int, target: int, X_after: int) -> Iterator[Diagram]:
    """Yield the tree diagrams of X + target → X_after + target in which no coupling is 0.

    The three arguments are particle indices. `X_after` is the outgoing dark matter: X itself or its antiparticle.
    """
    for diagram in _diagrams(theory.table, (X, target, X_after, target)):
        if all(vertex == NOTHING or theory.couplings[vertex] for vertex in diagram.vertices):
            yield diagram


def is_through_a_partner(diagram: Diagram) -> bool:
    """Tell whether a scattering diagram exchanges a dark partner of X, which it does in the s or the u channel."""
    return diagram.topology in (S_CHANNEL, U_CHANNEL)


def forward(theory: Theory, diagram: Diagram, X: int, target: int, m: float) -> Forward:
    """Return one diagram's spin-independent and spin-dependent amplitudes for X on a target of mass m > 0, at rest.

    They are a and b in M/(4 m_X m) = a − 2b S_X·S, in GeV⁻². The colour factor is 1, since X has no colour.
    """
    m_X, M = theory.masses[X], theory.masses[diagram.exchanged]
    momenta2 = {S_CHANNEL: (m_X + m) ** 2, U_CHANNEL: (m_X - m) ** 2, T_CHANNEL: 0.0, AUXILIARY: 0.0}
    factor: complex = (
        1.0 if diagram.topology == CONTACT else M**diagram.mass_power / (M**2 - momenta2[diagram.topology])
    )
    for vertex in diagram.vertices:
        factor *= 1.0 if vertex == NOTHING else theory.couplings[vertex]
    two_spins = theory.table.particles[X].two_spin, theory.table.particles[target].two_spin
    # Without momenta, a numerator depends on the masses only through the norms of the spinors, which are put back here.
    masses = (m_X, m) if _has_momenta(diagram.structure) else (1.0, 1.0)
    for two_spin, mass in zip(two_spins, (m_X, m), strict=True):
        factor *= 2 * mass if two_spin == FERMION else 1.0
    a, b = _numerator(diagram.structure, two_spins, masses)
    return Forward(a * factor.real / (4 * m_X * m), b * factor.real / (4 * m_X * m))


@lru_cache(maxsize=4096)
def _diagrams(table: Table, process: tuple[int, int, int, int]) -> list[Diagram]:
    """List the tree diagrams of a 2 → 2 process, without Goldstone exchange, which vanishes for particles at rest."""
    goldstones = {place for place, particle in enumerate(table.particles) if particle.role == "goldstone"}
    return [diagram for diagram in _plain_rules(table).diagrams(process) if diagram.exchanged not in goldstones]


@lru_cache(maxsize=32)
def _plain_rules(table: Table) -> Rules:
    """Return a model's Feynman rules without merging particles of equal mass or vertices of equal coupling.

    Each diagram built from these rules then identifies exactly which particles and vertices it contains.
    """
    return Rules(table, tuple(range(len(table.particles))), tuple(range(len(table.vertices))), None)


@lru_cache(maxsize=4096)
def _has_momenta(structure: SpinStructure) -> bool:
    monomials = [monomial for vertex in structure.vertices for _, monomial in vertex.lorentz]
    symbols = [symbol for each in monomials for group in (*each.dots, each.gammas, each.epsilon) for symbol in group]
    return structure.propagation in ("slash", "longitudinal") or any(symbol.startswith("p") for symbol in symbols)


@lru_cache(maxsize=4096)
def _numerator(structure: SpinStructure, two_spins: tuple[int, int], masses: tuple[float, float]) -> Forward:
    """Return a diagram's numerator for X and a target at rest, as the coefficients a and b in a − 2b S_X·S.

    S_X and S are the two spins. To remove the phases and norms of the external wave functions, the numerator is divided
    by that of a scalar exchange, which leaves both spins unchanged.
    """
    ends = [DiagramVertex(METRIC if two_spins[leg] == VECTOR else UNIT, (leg, leg + 2, INTERNAL)) for leg in (0, 1)]
    bases = tuple(basis_of(two_spin, is_massless=False) for two_spin in two_spins) * 2
    tape = numerators(bases, (structure, SpinStructure(tuple(ends), "scalar")))
    values = np.empty((max(INPUTS, tape.steps.max(initial=0) + 1), 1))
    set_inputs(values, tape.inputs, np.array(masses * 2, dtype=float), np.zeros(1), np.ones((1, 1)))
    run(tape.steps, tape.step_weights, values)
    states = (two_spins[0] + 1) * (two_spins[1] + 1)
    own, unit = (tape.node_weights * values[tape.nodes, 0]).reshape(2, states, states)
    operator = own @ np.linalg.inv(unit) * (-1) ** two_spins.count(VECTOR)  # A polarisation has ε*·ε = −1.
    a = np.trace(operator) / states
    # For a target of spin ½, Tr (S_X·S)³ = −½ Tr (S_X·S)². So b can be read off in any basis of spin states.
    rest = operator - a * np.eye(states)
    square = np.trace(rest @ rest)
    flips_spins = all(two_spins) and square > (_ROUNDING * a) ** 2
    return Forward(float(a), float(np.trace(rest @ rest @ rest) / square) if flips_spins else 0.0)

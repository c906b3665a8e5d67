"""Translate one row of a CalcHEP model's table of vertices into Lorentz structures and their couplings."""

from sebsf.errors import InputError
from sebsf.models.calchep.interactions import Interaction
from sebsf.models.calchep.particles import Field
from sebsf.models.calchep.variables import Variables
from sebsf.models.imported.arithmetic import Term
from sebsf.models.imported.polynomials import Powers
from sebsf.models.imported.vertices import Fermion, vertices_with_couplings
from sebsf.models.theory import FERMION, VECTOR, Vertex
from sebsf.reading.documents import located


def vertices_of(
    interaction: Interaction, fields: dict[str, Field], masses: dict[str, Term], variables: Variables
) -> list[tuple[Vertex, Term]]:
    """Split a CalcHEP vertex into terms with distinct couplings, and list each as a pair (vertex, coupling)."""
    row, legs = interaction.row, [fields[leg] for leg in interaction.legs]
    factor = variables.parsed(interaction.factor, row, is_vertex=True)
    lorentz_part = variables.parsed(interaction.lorentz_part, row, is_vertex=True)
    fermions = [
        Fermion(masses[name], leg.chirality)
        for name, leg in zip(interaction.legs, legs, strict=True)
        if leg.particle.two_spin == FERMION
    ]
    with located(row.where):
        polynomial = variables.algebra.product(factor, lorentz_part)
        for powers in polynomial:
            _check_indices(powers, legs)
        names = tuple(leg.particle.name for leg in legs)
        return list(vertices_with_couplings(names, polynomial, fermions, variables.algebra.arithmetic))


def _check_indices(powers: Powers, legs: list[Field]) -> None:
    symbols = [*(symbol for dot in powers.dots for symbol in dot), *powers.gammas, *powers.epsilon]
    indices = sorted(symbol for symbol in symbols if not symbol.startswith("p"))
    wanted = [f"m{place}" for place, leg in enumerate(legs, start=1) if leg.particle.two_spin == VECTOR]
    if indices != wanted or any(int(symbol[1:]) > len(legs) for symbol in symbols):
        listed = ", ".join(wanted) or "none"
        raise InputError(f"each term needs each vector's index once ({listed}), and only its own legs' momenta.")
    if (powers.gammas or powers.gamma_5) and not any(leg.particle.two_spin == FERMION for leg in legs):
        raise InputError("a γ matrix needs two fermions.")

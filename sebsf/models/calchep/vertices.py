"""A model's vertices, as far as a process with two dark legs can use them.

Left out are ghosts, since only physical polarisations are summed, and what joins four visible legs.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sebsf.errors import suggestion
from sebsf.models.calchep.arithmetic import Term
from sebsf.models.calchep.files import Row
from sebsf.models.calchep.particles import Field
from sebsf.models.calchep.polynomials import Polynomial, Powers, as_number
from sebsf.models.calchep.variables import Variables
from sebsf.models.theory import Monomial, Vertex
from sebsf.reading.documents import located

_COLOUR_STRUCTURES = ((), (-3, 3), (8, 8), (-3, 3, 8), (8, 8, 8))


class Interaction(NamedTuple):
    legs: tuple[str, ...]  # as the files name them
    row: Row


def interactions(rows: Sequence[Row], fields: dict[str, Field]) -> list[Interaction]:
    kept, seen = [], {}
    for row in rows:
        legs = tuple(leg for leg in row.fields[:4] if leg)
        if len(legs) < 3:
            raise row.refusal("a vertex needs three or four particles.")
        for leg in legs:
            if leg not in fields and not (leg[-2:] in (".c", ".C", ".t", ".T") and leg[:-2] in fields):
                raise row.refusal(f"'{leg[:40]}' is not in the table of particles. {suggestion(leg, fields)}")
        if (key := tuple(sorted(legs))) in seen:
            raise row.refusal(f"the vertex {' '.join(legs)} is there twice. Keep one.")
        seen[key] = row
        if _is_needed(legs, row, fields):
            kept.append(Interaction(legs, row))
    by_name = {field.particle.name: name for name, field in fields.items()}
    for legs, row in kept:
        conjugate = [by_name[fields[leg].particle.antiname] for leg in legs]
        if tuple(sorted(conjugate)) not in seen and all(fields[leg].particle.role != "auxiliary" for leg in legs):
            raise row.refusal(f"the conjugate vertex, {' '.join(conjugate)}, is missing.")
    return kept


def _is_needed(legs: tuple[str, ...], row: Row, fields: dict[str, Field]) -> bool:
    if any(leg.endswith((".c", ".C")) for leg in legs):
        return False
    particles = [fields[leg].particle for leg in legs if leg in fields]
    dark = sum(particle.dark for particle in particles)
    is_tensor = len(particles) < len(legs) or any(p.two_spin > 2 or abs(p.colour) == 6 for p in particles)
    if is_tensor and dark:
        raise row.refusal(
            f"{' '.join(legs)} joins a dark particle to a tensor or sextet field, which is not supported."
        )
    if is_tensor or (len(legs) == 4 and not dark):
        return False
    if dark % 2 and all(particle.role != "auxiliary" for particle in particles):
        raise row.refusal(f"{' '.join(legs)} has an odd number of dark legs. Only a Z₂ dark sector is supported.")
    if tuple(sorted(particle.colour for particle in particles if particle.colour != 1)) not in _COLOUR_STRUCTURES:
        raise row.refusal(f"the colour structure of {' '.join(legs)} is not supported.")
    if sum(particle.two_spin == 1 for particle in particles) not in (0, 2):
        raise row.refusal(f"{' '.join(legs)} must have two fermions or none.")
    return True


def with_charges(fields: dict[str, Field], found: list[Interaction]) -> dict[str, Field]:
    """Charges that the files leave out follow from conservation; a particle that no photon meets is neutral."""
    charges = {field.particle.name: field.particle.charge for field in fields.values()}
    anti = {field.particle.name: field.particle.antiname for field in fields.values()}
    vertices = [[fields[leg].particle.name for leg in legs] for legs, _ in found]
    while unknown := [name for name, charge in charges.items() if math.isnan(charge)]:
        solved = {}
        for legs in vertices:
            if len(open_legs := [leg for leg in legs if math.isnan(charges[leg])]) == 1:
                solved[open_legs[0]] = -sum(charges[leg] for leg in legs if leg != open_legs[0])
        lit = {leg for legs in vertices if "a" in legs for leg in legs}
        unlit = sorted(
            (name for name in unknown if name not in lit), key=lambda name: _field(fields, name).particle.colour != 1
        )
        if not solved and not unlit:
            raise _field(fields, unknown[0]).row.refusal(
                f"the charge of {unknown[0]} is unknown. Put 3 × it under aux."
            )
        for name, charge in (solved or {unlit[0]: 0.0}).items():
            charges[name], charges[anti[name]] = round(3 * charge) / 3, -round(3 * charge) / 3
    for legs, (_, row) in zip(vertices, found, strict=True):
        if abs(sum(charges[leg] for leg in legs)) > 1e-6:
            raise row.refusal(f"the vertex {' '.join(legs)} breaks electric charge.")
    return {
        name: f._replace(particle=f.particle._replace(charge=charges[f.particle.name])) for name, f in fields.items()
    }


def _field(fields: dict[str, Field], name: str) -> Field:
    return next(field for field in fields.values() if field.particle.name == name)


def check_one_dark_sector(fields: dict[str, Field], found: list[Interaction]) -> None:
    """A dark particle that no chain of vertices joins to the others would be stable by itself."""
    dark = [field for field in fields.values() if field.particle.dark and field.particle.role == "physical"]
    links = [{field.particle.name, field.particle.antiname} for field in fields.values()]
    for legs, _ in found:
        particles = [fields[leg].particle for leg in legs]
        if sum(particle.dark for particle in particles) in (1, 2):
            links.append({particle.name for particle in particles if particle.dark or particle.role == "auxiliary"})
    reached = {dark[0].particle.name}
    while more := set().union(*(link for link in links if link & reached)) - reached:
        reached |= more
    for field in dark:
        if field.particle.name not in reached:
            first, own = dark[0].particle.name, field.particle.name
            raise field.row.refusal(f"no vertex leads from {own} to {first}. A second stable sector is not supported.")


def vertices_of(
    interaction: Interaction, fields: dict[str, Field], variables: Variables
) -> Iterator[tuple[Vertex, Term]]:
    """One vertex for each distinct coupling, with that coupling."""
    row, legs = interaction.row, [fields[leg] for leg in interaction.legs]
    factor, lorentz = (variables.parsed(text, row, is_vertex=True) for text in row.fields[4:6])
    with located(row.where):
        polynomial = variables.algebra.product(factor, lorentz)
    for powers in polynomial:
        _check_indices(powers, legs, row)
    if fermions := [leg for leg in legs if leg.particle.two_spin == 1]:
        terms = _chiral_terms(polynomial, fermions, variables)
    else:
        terms = iter(polynomial.items())
    structures: dict[tuple[int, int, int], dict[Monomial, float]] = {}
    for powers, (weight, node) in terms:
        weights = structures.setdefault((node, powers.lam, powers.gs), {})
        monomial = Monomial(powers.dots, powers.gammas + ("5",) * powers.gamma_5)
        weights[monomial] = weights.get(monomial, 0.0) + weight
    for (node, lam_power, gs_power), weights in structures.items():
        if kept := sorted((monomial, weight) for monomial, weight in weights.items() if weight):
            if not all(math.isfinite(weight) for _, weight in kept):
                raise row.refusal("the coupling of this vertex has no finite value.")
            structure = tuple((weight / kept[0][1], monomial) for monomial, weight in kept)
            yield Vertex(tuple(leg.particle.name for leg in legs), structure, lam_power, gs_power), (kept[0][1], node)


def _check_indices(powers: Powers, legs: list[Field], row: Row) -> None:
    symbols = [*(symbol for dot in powers.dots for symbol in dot), *powers.gammas]
    wanted = [f"m{place + 1}" for place, leg in enumerate(legs) if leg.particle.two_spin == 2]
    if sorted(symbol for symbol in symbols if symbol[0] != "p") != wanted or any(
        int(s[1]) > len(legs) for s in symbols
    ):
        indices = ", ".join(wanted) or "none"
        raise row.refusal(f"each term needs each vector's index once ({indices}), and only its own legs' momenta.")
    if (powers.gammas or powers.gamma_5) and not any(leg.particle.two_spin == 1 for leg in legs):
        raise row.refusal("a γ matrix needs two fermions.")


def _chiral_terms(polynomial: Polynomial, fermions: list[Field], variables: Variables) -> Iterator[tuple[Powers, Term]]:
    """By the chirality of the second fermion. A negative mass is made positive by ψ → iγ₅ψ."""
    arithmetic = variables.algebra.arithmetic
    for plain in dict.fromkeys(powers._replace(gamma_5=False) for powers in polynomial):
        axial = plain._replace(gamma_5=True)
        vector_part, (weight, node) = polynomial.get(plain, (0.0, 0)), polynomial.get(axial, (0.0, 0))
        for hand in (-1, 1):
            hands = (hand * (-1) ** len(plain.gammas), hand)
            if any(leg.chirality == -own for leg, own in zip(fermions, hands, strict=True)):
                continue
            term = arithmetic.total([vector_part, (hand * weight, node)])
            if fermions[0].mass != fermions[1].mass or hands[0] == hands[1]:
                for leg, own in zip(fermions, hands, strict=True):
                    phase = arithmetic.apply("mass phase", as_number(variables.parsed(leg.mass, leg.row), "a mass"))
                    term = arithmetic.times(term, phase if own > 0 else arithmetic.apply("conj", phase))
            yield plain, (term[0] / 2, term[1])
            yield axial, (hand * term[0] / 2, term[1])

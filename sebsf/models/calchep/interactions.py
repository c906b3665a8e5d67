"""Check the vertices of a CalcHEP model, keep those that are needed, and infer electric charges from them.

Vertices with ghosts are left out, since only physical polarisations are summed. Vertices of four particles outside the
dark sector are left out too, since no tree-level 2 → 2 process with two dark particles contains one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sebsf.errors import suggestion
from sebsf.models.calchep.files import Row
from sebsf.models.calchep.particles import PHOTON, Field
from sebsf.models.theory import CHARGE_TOLERANCE, FERMION, VECTOR
from sebsf.qcd import colour as su3

_GHOST_SUFFIXES = (".c", ".C")
_TENSOR_SUFFIXES = (".t", ".T")  # These fields split the vertex of four coloured vectors.


class Interaction(NamedTuple):
    """One row of a CalcHEP model's table of vertices: its particles, and its two expressions as unparsed text."""

    legs: tuple[str, ...]  # They are named as in the files.
    factor: str
    lorentz_part: str
    row: Row


def read_interactions(rows: Sequence[Row], fields: dict[str, Field]) -> list[Interaction]:
    """Check the particles of each CalcHEP vertex, and return the vertices that dark-sector processes can contain.

    An unknown particle, a repeated vertex, a missing conjugate vertex or an unsupported structure raises `InputError`.
    """
    kept, seen = [], set()
    for row in rows:
        *leg_columns, factor, lorentz_part = row.fields
        legs = tuple(leg for leg in leg_columns if leg)
        if len(legs) < 3:
            raise row.refusal("a vertex needs three or four particles.")
        for leg in legs:
            is_derived = leg.endswith(_GHOST_SUFFIXES + _TENSOR_SUFFIXES) and leg.rpartition(".")[0] in fields
            if leg not in fields and not is_derived:
                raise row.refusal(f"'{leg[:40]}' is not in the table of particles. {suggestion(leg, fields)}")
        if tuple(sorted(legs)) in seen:
            raise row.refusal(f"the vertex {' '.join(legs)} is there twice. Keep one.")
        seen.add(tuple(sorted(legs)))
        if _is_needed(legs, row, fields):
            _check_supported(legs, row, fields)
            kept.append(Interaction(legs, factor, lorentz_part, row))
    name_in_files = {field.particle.name: name for name, field in fields.items()}
    for interaction in kept:
        particles = [fields[leg].particle for leg in interaction.legs]
        conjugate = [name_in_files[particle.antiname] for particle in particles]
        if tuple(sorted(conjugate)) not in seen and all(particle.role != "auxiliary" for particle in particles):
            raise interaction.row.refusal(f"the conjugate vertex, {' '.join(conjugate)}, is missing.")
    return kept


def _is_needed(legs: tuple[str, ...], row: Row, fields: dict[str, Field]) -> bool:
    if any(leg.endswith(_GHOST_SUFFIXES) for leg in legs):
        return False
    has_dark_leg = any(leg in fields and fields[leg].particle.dark for leg in legs)
    has_tensor = any(leg not in fields or fields[leg].particle.two_spin > VECTOR for leg in legs)
    if has_tensor and has_dark_leg:
        raise row.refusal(f"{' '.join(legs)} joins a dark particle to a tensor field, which is not supported.")
    return not has_tensor and (has_dark_leg or len(legs) == 3)


def _check_supported(legs: tuple[str, ...], row: Row, fields: dict[str, Field]) -> None:
    particles = [fields[leg].particle for leg in legs]
    dark_legs = sum(particle.dark for particle in particles)
    if dark_legs % 2 and all(particle.role != "auxiliary" for particle in particles):
        raise row.refusal(f"{' '.join(legs)} has an odd number of dark legs. Only a Z₂ dark sector is supported.")
    colours = tuple(particle.colour for particle in particles)
    # CalcHEP has no tensor for four coloured legs, and writes such a vertex with an auxiliary field.
    if sum(map(su3.is_coloured, colours)) > 3 or su3.vertex_tensor(colours) is None:
        raise row.refusal(f"the colour structure of {' '.join(legs)} is not supported.")
    if sum(particle.two_spin == FERMION for particle in particles) not in (0, 2):
        raise row.refusal(f"{' '.join(legs)} must have two fermions or none.")


def with_charges(fields: dict[str, Field], interactions: list[Interaction]) -> dict[str, Field]:
    """Return a CalcHEP model's particles with their missing electric charges inferred from the vertices.

    If all charges in a vertex but one are known, charge conservation gives the last. When no such vertex is left, one
    particle without a photon vertex is taken to be neutral, a colourless one if possible, and the inference goes on. A
    vertex that does not conserve charge raises `InputError`.
    """
    by_our_name = {field.particle.name: field for field in fields.values()}
    charges = {name: field.particle.charge for name, field in by_our_name.items()}
    # Two real auxiliary fields may stand for one charged field, and then conserve charge only together.
    real_auxiliary = {
        name
        for name, field in fields.items()
        if field.particle.role == "auxiliary" and field.particle.name == field.particle.antiname
    }
    interactions = [each for each in interactions if real_auxiliary.isdisjoint(each.legs)]
    vertices = [[fields[leg].particle.name for leg in each.legs] for each in interactions]
    meet_a_photon = {leg for legs in vertices if PHOTON in legs for leg in legs}
    while unknown := [name for name, charge in charges.items() if math.isnan(charge)]:
        solved = {}
        for legs in vertices:
            open_legs = [leg for leg in legs if math.isnan(charges[leg])]
            if len(open_legs) == 1:
                solved[open_legs[0]] = -sum(charges[leg] for leg in legs if leg not in open_legs)
        if not solved:
            neutral = [name for name in unknown if name not in meet_a_photon]
            if not neutral:
                row = by_our_name[unknown[0]].row
                raise row.refusal(f"the charge of {unknown[0]} is unknown. Put 3 × it under aux.")
            solved[min(neutral, key=lambda name: su3.is_coloured(by_our_name[name].particle.colour))] = 0.0
        for name, charge in solved.items():
            thirds = round(3 * charge)
            charges[name] = thirds / 3
            charges[by_our_name[name].particle.antiname] = -thirds / 3
    for legs, interaction in zip(vertices, interactions, strict=True):
        if abs(sum(charges[leg] for leg in legs)) > CHARGE_TOLERANCE:
            raise interaction.row.refusal(f"the vertex {' '.join(legs)} breaks electric charge.")
    return {
        name: field._replace(particle=field.particle._replace(charge=charges[field.particle.name]))
        for name, field in fields.items()
    }


def has_inert_dark_matter(fields: dict[str, Field], interactions: list[Interaction]) -> bool:
    """Tell whether a model has exactly one colourless dark particle, and that particle appears in no vertex.

    This is how a CalcHEP model is written in which coloured partners annihilate through QCD alone. The small coupling
    of the dark matter to its partners is left out, and chemical equilibrium between them is assumed.
    """
    colourless = {
        name: field
        for name, field in fields.items()
        if field.particle.dark and not su3.is_coloured(field.particle.colour)
    }
    is_one_species = len({field.row for field in colourless.values()}) == 1
    return is_one_species and not any(leg in colourless for each in interactions for leg in each.legs)


def check_one_dark_sector(fields: dict[str, Field], interactions: list[Interaction]) -> None:
    """Raise `InputError` unless the vertices can turn every dark particle into every other, in one step or several.

    A dark particle that is cut off from the rest would be a second stable species, which is not supported.
    """
    dark = [field for field in fields.values() if field.particle.dark and field.particle.role == "physical"]
    # Each link is a set of fields that turn into each other.
    links = [{field.particle.name, field.particle.antiname} for field in fields.values()]
    for interaction in interactions:
        particles = [fields[leg].particle for leg in interaction.legs]
        if sum(particle.dark for particle in particles) in (1, 2):
            links.append({particle.name for particle in particles if particle.dark or particle.role == "auxiliary"})
    first = dark[0].particle.name
    reached = {first}
    while more := set().union(*(link for link in links if link & reached)) - reached:
        reached |= more
    for field in dark:
        if field.particle.name not in reached:
            raise field.row.refusal(
                f"no vertex leads from {field.particle.name} to {first}. A second stable sector is not supported."
            )

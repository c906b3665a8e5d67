"""Check and parse the four files of a CalcHEP model once, for use with every parameter card and at every point."""

from functools import lru_cache
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.calchep.files import Files, Row
from sebsf.models.calchep.interactions import (
    Interaction,
    check_one_dark_sector,
    has_inert_dark_matter,
    read_interactions,
    with_charges,
)
from sebsf.models.calchep.loop_particles import LoopParticles
from sebsf.models.calchep.particles import Field, read_fields
from sebsf.models.calchep.variables import Variables
from sebsf.models.calchep.vertices import vertices_of
from sebsf.models.imported.arithmetic import Term
from sebsf.models.imported.polynomials import NotPolynomialError, as_number
from sebsf.models.theory import VECTOR, Table
from sebsf.qcd.colour import is_coloured
from sebsf.reading.documents import located

_ELECTRIC_CHARGE = "EE"  # This is CalcHEP's usual name of e.


class ParsedFiles(NamedTuple):
    """The parsed content of a CalcHEP model: its particles and vertices, with masses, widths and couplings.

    The masses, widths and couplings are still expressions, which are evaluated at each parameter point.
    """

    variables: Variables
    describes_conversion: bool
    fields: list[Field]  # This list and the next two have one item for each particle of the table.
    masses: list[Term]
    widths: list[Term]
    table: Table
    couplings: list[Term]  # This list and the next have one item for each vertex of the table.
    vertex_places: list[str]
    electric_charge: Term | None
    rows_left_out: int  # So many vertices have ghosts, tensor fields or four visible legs.

    @property
    def numbers(self) -> list[Term]:
        """List all masses, widths and couplings of a CalcHEP model, as unevaluated expressions in its parameters."""
        return [*self.masses, *self.widths, *self.couplings]


@lru_cache(maxsize=8)
def parsed_files(files: Files, settings: tuple[tuple[str, str], ...]) -> ParsedFiles:
    """Check the four files of a CalcHEP model, and parse them into particles, vertices and expressions.

    `settings` are the pairs (name, value) under `parameters` in a YAML model file. The coupling λ is kept as a symbol
    if every vertex is a polynomial in it, so that amplitudes can be reused for any λ.
    """
    fields = read_fields(files.particles)
    physical = [field.particle for field in fields.values() if field.particle.role == "physical"]
    has_candidate = any(particle.dark and not is_coloured(particle.colour) for particle in physical)
    if not has_candidate or all(particle.dark for particle in physical):
        where = files.particles[0].where if files.particles else "the table of particles"
        raise InputError(f"{where}: sebsf needs visible particles, and a colourless one that starts with ~.")
    interactions = read_interactions(files.vertices, fields)
    if not has_inert_dark_matter(fields, interactions):
        check_one_dark_sector(fields, interactions)
    fields = with_charges(fields, interactions)
    try:
        return _with_numbers(files, fields, interactions, Variables(files, dict(settings), lam_is_symbol=True))
    except NotPolynomialError:
        return _with_numbers(files, fields, interactions, Variables(files, dict(settings), lam_is_symbol=False))


def _with_numbers(
    files: Files, fields: dict[str, Field], interactions: list[Interaction], variables: Variables
) -> ParsedFiles:
    """Parse the expressions for every mass, width and vertex of a CalcHEP model, and return the parsed model."""

    def number(text: str, row: Row) -> Term:
        polynomial = variables.parsed(text, row)
        with located(row.where):
            return as_number(polynomial, text)

    variables.higgs_loops = LoopParticles(fields, interactions, variables)
    kept = {name: field for name, field in fields.items() if field.particle.two_spin <= VECTOR}
    masses = {name: number(field.mass, field.row) for name, field in kept.items()}
    widths = [number(field.width, field.row) for field in kept.values()]
    vertices, couplings, vertex_places = [], [], []
    for interaction in interactions:
        for vertex, coupling in vertices_of(interaction, fields, masses, variables):
            vertices.append(vertex)
            couplings.append(coupling)
            vertex_places.append(interaction.row.where)
    return ParsedFiles(
        variables=variables,
        describes_conversion=not has_inert_dark_matter(fields, interactions),
        fields=list(kept.values()),
        masses=list(masses.values()),
        widths=widths,
        table=Table(tuple(field.particle for field in kept.values()), tuple(vertices)),
        couplings=couplings,
        vertex_places=vertex_places,
        electric_charge=number(_ELECTRIC_CHARGE, files.particles[0]) if _ELECTRIC_CHARGE in variables else None,
        rows_left_out=len(files.vertices) - len(interactions),
    )

"""Computes the table of the dark particles' widths, decay lengths and branching ratios at one parameter point.

The decays are the same as in a parameter card that sebsf writes, with particle names in place of PDG codes.
"""

import math

from sebsf.card_writing.spectrum import dark_states, every_code
from sebsf.conversion.widths import decay_length
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.settings import Point
from sebsf.models.imported.standard import STANDARD_PDG_CODES, standard_antiname
from sebsf.models.theory import Model, Table
from sebsf.results import OK, Columns
from sebsf.solver.mass_point import MassPoint

_COLUMNS = ("particle", "width", "c_tau", "final", "branching_ratio", "status")
_CLOSED = "decay_closed: no two-body decay is open, nor one through an off-shell top; slower ones are not computed"
_NO_VERTEX = "no_vertex: the model does not say how its partners turn into X"


def decay_columns(model: Model, point: Point) -> Columns:
    """Return a table with a row for each decay of each dark particle heavier than dark matter.

    It gives the total width in GeV, cτ in metres, the final state and the branching ratio, largest ratio first. A
    particle without any open decay gets one row, whose status says why.
    """
    sector = MassPoint(model, point, Extensions()).sector
    codes = every_code(sector.theory.table, model.pdg_codes)
    names = _names_by_code(sector.theory.table, codes)
    rows: list[tuple[str, float, float, str | None, float, str]] = []
    for number, state in enumerate(dark_states(sector, point.lam or 0.0, codes)):
        if number == sector.lightest:
            continue
        particle, c_tau = state.particle.name, decay_length(state.width) or math.nan
        for ratio, products in state.branchings:
            rows.append((particle, state.width, c_tau, " ".join(names[code] for code in products), ratio, OK))
        if not state.branchings:
            rows.append(
                (particle, math.nan, math.nan, None, math.nan, _CLOSED if model.describes_conversion else _NO_VERTEX)
            )
    return {name: [row[place] for row in rows] for place, name in enumerate(_COLUMNS)}


def _names_by_code(table: Table, codes: list[int]) -> dict[int, str]:
    """Map PDG codes to particle names, for the model's particles and for those of the Standard Model.

    The latter are added because an off-shell W decays into leptons and quarks that the model may lack.
    """
    standard = STANDARD_PDG_CODES | {-code: standard_antiname(name) for code, name in STANDARD_PDG_CODES.items()}
    return standard | {code: particle.name for code, particle in zip(codes, table.particles, strict=True)}

"""Writes one computed point as the text of a parameter card, for MadGraph ("dmsimpt") or SModelS ("slha")."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sebsf.card_writing import dmsimpt
from sebsf.card_writing.production import lhc_blocks
from sebsf.card_writing.slha import State, card_text
from sebsf.card_writing.spectrum import dark_states, every_code
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.sector import DarkSector
from sebsf.errors import InputError, warn
from sebsf.models.card_files import card_files
from sebsf.models.cards import DECAY, Address, Entry
from sebsf.models.loading import model_from
from sebsf.models.model_file import SimplifiedModel
from sebsf.models.theory import DELTA, LAM, M_X, Model
from sebsf.models.ufo.model import UfoModel
from sebsf.qcd.colour import is_coloured
from sebsf.reading.documents import one_of
from sebsf.version import __version__

DMSIMPT, SLHA = FORMATS = ("dmsimpt", "slha")
_COLUMNS = {M_X: "m_X", DELTA: "delta", LAM: "lam"}
_FOR_SMODELS = (
    "For SModelS, leave `model` out of [particles] in its parameters.ini, so that it reads the QNUMBERS of this card.",
    "With its default list of particles, the MSSM's, it does not know X, and takes the partners to be stable.",
)


def reloaded(name: str, card: str | None, folder: Path, digest: str | None) -> Model:
    """Load the model with which a stored result was computed, and raise `InputError` if it has changed since then.

    `digest` is the hash that the model, with its parameter card, had at that time. If it is None, nothing is checked.
    """
    model = model_from(name, folder, card_files(card))
    if digest not in (None, model.digest):
        raise InputError(f"{name} or its card has changed since this point was computed. Compute it again.")
    return model


def card_of(model: Model, row: Mapping[str, Any], card_format: str) -> str:
    """Return the text of the parameter card for one computed point. `row` has the fields of its `Result`."""
    card_format = one_of(card_format, FORMATS, "format")
    coordinates = {key: row[_COLUMNS[key]] for key in model.coordinates}
    is_unsolved = row["target"] is not None and row["omega_h2"] is None
    if is_unsolved or None in coordinates.values():
        raise InputError(f"this point was not found, so it has no card. Its status is '{row['status']}'.")
    values, lam = {**row["parameters"], **coordinates}, coordinates.get(LAM, 0.0)
    theory = model.theory(values)
    sector = DarkSector(theory, lam, PRESCRIPTIONS[row["prescription"]], refine=1)
    inputs: dict[Address, Entry] = {}
    known_codes = model.pdg_codes
    if isinstance(model, SimplifiedModel):
        content = model.field_content(values)
        known_codes = dmsimpt.pdg_codes(content)
        if card_format == DMSIMPT or not dmsimpt.misfit(content):
            inputs = dmsimpt.inputs(content, theory, lam)
    elif isinstance(model, UfoModel):
        inputs = model.card_entries(values)
    if card_format == DMSIMPT and not any(address.block == dmsimpt.COUPLING_BLOCK for address in inputs):
        raise InputError(f'{model.name} is not the UFO DMSimpt or one of its models. Use the format "slha".')
    codes = every_code(theory.table, known_codes)
    for code, given, total in zip(codes, theory.widths, sector.numbers.widths.tolist(), strict=False):
        # A card's width is the total, so it takes in the decays into the dark sector.
        if given and (address := Address(DECAY, (abs(code),))) in inputs:
            inputs[address] = inputs[address]._replace(value=total)
    states = dark_states(sector, lam, codes)
    unknown_widths = _unknown_widths(states)
    warn(unknown_widths)
    heading = [*_heading(model, row, coordinates), *(f"WARNING: {text}" for text in unknown_widths), *_FOR_SMODELS]
    cross_sections, remarks = lhc_blocks(sector, lam, row["lhc"], codes, states) if row.get("lhc") else ([], [])
    return card_text([*heading, *remarks], inputs, states, cross_sections)


def _unknown_widths(states: Sequence[State]) -> list[str]:
    """Return a list with a warning about heavier dark particles that have no computed decay, or [] if there are none.

    The parameter card that is being written gives them the width 0, which other programs take to mean that they are
    stable.
    """
    X = min(states, key=lambda state: (state.mass, is_coloured(state.particle.colour), bool(state.particle.charge)))
    names = [f"{state.particle.name} ({state.pdg_code})" for state in states if state is not X and not state.width]
    if not names:
        return []
    return [
        f"the width of {', '.join(names)} is unknown, since no decay that sebsf computes is open. The card has 0,"
        " which SModelS and event generators take for a stable particle. Put in the true width and decays."
    ]


def _heading(model: Model, row: Mapping[str, Any], coordinates: Mapping[str, float]) -> list[str]:
    point = {name: coordinates[key] for key, name in _COLUMNS.items() if key in coordinates} | row["parameters"]
    answer = row["status"] if row["omega_h2"] is None else f"Omega h^2 = {row['omega_h2']:.6g}"
    return [
        f"Written by sebsf {__version__} for the model {model.name}{f' with {model.card}' if model.card else ''}",
        *(f"{name} = {value:g}" for name, value in point.items()),
        f"{answer}, with scenario = {row['scenario']}, n = {row['n']} and prescription = {row['prescription']}",
        *([f"Flags of this result: {', '.join(row['flags'])}"] if row["flags"] else []),
    ]

"""Picks from a scan's table of results the rows that one figure shows, such as those with a given coupling λ."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sebsf.axes.values import CHOICES, HELD_DEFAULTS, PARAMETER
from sebsf.errors import InputError, StatusKind
from sebsf.figure_specs.figures import BY_EFFECTS, EFFECTS, KINDS, NO_COLOUR, Figure
from sebsf.inputs.point import Masses, masses_of
from sebsf.inputs.settings import DEFAULTS, EMPTY, Point
from sebsf.reading.documents import located
from sebsf.reading.expressions import Expression
from sebsf.results import kind_of
from sebsf.store.files import read_provenance

# A row that had no use for such a setting, as a model without λ has none for that, has a null.
_NULL_WHERE_UNUSED = DEFAULTS.keys() - {*HELD_DEFAULTS, *Masses._fields}
# Of the table `relic`, which may be large, a figure uses only these columns besides those that it names.
_ALWAYS_USED: tuple[str, ...] = (
    "model",
    *Masses._fields,
    *EFFECTS,
    "omega_h2",
    "omega_h2_limit",
    "target",
    "c_tau",
    "status",
    "flags",
)
_ALWAYS_USED += ("omega_h2_super_wimp",)


def rows_of(figure: Figure, path: Path) -> pa.Table:
    """Read the rows that a figure shows from the Parquet table of results at `path`.

    Columns are added for the ratio of each row's predicted signal to each experimental limit in the figure, and for
    whether the row meets each of the conditions by which the user marks areas of the plot.
    """
    read_provenance(path)  # This refuses a table that is missing or damaged.
    schema = pq.read_schema(path)
    parts, nulls = [schema.empty_table()], cache(pa.nulls)
    with path.open("rb") as file:
        for batch in pq.ParquetFile(file).iter_batches(use_threads=False):
            rows = selected(pa.Table.from_batches([batch], schema), figure)
            # Most columns are null throughout. They share one array, which halves the memory of a large map.
            columns = [nulls(len(rows), each.type) if each.null_count == len(rows) else each for each in rows.columns]
            parts.append(pa.table(columns, schema=schema))
    return with_verdicts(pa.concat_tables(parts), figure)


def with_verdicts(rows: pa.Table, figure: Figure) -> pa.Table:
    """Add columns to a result table that test each row against a figure's experimental limits and user's conditions.

    A limit's columns hold the ratio of the predicted signal to the limit. A condition, such as "omega_h2 > 0.12" in the
    figure's `regions`, gets a column that tells whether it holds. An entry is null where the row cannot be tested.
    """

    def with_column(name: str, values: pa.Array) -> pa.Table:
        return rows.select([other for other in rows.column_names if other != name]).append_column(name, values)

    for limit in figure.limits:
        stored = {_stored_name(name, rows.schema) for name in (*limit.columns, "m_X", "lhc", "lhc_status")}
        with located(f"limits: {limit.label}"):
            compared = limit.ratios(rows.select(sorted(stored.intersection(rows.column_names))).to_pandas())
        for name, ratios in zip(limit.ratio_columns, compared, strict=True):
            rows = with_column(name, pa.array(ratios, mask=np.isnan(ratios)))
    for region in figure.regions:
        with located("regions"):
            has_joined_flags = _is_text("flags", rows.schema)
            columns = (
                with_column("flags", pc.split_pattern(rows["flags"].cast(pa.string()), " "))
                if has_joined_flags
                else rows
            )
            rows = with_column(region.truth_column, Expression(region.where).values(columns))
    return rows


def as_frame(rows: pa.Table, figure: Figure) -> pd.DataFrame:
    """Convert the result rows that a figure shows to a DataFrame, with only the columns that the figure needs.

    Each row's warning flags are joined by spaces into one string. The rows with m_Y < m_X, which a grid of both masses
    cannot avoid, are left out, unless there are no others.
    """
    shown = [figure.x, figure.y, figure.lines, figure.plotted, figure.solved, *figure.contours]
    shown += [name for limit in figure.limits for name in (*limit.columns, *limit.ratio_columns)]
    shown += [name for region in figure.regions for name in region.columns]
    wanted = [name for name in (*shown, *_ALWAYS_USED) if name]
    wanted += [f"{name}_{end}" for name in wanted for end in ("low", "high")]
    wanted += rows.column_names if KINDS[figure.kind] != "relic" else []
    stored = {name: _stored_name(name, rows.schema) for name in wanted}
    columns = {name: rows[column] for name, column in stored.items() if column in rows.column_names}
    if "flags" in columns and pa.types.is_list(columns["flags"].type):
        columns["flags"] = pc.binary_join(columns["flags"], " ")
    columns |= {region.truth_column: rows[region.truth_column].cast(pa.float64()) for region in figure.regions}
    lacking = [name for name in filter(None, shown) if name not in (*columns, NO_COLOUR, BY_EFFECTS)]
    if lacking and KINDS[figure.kind] == "relic":
        raise InputError(f"the table has no column {lacking[0]}, which the figure {figure.name} needs.")
    frame = pa.table(columns).to_pandas()
    if figure.solved in ("delta_m", "m_Y"):
        frame = frame.assign(**_band_of_solved_mass(frame, figure))
    if "m_Y" not in frame or frame["m_Y"].dtype.kind != "f":
        return frame
    is_inverted = (frame["m_Y"] < frame["m_X"]) & (frame["status"].map(kind_of) == StatusKind.INVALID)
    return frame[~is_inverted] if 0 < is_inverted.sum() < len(frame) else frame


def _band_of_solved_mass(frame: pd.DataFrame, figure: Figure) -> dict[str, Any]:
    """Compute the uncertainty bands of Δm = m_Y − m_X and of m_Y, where a mass was tuned to give the target Ωh².

    The table stores a band only for m_X or for the relative splitting δ. That band is converted while the mass or
    splitting that the user gave is held fixed. The result maps names such as "m_Y_low" to columns.
    """
    given = {*figure.at, *(figure.scanned(name) for name in (figure.x, figure.lines) if name)} - {figure.solved}
    held = next((name for name in Masses._fields if name in given), "m_X")
    stored = "delta" if held in ("m_X", "m_Y") else "m_X"
    band: dict[str, Any] = {}
    for end in (end for end in ("low", "high") if {held, f"{stored}_{end}"} <= set(frame)):
        ends: dict[str, Any] = {held: frame[held], stored: frame[f"{stored}_{end}"]}
        masses = masses_of(Point(**ends))
        band |= {f"delta_m_{end}": masses.delta_m, f"m_Y_{end}": masses.m_Y}
    return band


def selected(rows: pa.Table, figure: Figure) -> pa.Table:
    """Return the rows of a result table that have the values which a figure holds fixed, such as one λ."""
    # Only a row that was solved for has a target.
    is_solved = figure.solved is not None
    is_wanted = rows["target"].is_valid() if is_solved else rows["target"].is_null()
    for axis, value in figure.at.items():
        name = _stored_name(axis, rows.schema)
        if axis == figure.solved or (axis == "target" and not is_solved):
            continue
        if name not in rows.schema.names:
            if axis in DEFAULTS and value == DEFAULTS[axis]:  # The table is older than this setting.
                continue
            raise InputError(f"the table has no column {name}, which the figure {figure.name} needs.")
        matches = pc.equal(rows[name], str(value) if _is_text(name, rows.schema) else value)
        if axis in _NULL_WHERE_UNUSED:
            matches = matches.fill_null(True)
        if value is None and None in CHOICES.get(axis, ()):  # Here a null means that the setting is off.
            matches = rows[name].is_null()
        if axis == "conversion" and _is_text("start", rows.schema):  # The empty start implies conversion.
            matches = pc.or_(matches, pc.equal(rows["start"], EMPTY))
        is_wanted = pc.and_(is_wanted, matches)
    return rows.filter(is_wanted)


def _is_text(name: str, schema: pa.Schema) -> bool:
    return name in schema.names and schema.field(name).type in (pa.string(), pa.large_string())


def _stored_name(axis: str, schema: pa.Schema) -> str:
    """Return the name of the column in which a result table stores the scanned quantity `axis`.

    A scan calls a model's parameter "parameters.<name>". The table calls it just "<name>", unless one of sebsf's
    standard columns already has that name.
    """
    return axis if axis in schema.names else axis.removeprefix(PARAMETER)

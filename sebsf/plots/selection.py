"""Picks from a stored table the rows that one figure shows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sebsf.axes.values import PARAMETER
from sebsf.errors import InputError, StatusKind
from sebsf.figure_specs.figures import BY_EFFECTS, EFFECTS, KINDS, NO_COLOUR, Figure
from sebsf.inputs.point import Masses
from sebsf.inputs.settings import DEFAULTS, EMPTY, SPLITTINGS
from sebsf.reading.documents import located
from sebsf.reading.expressions import Expression
from sebsf.results import kind_of
from sebsf.store.files import read_provenance

# A row that had no use for such a setting, as a model without λ has none for that, has a null.
_NULL_WHERE_UNUSED = {name for name, default in DEFAULTS.items() if default is None} - set(Masses._fields)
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
    """Return the rows of the table at `path` that have the values which the figure holds fixed."""
    read_provenance(path)  # This refuses a table that is missing or damaged.
    schema = pq.read_schema(path)
    parts = [schema.empty_table()]
    with path.open("rb") as file:
        for batch in pq.ParquetFile(file).iter_batches(use_threads=False):
            parts.append(selected(pa.Table.from_batches([batch], schema), figure))
    return with_verdicts(pa.concat_tables(parts), figure)


def with_verdicts(rows: pa.Table, figure: Figure) -> pa.Table:
    """Add each row's ratio to each limit, and whether it is in each region. Either is null where it cannot be told."""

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
    """Return the rows to draw, with the figure's axes under the names that it has for them.

    Each row's flags are joined by spaces. The rows with m_Y < m_X, which a grid of both masses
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
    if figure.solved in SPLITTINGS and {"delta_low", "delta_high"} <= set(frame):  # The band is stored for δ alone.
        for end in ("low", "high"):
            frame[f"delta_m_{end}"] = frame[f"delta_{end}"] * frame["m_X"]
            frame[f"m_Y_{end}"] = frame[f"delta_m_{end}"] + frame["m_X"]
    if "m_Y" not in frame or frame["m_Y"].dtype.kind != "f":
        return frame
    is_inverted = (frame["m_Y"] < frame["m_X"]) & (frame["status"].map(kind_of) == StatusKind.INVALID)
    return frame[~is_inverted] if 0 < is_inverted.sum() < len(frame) else frame


def selected(rows: pa.Table, figure: Figure) -> pa.Table:
    """Return the rows that have the values which a figure holds fixed."""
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
        if axis == "conversion" and _is_text("start", rows.schema):  # The empty start implies conversion.
            matches = pc.or_(matches, pc.equal(rows["start"], EMPTY))
        is_wanted = pc.and_(is_wanted, matches)
    return rows.filter(is_wanted)


def _is_text(name: str, schema: pa.Schema) -> bool:
    return name in schema.names and schema.field(name).type in (pa.string(), pa.large_string())


def _stored_name(axis: str, schema: pa.Schema) -> str:
    """A parameter's column has its prefix only if a fixed column of that table has its name."""
    return axis if axis in schema.names else axis.removeprefix(PARAMETER)

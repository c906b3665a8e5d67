"""Picks from a stored table the rows that one figure shows."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sebsf.axes.values import PARAMETER
from sebsf.errors import InputError, StatusKind
from sebsf.figure_specs.figures import EFFECTS, KINDS, Figure
from sebsf.figure_specs.limits import Limit
from sebsf.inputs.point import Masses
from sebsf.inputs.settings import DEFAULTS, EMPTY
from sebsf.results import kind_of
from sebsf.store.files import read_provenance

# A row that had no use for such a setting, as a model without λ has none for that, has a null.
_NULL_WHERE_UNUSED = {name for name, default in DEFAULTS.items() if default is None} - set(Masses._fields)
# Of the table `relic`, which may be large, a figure uses only these columns besides those that it names.
_ALWAYS_USED = ("model", *Masses._fields, *EFFECTS, "omega_h2", "omega_h2_limit", "target", "c_tau", "status", "flags")


def rows_of(figure: Figure, path: Path) -> pa.Table:
    """Return the rows of the table at `path` that have the values which the figure holds fixed."""
    read_provenance(path)  # This refuses a table that is missing or damaged.
    schema = pq.read_schema(path)
    parts = [schema.empty_table()]
    with path.open("rb") as file:
        for batch in pq.ParquetFile(file).iter_batches(use_threads=False):
            parts.append(selected(pa.Table.from_batches([batch], schema), figure))
    return with_ratios(pa.concat_tables(parts), figure.limits)


def with_ratios(rows: pa.Table, limits: Sequence[Limit]) -> pa.Table:
    """Add each row's ratio to each limit, which is null where the limit or the cross section is."""
    for limit in limits:
        if limit.compared not in rows.column_names:
            raise InputError(f"the table has no {limit.compared}. Compute it with `direct_detection`.")
        ratios = limit.ratios(*(rows[name].to_numpy().astype(float) for name in ("m_X", limit.compared, "omega_h2")))
        others = [name for name in rows.column_names if name != limit.ratio_column]
        rows = rows.select(others).append_column(limit.ratio_column, pa.array(ratios, mask=np.isnan(ratios)))
    return rows


def as_frame(rows: pa.Table, figure: Figure) -> pd.DataFrame:
    """Return the rows to draw, with the figure's axes under the names that it has for them.

    Each row's flags are joined by spaces. The rows with m_Y < m_X, which a grid of both masses
    cannot avoid, are left out, unless there are no others.
    """
    shown = [figure.x, figure.y, figure.lines, figure.plotted, figure.solved, *figure.contours]
    shown += [name for limit in figure.limits for name in (limit.compared, limit.ratio_column)]
    wanted = [name for name in (*shown, *_ALWAYS_USED) if name]
    wanted += [f"{name}_{end}" for name in wanted for end in ("low", "high")]
    wanted += rows.column_names if KINDS[figure.kind] != "relic" else []
    stored = {name: _stored_name(name, rows.schema) for name in wanted}
    columns = {name: rows[column] for name, column in stored.items() if column in rows.column_names}
    if "flags" in columns and pa.types.is_list(columns["flags"].type):
        columns["flags"] = pc.binary_join(columns["flags"], " ")
    frame = pa.table(columns).to_pandas()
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

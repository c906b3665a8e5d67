"""Build the table columns that a user defines under `columns` in a scan file, each with its status column."""

from collections.abc import Collection, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from sebsf.reading.expressions import Expression
from sebsf.results import OK
from sebsf.scans.own_columns import STATUS

# A function's stored row has these columns.
KEYS, VALUES, REASON = "keys", "values", "column_status"


def expression_columns(name: str, expression: Expression, table: pa.Table) -> dict[str, pa.Array]:
    """Evaluate a user's expression on a table, and return the columns `name` and `name_status`.

    The status is "ok", or says why the value is null.
    """
    values = expression.values(table)
    reasons = pa.repeat("undefined: it is not a finite number", len(table))
    for other in reversed(expression.names):
        reasons = pc.if_else(pc.is_null(table[other].combine_chunks()), f"no_input: {other} is null", reasons)
    return {name: values, name + STATUS: pc.if_else(pc.is_null(values), reasons, OK)}


def function_columns(name: str, rows: pa.Table, keys: Sequence[str]) -> dict[str, pa.Array]:
    """Turn the stored return values of a user's column function into table columns, with `name_status`.

    Each key of a returned mapping gives a column `name_key`. A plain number has the key "", and gives the column
    `name`.
    """
    lists_of_keys, lists_of_values = rows[KEYS].combine_chunks(), rows[VALUES].combine_chunks()
    row_of_entry, row_numbers = pc.list_parent_indices(lists_of_keys), pa.array(range(len(rows)), pa.int64())
    columns = {}
    for key in keys:
        is_this_key = pc.equal(lists_of_keys.flatten(), key)
        places = pc.index_in(row_numbers, row_of_entry.filter(is_this_key))
        columns[f"{name}_{key}" if key else name] = lists_of_values.flatten().filter(is_this_key).take(places)
    return columns | {name + STATUS: rows[REASON].combine_chunks()}


def keys_in(rows: pa.Table) -> list[str]:
    """List the keys of the mappings that a user's column function returned in these rows, in order of appearance."""
    return pc.unique(pc.list_flatten(rows[KEYS])).to_pylist()


def keys_named_in(name: str, words: Collection[str]) -> list[str]:
    """Guess the keys of the mapping that the user's function for the column `name` will return, before it has run.

    `words` are the names that the expressions of other columns use. If one of them is `r_max`, the function for the
    column `r` should return the key "max". The key "" stands for a function that returns a plain number.
    """
    keys = [word.removeprefix(f"{name}_") for word in sorted(words) if word.startswith(f"{name}_")]
    keys = [key for key in keys if f"_{key}" != STATUS]
    return keys + [""] * (name in words or not keys)

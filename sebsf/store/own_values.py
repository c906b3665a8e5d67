"""The values of the user's own columns, as a table shows them: the numbers, and beside them why any is null."""

from collections.abc import Collection, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from sebsf.reading.expressions import Expression
from sebsf.results import OK
from sebsf.scans.own_columns import STATUS

# A function's stored row has these columns.
KEYS, VALUES, REASON = "keys", "values", "column_status"


def expression_columns(name: str, expression: Expression, table: pa.Table) -> dict[str, pa.Array]:
    """Return an expression's column and its status."""
    values = expression.values(table)
    reasons = pa.repeat("undefined: it is not a finite number", len(table))
    for other in reversed(expression.names):
        reasons = pc.if_else(pc.is_null(table[other].combine_chunks()), f"no_input: {other} is null", reasons)
    return {name: values, name + STATUS: pc.if_else(pc.is_null(values), reasons, OK)}


def function_columns(name: str, rows: pa.Table, keys: Sequence[str]) -> dict[str, pa.Array]:
    """Return a column for each of the keys that a function has returned anywhere, and the status."""
    lists_of_keys, lists_of_values = rows[KEYS].combine_chunks(), rows[VALUES].combine_chunks()
    row_of_entry, row_numbers = pc.list_parent_indices(lists_of_keys), pa.array(range(len(rows)), pa.int64())
    columns = {}
    for key in keys:
        is_this_key = pc.equal(lists_of_keys.flatten(), key)
        places = pc.index_in(row_numbers, row_of_entry.filter(is_this_key))
        columns[f"{name}_{key}" if key else name] = lists_of_values.flatten().filter(is_this_key).take(places)
    return columns | {name + STATUS: rows[REASON].combine_chunks()}


def keys_in(rows: pa.Table) -> list[str]:
    """List the keys that a function has returned for these rows, in the order in which they first appear."""
    return pc.unique(pc.list_flatten(rows[KEYS])).to_pylist()


def keys_named_in(name: str, words: Collection[str]) -> list[str]:
    """Guess the keys of a function that has returned nothing yet, from the names that other columns use."""
    keys = [word.removeprefix(f"{name}_") for word in sorted(words) if word.startswith(f"{name}_")]
    keys = [key for key in keys if f"_{key}" != STATUS]
    return keys + [""] * (name in words or not keys)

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
    """Evaluate the formula by which a user defines the extra column `name`, in each row of a table of results.

    Return that column and the column `<name>_status`, which is "ok" or says why the value is null.
    """
    values = expression.values(table)
    reasons = pa.repeat("undefined: it is not a finite number", len(table))
    for other in reversed(expression.names):
        reasons = pc.if_else(pc.is_null(table[other].combine_chunks()), f"no_input: {other} is null", reasons)
    return {name: values, name + STATUS: pc.if_else(pc.is_null(values), reasons, OK)}


def function_columns(name: str, rows: pa.Table, keys: Sequence[str]) -> dict[str, pa.Array]:
    """Build table columns from the stored values of a Python function with which the user adds `name` to the results.

    If the function returned mappings, each of `keys` gives a column `<name>_<key>`. A plain number is stored under the
    key "", and gives the column `<name>`. The column `<name>_status` says why a row has no values, if it has none.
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
    """List the keys of the mappings returned by a user's Python function that adds columns to a scan's results.

    `rows` holds the function's stored return values, one per point. Each key is listed once, in order of appearance.
    """
    return pc.unique(pc.list_flatten(rows[KEYS])).to_pylist()


def keys_named_in(name: str, words: Collection[str]) -> list[str]:
    """Guess the keys of the mapping that a user's Python function will return for the extra results column `name`.

    Each key gives a column `<name>_<key>`, which the user's formulas for other columns may refer to. `words` are the
    names in those formulas. So if one of them is `r_max` and `name` is "r", the key "max" is expected. The key ""
    stands for a function that returns a plain number.
    """
    keys = [word.removeprefix(f"{name}_") for word in sorted(words) if word.startswith(f"{name}_")]
    keys = [key for key in keys if f"_{key}" != STATUS]
    return keys + [""] * (name in words or not keys)

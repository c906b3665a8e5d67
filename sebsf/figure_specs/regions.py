"""Reads the regions that a user wants marked in a figure, each a condition on the results such as "lambda > 2"."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from sebsf.axes.column_types import WORDS_OF_COLUMNS
from sebsf.errors import InputError
from sebsf.figure_specs.constraints import Condition
from sebsf.figure_specs.figure_looks import COLOUR_ALIAS, colour_of, text_of
from sebsf.reading.documents import as_mapping, keyed
from sebsf.reading.expressions import Expression

KEYS = ("where", "label", "colour")


def read_region(entry: Any, types: Mapping[str, pa.DataType]) -> Condition:
    """Read and check the user's description of a region to mark in a figure: a condition such as "lambda > 2".

    `entry` is one item of the figure's option `regions`, and may also give a label and a colour. `types` has the data
    type of each column of the results that the condition may use.
    """
    if isinstance(entry, Condition):
        return entry
    entry = {"where": entry} if isinstance(entry, str) else entry
    given = keyed(as_mapping(entry, "a region", "{where: lambda > 2, label: strong coupling}"), KEYS, COLOUR_ALIAS)
    if "where" not in given:
        raise InputError("a region needs `where`, a condition such as 'lambda > 2'.")
    expression = Expression(given["where"])
    if not pa.types.is_boolean(expression.checked_type(types, WORDS_OF_COLUMNS)):
        raise InputError(
            f"where must be true or false at each point, and '{expression.text}' is not. Add a comparison."
        )
    label = text_of(given["label"], "label") if "label" in given else expression.text.replace("$", r"\$")
    return Condition(expression.text, label, colour_of(given))

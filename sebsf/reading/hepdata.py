"""Reads the columns of a table that HEPData gives as YAML."""

from typing import Any

import numpy as np

from sebsf.errors import InputError
from sebsf.reading.columns import Block, Column, number_or_gap


def hepdata_block(document: Any, needed: int = 1) -> Block:
    """Convert a table in HEPData's YAML format into columns: the independent variables, then the dependent ones.

    `needed` is the number of independent variables that the table must have. Any other number raises `InputError`.
    """
    try:
        independent, dependent = document["independent_variables"], document["dependent_variables"]
        if len(independent) != needed or not dependent:
            counts = f"{len(independent)} independent and {len(dependent)} dependent variables"
            shape = "curve" if needed == 1 else "map over two masses"
            raise InputError(f"it has {counts}, and so is no {shape}. Choose the table with the limit itself.")
        first, *others = columns = [_column(variable) for variable in (*independent, *dependent)]
    except (KeyError, TypeError, AttributeError):
        needs = "independent_variables and dependent_variables, each with a header and with a `value` for each point"
        raise InputError(f"it is no table of HEPData, which has {needs}.") from None
    for other in others:
        if len(other.values) != len(first.values):
            counts = f"{len(first.values)} and {len(other.values)}"
            raise InputError(f"its variables have {counts} values. Download it again.")
    return Block(columns, [f"value {place + 1}" for place in range(len(first.values))], remarks="")


def _column(variable: dict[str, Any]) -> Column:
    name, units = variable["header"]["name"] or "", variable["header"].get("units")
    values = [_value(entry, f"value {place}") for place, entry in enumerate(variable["values"], start=1)]
    qualifiers = " ".join(str(each["value"]) for each in variable.get("qualifiers") or [])
    return Column(f"{name} [{units}]" if units else str(name), np.array(values), qualifiers)


def _value(entry: dict[str, Any], where: str) -> float:
    """Return the number in one entry of a HEPData table. A bin that gives only its edges yields its centre."""
    keys = ["value"] if "value" in entry else ["low", "high"]
    return sum(number_or_gap(entry[key] or "-", where) for key in keys) / len(keys)

"""Report the values that a CalcHEP model needs but lacks.

These are the results of C functions that sebsf cannot call, and entries that are missing from its parameter card.
"""

import cmath
from collections.abc import Iterator
from typing import Any

from sebsf.errors import InputError
from sebsf.models.calchep import library
from sebsf.models.calchep.parsing import ParsedFiles
from sebsf.models.cards import Address, Card

_MOST_NAMED = 100


def check_nothing_is_missing(parsed: ParsedFiles, values: list[Any], card: Card) -> None:
    """Raise one error that lists every unknown C function and missing card entry that a CalcHEP model needs.

    Only those are listed that leave a mass, a width or a coupling without a value. `values` are the results of the
    model's expressions at one parameter point, with NaN for a missing value.
    """
    variables = parsed.variables
    arithmetic = variables.algebra.arithmetic
    causes = arithmetic.sources(parsed.numbers, lambda node: cmath.isnan(values[node]))
    messages = []
    unknown = [
        name
        for name in variables.constraints
        if name in variables.unknown_functions and variables.replaceable[name].node in causes
    ]
    if unknown:
        first, *others = unknown
        text = f"{variables.constraints[first].where}: {first}: '{variables.unknown_functions[first][0][:40]}'"
        text += " is an external C function, which sebsf cannot call."
        if others:
            calls = [f"{name} ({variables.unknown_functions[name][0][:40]})" for name in others]
            text += f" So do these need one: {_listed(calls)}."
        messages.append(f"{text} Give each of these constraints a number under `parameters`, or in a data.par card.")
    asked = entries_asked_for(parsed, values, causes)
    lacking = {address for address, call in asked if library.card_value(card, *call) is None}
    if lacking and card.entries:
        messages.append(f"card: {card.name} lacks {_listed([str(each) for each in sorted(lacking)])}. Add them.")
    elif lacking:
        blocks = sorted({address.block for address in lacking})
        messages.append(f"The model reads the blocks {_listed(blocks)} of an SLHA file. Give one as `card`.")
    if messages:
        raise InputError(" ".join(messages))


def entries_asked_for(parsed: ParsedFiles, values: list[Any], nodes: set[int]) -> Iterator[tuple[Address, list[Any]]]:
    """Yield the SLHA entries that a CalcHEP model reads by calling `slhaVal` or a similar function.

    The model's formulas are stored as numbered steps, whose results are in `values`. Only the steps in `nodes` are
    searched. Each call yields the entry's address (block and indices) and the list [function name, *arguments].
    """
    for node in nodes & parsed.variables.card_reads:
        operation, numbers = parsed.variables.algebra.arithmetic.operation_at(node, values)
        try:
            block, indices = library.card_address(operation, *numbers)
        except (OverflowError, TypeError, ValueError):  # An index has no value, which has a cause of its own.
            continue
        yield Address(block.upper(), tuple(indices)), [operation, *numbers]


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more

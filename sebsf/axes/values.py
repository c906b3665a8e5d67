"""Reads the values and ranges that a scan file gives to its settings and to the model's parameters.

A scan stores every value as a float, so that its grid consists of plain arrays. A choice or a switch is stored as its
index among the choices, and `relic` (the word that asks to tune an input until Ωh² has its target value) as the
constant `SOLVE`. A *column* is a setting's name, or "parameters." followed by the name of one of the model's
parameters.
"""

import math
import re
from typing import Any

import numpy as np

from sebsf.errors import InputError
from sebsf.inputs.kinds import Choice, NumberOrOff, Real, Switch, Whole
from sebsf.inputs.settings import AXES, DEFAULTS, LISTED, RELIC, SETTINGS
from sebsf.inputs.settings import SOLVABLE as SOLVABLE
from sebsf.inputs.unknowns import range_on_an_axis
from sebsf.numerics.arrays import Floats
from sebsf.reading.documents import as_list, folded, keyed, located, one_of
from sebsf.reading.numbers import Unit, kind_of, number, real, truth

SOLVE = math.inf
MOST_VALUES = 1_000_000  # on one axis
PARAMETER = "parameters."
# A parameter that is solved for has two further columns with these endings, which hold the range of the search.
SEARCH_ENDS = (".lowest", ".highest")

CHOICES: dict[str, tuple[Any, ...]] = {
    name: setting.kind.choices
    for name, setting in SETTINGS.items()
    if isinstance(setting.kind, Choice | Switch | NumberOrOff)
}
# These are the defaults that a scan can hold. The other settings have none, or take theirs from the rest of the point.
HELD_DEFAULTS = {name: value for name, value in DEFAULTS.items() if value is not None or None in CHOICES.get(name, ())}
WHOLE = tuple(name for name, setting in SETTINGS.items() if isinstance(setting.kind, Whole))
# This maps each key that is an axis, as a scan file spells it, to its column.
AXIS_KEYS = {SETTINGS[name].key or name: name for name in LISTED if SETTINGS[name].is_recorded}
# These settings take one value for a whole scan.
SINGLE_KEYS = tuple(name for name in LISTED if not SETTINGS[name].is_recorded)
ALIASES = {alias: setting.key or name for name, setting in SETTINGS.items() for alias in setting.aliases}

_NEEDED_RANGE_KEYS = ("from", "to", "points")
_RANGE_KEYS = (*_NEEDED_RANGE_KEYS, "spacing")
_SPACINGS = {"linear": np.linspace, "log": np.geomspace}
_SPACING_ALIASES = {"lin": "linear", "logarithmic": "log"}
_RANGE_DIGITS = 12
_ROUNDING_NOISE = 1e-14  # of a linear range's length


def spelling(column: str) -> str:
    """Return the name that users write in a scan file for a setting or model parameter, given its internal name.

    For example, the internal name "lam" is written "lambda".
    """
    if column in SETTINGS:
        return SETTINGS[column].key or column
    return column.removeprefix(PARAMETER)


def unit_of(column: str) -> Unit:
    """Return the unit that a user may write after a value of this setting or model parameter: "GeV", "%", or ""."""
    if column.startswith(PARAMETER):
        return "GeV"
    kind = AXES[column].kind
    if not isinstance(kind, Real):
        return ""
    if kind.unit == "GeV":
        return "GeV"
    return "%" if kind.takes_percent else ""


def encoded(column: str, value: Any) -> float:
    """Convert the value of an input setting to a float, the form in which a parameter scan stores all values.

    For a setting with a fixed list of options, such as on and off, the float is the option's index in that list.
    """
    return float(CHOICES[column].index(value) if column in CHOICES else value)


def decoded(column: str, value: complex) -> Any:
    """Convert the number in which a parameter scan stores an input back to the value that the user gave.

    That is an option from a fixed list, a number, or the word "relic", which asks to tune the input until Ωh² has its
    target value.
    """
    if column in CHOICES:
        return CHOICES[column][int(value.real)]
    if column in WHOLE:
        return int(value.real)
    if value == SOLVE:
        return RELIC
    return complex(value) if value.imag else float(value.real)


def value_of(column: str, text: Any, power: int = 0) -> complex:
    """Parse and check one value that a scan file gives to a setting or model parameter, and return it as a number.

    An option from a fixed list becomes its index in the list. The word `relic`, which asks to tune a setting to the
    target Ωh², becomes the constant `SOLVE`. Only a model parameter can be complex. A number that is written without a
    unit is multiplied by 10 to the `power`.
    """
    key = spelling(column)
    if column.startswith(PARAMETER):
        return number(text, key, unit_of(column), power) + 0.0  # Adding 0.0 turns −0.0 into 0.0.
    kind = AXES[column].kind
    if isinstance(kind, Switch):
        return encoded(column, truth(text, key))
    if isinstance(kind, Choice):
        if kind.is_numbered and isinstance(text, str) and text[:1].isdigit():
            return encoded(column, kind.checked(key, real(text, key, power=power)))
        return encoded(column, one_of(text, kind.choices, key))
    if isinstance(kind, NumberOrOff):
        is_numeral = isinstance(text, str) and text[:1].isdigit()
        given = real(re.sub(f"(?i) *{kind.unit}$", "", text), key) if is_numeral else text
        return encoded(column, kind.checked(key, given))
    if column in SOLVABLE and isinstance(text, str) and folded(text) == RELIC:
        return SOLVE
    return _in_range(column, real(text, key, unit_of(column), power))


def axis_values(column: str, given: Any) -> Floats:
    """Return the values to scan for a setting, from its entry in a scan file: a value, a range, or a list of both."""
    parts: list[Any] = []
    for item in as_list(given):
        if _is_a_search(column, item):
            parts.append([SOLVE])
        elif isinstance(item, dict):
            with located(spelling(column)):
                parts.append(_range_values(column, item))
        else:
            parts.append([value_of(column, item)])
    if not parts:
        raise InputError(f"{spelling(column)} is an empty list. Give at least one value.")
    return np.concatenate(parts)


def count_values(column: str, given: Any) -> int:
    """Return how many values a scan file asks for in one setting, without generating the values of its ranges.

    `given` is what the user wrote for that setting: a value, a range, or a list of both.
    """
    with located(spelling(column)):
        items = as_list(given)
        ranges = [item for item in items if isinstance(item, dict) and not _is_a_search(column, item)]
        return len(items) - len(ranges) + sum(_range_length(keyed(item, _RANGE_KEYS)) for item in ranges)


def search_columns(column: str, given: Any, values: Floats) -> dict[str, Floats]:
    """Return the lower and upper ends of the range in which a model parameter is varied to reach the target Ωh².

    A scan file gives that range as {relic: [low, high]}. It may list fixed values beside it, and `values` has all of
    these entries. Each end is returned as a named array with one number for each entry, which is 0 for a fixed value.
    The result is empty if the parameter has only fixed values.
    """
    ranges = set()
    for item in (item for item in as_list(given) if _is_a_search(column, item)):
        if isinstance(item, dict):
            item = {folded(key): [real(end, spelling(column), "GeV") for end in as_list(item[key])] for key in item}
        ranges.add(range_on_an_axis(spelling(column), item))
    if len(ranges) > 1:
        raise InputError(f"{spelling(column)} is solved for in two ranges. Make a scan for each.")
    return {
        column + ending: np.where(values == SOLVE, end, 0.0)
        for ends in ranges
        for ending, end in zip(SEARCH_ENDS, ends, strict=True)
    }


def _is_a_search(column: str, item: Any) -> bool:
    """Tell whether a scan file asks for a model parameter to be tuned until Ωh² has its target value.

    The user asks for this by writing `relic` or {relic: [low, high]} in place of a value. `item` is what was written.
    """
    words = item if isinstance(item, dict) else [item]
    return column.startswith(PARAMETER) and any(isinstance(word, str) and folded(word) == RELIC for word in words)


def _in_range(column: str, value: float) -> float:
    if column.startswith(PARAMETER):
        return value
    return float(AXES[column].kind.checked(spelling(column), value))


def _range_length(given: dict[str, Any]) -> int:
    for key in _NEEDED_RANGE_KEYS:
        if key not in given:
            example = "{from: 200, to: 5000, points: 30, spacing: log}"
            raise InputError(f"the range has no '{key}'. Write it as {example}.")
    count = real(given["points"], "points")
    if count < 1 or count != int(count):
        shown = kind_of(given["points"])
        raise InputError(f"points must be a whole number from 1 up, not {shown}.")
    return int(count)


def range_ends(column: str, given: dict[str, Any]) -> tuple[float, float, str]:
    """Read and check the keys `from`, `to` and `spacing` of a range in a scan file, and return these three."""
    if column in CHOICES:
        raise InputError("it takes a value or a list, not a range.")
    first = _in_range(column, real(given["from"], "from", unit_of(column)))
    last = _in_range(column, real(given["to"], "to", unit_of(column)))
    spacing = one_of(given.get("spacing", "linear"), _SPACINGS, "spacing", _SPACING_ALIASES)
    if spacing == "log" and min(first, last) <= 0:
        advice = "List 0 beside it, as in [0, {from: …}]."
        raise InputError(f"a log range needs `from` and `to` above 0. {advice}")
    return first, last, spacing


def rounded(exact: Floats) -> Floats:
    """Round the values of a scanned parameter to 12 significant digits.

    The same value then compares equal whether it comes from a list or from any range, despite floating-point errors.
    """
    return np.array([float(f"{value:.{_RANGE_DIGITS}g}") for value in exact.tolist()])


def _range_values(column: str, document: dict[str, Any]) -> Floats:
    given = keyed(document, _RANGE_KEYS)
    count = _range_length(given)
    first, last, spacing = range_ends(column, given)
    if count == 1 and first != last:
        advice = "Give the value, or more points."
        raise InputError(f"a range with one point cannot include both `from` and `to`. {advice}")
    exact = _SPACINGS[spacing](first, last, count)  # type: ignore[operator]
    if spacing == "linear":  # A range that passes through 0 must hit it.
        exact[abs(exact) < _ROUNDING_NOISE * abs(last - first)] = 0.0
    values = rounded(exact)
    values[0], values[-1] = first, last
    if column in WHOLE and (values != values.round()).any():
        advice = "Change `points`, or write a list."
        raise InputError(f"this range has values that are not whole. {advice}")
    return values

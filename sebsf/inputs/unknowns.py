"""What a search solves for, and in which range: λ, δ, m_X, or a parameter of the model."""

import numbers
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

from sebsf.errors import InputError, suggestion
from sebsf.inputs.kinds import Choice, is_number, shown, unwrapped
from sebsf.inputs.settings import RELIC, SETTINGS, SOLVABLE, Point
from sebsf.models.theory import Model

_UNKNOWNS = Choice(("lam", "delta", "m_X"))
_SPELLINGS = {
    spelling: name for name in SOLVABLE for spelling in (name, SETTINGS[name].key, *SETTINGS[name].aliases) if spelling
}


def solved_setting(spelling: Any) -> str:
    """Return the setting that a user asks to solve for: `lam`, or one of the four masses."""
    if isinstance(spelling, str) and spelling in _SPELLINGS:
        return _SPELLINGS[spelling]
    return _UNKNOWNS.checked("unknown", spelling)


def unknown_for(setting: str, given: Collection[str]) -> str:
    """Return what the search varies in order to find `setting`, where the settings `given` have values.

    For a mass this is δ or m_X, whichever rises with it. So m_Y is found through δ at a fixed m_X, and through m_X at a
    fixed splitting.
    """
    others = set(given) - {setting}
    if setting in ("m_Y", "delta_m") and others & {"delta", "delta_m"}:
        return "m_X"
    return SETTINGS[setting].solves_for


def means_a_parameter(unknown: Any, between: Any, model: Model) -> bool:
    """Tell whether the unknown is meant as a model's parameter. Without a range, our own names come first."""
    is_ours = isinstance(unknown, str) and unknown in _SPELLINGS
    is_the_models = isinstance(unknown, str) and unknown in model.parameters
    if between is None:
        return is_the_models and not is_ours
    return is_the_models or not is_ours


def searching_a_parameter(point: Point, unknown: Any, between: Any, model: Model) -> Point:
    """Check a search for one of the model's parameters, which needs a range."""
    if not isinstance(unknown, str) or unknown not in model.parameters:
        raise InputError(
            f"between is the range of the unknown, and {model.name} has no parameter {shown(unknown)}."
            f" {suggestion(str(unknown), [*_UNKNOWNS.choices, *model.parameters])}"
        )
    if unknown in dict(point.parameters):
        raise InputError(f"{unknown} is given, but it is what you solve for. Leave it out, or solve for another.")
    return point._replace(unknown=unknown, between=_between(unknown, between), unknown_is_a_parameter=True)


def range_of_a_setting(setting: str, between: Any) -> tuple[float, float]:
    """Check the range in which λ, δ or m_X is looked for."""
    if setting not in _UNKNOWNS.choices:
        raise InputError(f"between cannot be a range of {setting}. Write unknown='delta', and a range of m_Y/m_X − 1.")
    low, high = (SETTINGS[setting].kind.checked(f"between: {setting}", end) for end in _between(setting, between))
    return float(low), float(high)


def range_on_an_axis(parameter: str, given: Any) -> tuple[float, float]:
    """Check the value {"relic": (low, high)}, by which a grid or a scan solves for a parameter."""
    ends = _ends(given[RELIC]) if isinstance(given, Mapping) and list(given) == [RELIC] else None
    if ends is None:
        raise InputError(
            f"to solve for {parameter}, give the lowest and the highest value to try, as in {{'{RELIC}': [0.01, 3]}}."
        )
    return ends


def _between(unknown: str, between: Any) -> tuple[float, float]:
    if (ends := _ends(between)) is None:
        raise InputError(f"between must be the lowest and the highest {unknown} to try, as in (0.01, 3).")
    return ends


def _ends(given: Any) -> tuple[float, float] | None:
    ends = [unwrapped(end) for end in islice(given, 3)] if isinstance(given, Iterable) else []
    if len(ends) != 2 or not all(is_number(end, numbers.Real) for end in ends) or not ends[0] < ends[1]:
        return None
    return float(ends[0]), float(ends[1])

"""Validates which quantity the user wants tuned to give the observed relic density, and the range to search.

That quantity, called the unknown, is the coupling λ, a mass or mass splitting, or one of the model's own parameters.
"""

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
    """Return the standard name of the input that a user wants tuned to the observed Ωh², such as "lam" for "lambda".

    It is one of lam, m_X, delta, delta_m and m_Y. Any other name raises `InputError`.
    """
    if isinstance(spelling, str) and spelling in _SPELLINGS:
        return _SPELLINGS[spelling]
    return _UNKNOWNS.checked("unknown", spelling)


def unknown_for(setting: str, given: Collection[str]) -> str:
    """Return which of "lam", "delta" and "m_X" is varied when the input `setting` is tuned to give the observed Ωh².

    `given` names the inputs that have values. For example, m_Y is found by varying δ = m_Y/m_X − 1 if m_X is given, and
    by varying m_X if the splitting is given.
    """
    others = set(given) - {setting}
    if setting in ("m_Y", "delta_m") and others & {"delta", "delta_m"}:
        return "m_X"
    return SETTINGS[setting].solves_for


def means_a_parameter(unknown: Any, between: Any, model: Model) -> bool:
    """Tell whether `unknown`, the quantity to tune to the observed Ωh², is a model's own parameter, not λ or a mass.

    If the name could mean both, it means the model's parameter only if the range to search, `between`, is given.
    """
    is_ours = isinstance(unknown, str) and unknown in _SPELLINGS
    is_the_models = isinstance(unknown, str) and unknown in model.parameters
    if between is None:
        return is_the_models and not is_ours
    return is_the_models or not is_ours


def searching_a_parameter(point: Point, unknown: Any, between: Any, model: Model) -> Point:
    """Return a copy of `point` in which the model parameter `unknown` is marked to be tuned to give the observed Ωh².

    `between` is the range to search. `InputError` is raised if the model has no such parameter, if the point already
    sets it, or if the range is invalid.
    """
    if not isinstance(unknown, str) or unknown not in model.parameters:
        raise InputError(
            f"between is the range of the unknown, and {model.name} has no parameter {shown(unknown)}."
            f" {suggestion(str(unknown), [*_UNKNOWNS.choices, *model.parameters])}"
        )
    if unknown in dict(point.parameters):
        raise InputError(f"{unknown} is given, but it is what you solve for. Leave it out, or solve for another.")
    return point._replace(unknown=unknown, between=_between(unknown, between), unknown_is_a_parameter=True)


def range_of_a_setting(setting: str, between: Any) -> tuple[float, float]:
    """Validate the range `between` in which λ, δ or m_X is varied to find the observed Ωh², and return (low, high)."""
    if setting not in _UNKNOWNS.choices:
        raise InputError(f"between cannot be a range of {setting}. Write unknown='delta', and a range of m_Y/m_X − 1.")
    low, high = (SETTINGS[setting].kind.checked(f"between: {setting}", end) for end in _between(setting, between))
    return float(low), float(high)


def range_on_an_axis(parameter: str, given: Any) -> tuple[float, float]:
    """Return (low, high) from {"relic": (low, high)}, the value with which a user asks to tune a model parameter.

    The parameter is then varied in that range until it gives the observed relic density. `InputError` is raised if the
    value has another form.
    """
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

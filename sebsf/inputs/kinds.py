"""The kinds of value that a setting can have. Each checks a user's value and returns it in one spelling."""

import cmath
import math
import numbers
from dataclasses import dataclass
from typing import Any

from sebsf.errors import InputError, suggestion

_LONGEST_SHOWN = 60  # characters of a user's value in a message


@dataclass(frozen=True)
class Real:
    """A number in a closed range, beyond which the formulas or their numerics mean nothing."""

    low: float
    high: float
    unit: str = ""
    takes_percent: bool = False
    if_negative: str = ""  # What a negative value would mean, where that says more than the range.

    def checked(self, name: str, value: Any) -> float:
        """The value as a float."""
        value = unwrapped(value)
        if not is_number(value, numbers.Real):
            raise InputError(f"{name} must be a number from {self.low:g} to {self.high:g}, not {shown(value)}.")
        number = float(value) + 0.0  # This makes −0.0 and 0.0 one point.
        if number < 0 and self.if_negative:
            raise InputError(f"{name} = {number:g} {self.if_negative}. Give {name} ≥ 0.")
        if not self.low <= number <= self.high:
            limits = f"from {self.low:g} to {self.high:g} {self.unit}".rstrip()
            raise InputError(f"{name} must be {limits}, not {number:g}.")
        return number


@dataclass(frozen=True)
class Whole:
    """A whole number in a closed range."""

    low: int
    high: int

    def checked(self, name: str, value: Any) -> int:
        """The value as an int."""
        value = unwrapped(value)
        if not (_is_whole(value) and self.low <= value <= self.high):
            raise InputError(f"{name} must be a whole number from {self.low} to {self.high}, not {shown(value)}.")
        return int(value)


@dataclass(frozen=True)
class Switch:
    """True or false."""

    choices = (False, True)

    def checked(self, name: str, value: Any) -> bool:
        """The value as a bool."""
        if not isinstance(value := unwrapped(value), bool):
            raise InputError(f"{name} must be true or false, not {shown(value)}.")
        return value


@dataclass(frozen=True)
class Choice:
    """One of some words, whatever its case and hyphens. Stored points hold its place, so add new words at the end."""

    choices: tuple[str, ...]
    is_numbered: bool = False  # Whether a word's place may stand for it.

    def checked(self, name: str, value: Any) -> str:
        """The word that the value spells."""
        value = unwrapped(value)
        if self.is_numbered and _is_whole(value) and 0 <= value < len(self.choices):
            return self.choices[int(value)]
        spelling = str(value).strip().lower().replace("-", "_").replace(" ", "_")
        for choice in self.choices:
            if isinstance(value, str) and spelling == choice.lower():
                return choice
        raise InputError(f"{name} cannot be {shown(value)}. {suggestion(str(value), self.choices)}")


@dataclass(frozen=True)
class NumberOrOff:
    """One of a few numbers, or None for off. Stored points hold its place, so add new numbers at the end."""

    numbers: tuple[float, ...]
    unit: str
    words_for_off = ("none", "off", "false", "no")

    @property
    def choices(self) -> tuple[float | None, ...]:
        """Every value, with off in the place 0."""
        return None, *self.numbers

    def checked(self, name: str, value: Any) -> Any:
        """The value as a float, or None."""
        value = unwrapped(value)
        if value is None or value is False or (isinstance(value, str) and value.lower() in self.words_for_off):
            return None
        if not (is_number(value, numbers.Real) and value in self.numbers):
            listed = " or ".join(f"{number:g}" for number in self.numbers)
            raise InputError(f"{name} must be {listed} (in {self.unit}), or none, not {shown(value)}.")
        return float(value)


Kind = Real | Whole | Switch | Choice | NumberOrOff


def unwrapped(value: Any) -> Any:
    """The one element of an array, as SciPy's solvers and splines pass it, or else the value itself.

    An array with a unit or a masked element stays as it is, and is refused: its bare number would mean something else.
    """
    if getattr(value, "size", None) != 1 or not hasattr(value, "item"):
        return value
    is_masked = hasattr(value, "filled") and value.mask.any()
    has_unit = hasattr(value, "unit") or hasattr(value, "units")
    return value if is_masked or has_unit else value.item()


def is_number(value: Any, kind: type) -> bool:
    """Whether it is a finite number of that kind, and not a truth value."""
    if type(value) is float:  # This spares the slow test against an abstract class.
        return math.isfinite(value) and kind is not numbers.Integral
    try:
        return isinstance(value, kind) and not isinstance(value, bool) and cmath.isfinite(value)  # type: ignore[arg-type]
    except OverflowError:
        return False


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def _is_whole(value: Any) -> bool:
    return is_number(value, numbers.Real) and value == math.floor(value)

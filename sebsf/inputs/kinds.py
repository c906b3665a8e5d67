"""The types that a setting can have, such as a real number or a switch. Each validates and normalises a value."""

import cmath
import math
import numbers
from dataclasses import dataclass
from typing import Any

from sebsf.errors import InputError, suggestion

_LONGEST_SHOWN = 60  # characters of a user's value in a message


@dataclass(frozen=True)
class Real:
    """The type of a setting that is a real number from `low` to `high`, the range in which the calculation is valid."""

    low: float
    high: float
    unit: str = ""
    takes_percent: bool = False
    if_negative: str = ""  # What a negative value would mean, where that says more than the range.

    def checked(self, name: str, value: Any) -> float:
        """Return the value of the setting `name` as a float, or raise `InputError` if it is no number in the range."""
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
    """The type of a setting that is an integer from `low` to `high`."""

    low: int
    high: int

    def checked(self, name: str, value: Any) -> int:
        """Return the value of the setting `name` as an int, or raise `InputError` if it is no integer in the range."""
        value = unwrapped(value)
        if not (_is_whole(value) and self.low <= value <= self.high):
            raise InputError(f"{name} must be a whole number from {self.low} to {self.high}, not {shown(value)}.")
        return int(value)


@dataclass(frozen=True)
class Switch:
    """The type of a setting that is either true or false."""

    choices = (False, True)

    def checked(self, name: str, value: Any) -> bool:
        """Return the value of the setting `name` as a bool, or raise `InputError` if it is neither true nor false."""
        if not isinstance(value := unwrapped(value), bool):
            raise InputError(f"{name} must be true or false, not {shown(value)}.")
        return value


@dataclass(frozen=True)
class Choice:
    """The type of a setting that is one of the words in `choices`. Case, and hyphens for underscores, do not matter.

    Stored results record the index of the word, so new words must be added at the end.
    """

    choices: tuple[str, ...]
    is_numbered: bool = False  # Whether a word's place may stand for it.

    def checked(self, name: str, value: Any) -> str:
        """Match the user's `value` for the option `name` to one of the words it accepts, and return that word.

        Case does not matter, and a hyphen or a space counts as an underscore. `InputError` is raised if no word
        matches.
        """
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
    """The type of a setting that is one of a few `numbers`, such as the LHC's energies, or None for "off".

    Stored results record the index of the number, so new numbers must be added at the end.
    """

    numbers: tuple[float, ...]
    unit: str
    words_for_off = ("none", "off", "false", "no")

    @property
    def choices(self) -> tuple[float | None, ...]:
        """List the values allowed for an option that is either off or one of a few numbers, such as the LHC's energy.

        None, which means "off", comes first.
        """
        return None, *self.numbers

    def checked(self, name: str, value: Any) -> Any:
        """Return the value of the setting `name` as a float, or None for "off". Raise `InputError` if not allowed."""
        value = unwrapped(value)
        if value is None or value is False or (isinstance(value, str) and value.lower() in self.words_for_off):
            return None
        if not (is_number(value, numbers.Real) and value in self.numbers):
            listed = " or ".join(f"{number:g}" for number in self.numbers)
            raise InputError(f"{name} must be {listed} (in {self.unit}), or none, not {shown(value)}.")
        return float(value)


Kind = Real | Whole | Switch | Choice | NumberOrOff


def unwrapped(value: Any) -> Any:
    """Return the element of a one-element array, as SciPy's solvers pass it, and any other value unchanged.

    An array that has a unit or is masked is also left unchanged, so that validation rejects it. Its bare number would
    mean something else than the user intended.
    """
    if getattr(value, "size", None) != 1 or not hasattr(value, "item"):
        return value
    is_masked = hasattr(value, "filled") and value.mask.any()
    has_unit = hasattr(value, "unit") or hasattr(value, "units")
    return value if is_masked or has_unit else value.item()


def is_number(value: Any, kind: type) -> bool:
    """Tell whether a value is a finite number of the type `kind`, such as `numbers.Real`. True and False are not."""
    if type(value) is float:  # This spares the slow test against an abstract class.
        return math.isfinite(value) and kind is not numbers.Integral
    try:
        return isinstance(value, kind) and not isinstance(value, bool) and cmath.isfinite(value)  # type: ignore[arg-type]
    except OverflowError:
        return False


def shown(value: Any) -> str:
    """Return the `repr` of a user's value, cut to at most 60 characters for use in an error message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def _is_whole(value: Any) -> bool:
    return is_number(value, numbers.Real) and value == math.floor(value)

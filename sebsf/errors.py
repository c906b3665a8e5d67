"""sebsf's exceptions and its warning.

`InputError` means that the input is wrong. `NoAnswerError` means that a valid parameter point has no result, for a
physical reason. `InputWarning` points out doubtful input, and the calculation continues.
"""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum, auto
from types import FrameType

COMPILING = "sebsf: compiling the numerical code, which takes up to a minute. It is kept for next time."


class StatusKind(StrEnum):
    """The reasons why a parameter point can have no result. The point's `status` starts with one, in lower case."""

    DIVERGENT = auto()
    NEVER_IN_EQUILIBRIUM = auto()
    NO_FREEZE_OUT = auto()
    UNDERABUNDANT = auto()
    OVERABUNDANT = auto()
    NO_SOLUTION = auto()
    OVERFLOW = auto()
    INVALID = auto()
    FAILED = auto()


class InputError(ValueError):
    """An error in the user's input. The message names the setting at fault and says how to correct it.

    The command line shows this message alone, without a traceback.
    """


class NoAnswerError(Exception):
    """Raised when a parameter point is valid but has no result, for example because dark matter never freezes out.

    The text of the error, such as "no_freeze_out: …", becomes the `status` of the point's result.
    """

    def __init__(self, kind: str, reason: str) -> None:
        super().__init__(kind, reason)
        self.kind = kind  # It is a `StatusKind`, or one of the `DETECTION_STATUS_KINDS`.
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.kind}: {self.reason}"


class InputWarning(UserWarning):
    """A warning about input that is valid, but may not be what the user meant."""


def warn(messages: Iterable[str]) -> None:
    """Issue an `InputWarning` for each message, attributed to the line of the user's program that called sebsf.

    Python shows a warning once for each line, so a loop over points does not repeat it.
    """
    frame = sys._getframe()
    while frame.f_back and _module_of(frame).partition(".")[0] in ("sebsf", "numpy"):
        frame = frame.f_back
    place = frame.f_code.co_filename, frame.f_lineno, _module_of(frame)
    for message in messages:
        warnings.warn_explicit(message, InputWarning, *place, frame.f_globals.setdefault("__warningregistry__", {}))


def _module_of(frame: FrameType) -> str:
    """Return the name of the module in which a stack frame runs, or "__main__" if it has none.

    In a Snakefile `__name__` is None, and Python would silently drop a warning that is attributed to such a module.
    """
    return str(frame.f_globals.get("__name__") or "__main__")


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a hint for a misspelt name: "Did you mean …?" with the closest known name, or else a list of choices."""
    names = list(known)
    by_lower_case = {known_name.lower(): known_name for known_name in reversed(names)}
    if nearest := get_close_matches(name[:100].lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    return f"Choose from {', '.join(names[:20])}{', …' if len(names) > 20 else ''}."


def explained(error: InputError | OSError) -> str:
    """Return the one-line message that the user is shown for an input or file error, in place of a traceback."""
    if isinstance(error, InputError):
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}. Nothing that was stored is lost: fix this, and run the same command."

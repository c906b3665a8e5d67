"""The two ways in which a calculation stops short, and the warning with which it goes on."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum, auto
from types import FrameType


class StatusKind(StrEnum):
    """Why a point has no answer. Its `status` starts with this word, which `results/statuses.py` explains."""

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
    """Bad input. The message names the key and the fix, and is all that a user is shown."""


class NoAnswerError(Exception):
    """A valid point that has no answer. Its text, such as "no_freeze_out: …", becomes the result's `status`."""

    def __init__(self, kind: str, reason: str) -> None:
        super().__init__(kind, reason)
        self.kind = kind  # It is a `StatusKind`, or one of the `DETECTION_STATUS_KINDS`.
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.kind}: {self.reason}"


class InputWarning(UserWarning):
    """Input that is valid, but may not be what its author meant."""


def warn(messages: Iterable[str]) -> None:
    """Give each `InputWarning` at the line of the user's program that called sebsf, so a loop shows it once."""
    frame = sys._getframe()
    while frame.f_back and _module_of(frame).partition(".")[0] in ("sebsf", "numpy"):
        frame = frame.f_back
    place = frame.f_code.co_filename, frame.f_lineno, _module_of(frame)
    for message in messages:
        warnings.warn_explicit(message, InputWarning, *place, frame.f_globals.setdefault("__warningregistry__", {}))


def _module_of(frame: FrameType) -> str:
    """In a Snakefile `__name__` is None, and `warnings.warn` would then drop the warning without a word."""
    return str(frame.f_globals.get("__name__") or "__main__")


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them if none is near."""
    names = list(known)
    by_lower_case = {known_name.lower(): known_name for known_name in reversed(names)}
    if nearest := get_close_matches(name[:100].lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    return f"Choose from {', '.join(names[:20])}{', …' if len(names) > 20 else ''}."


def explained(error: InputError | OSError) -> str:
    """The one line that a user is shown in place of a traceback."""
    if isinstance(error, InputError):
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}. Nothing that was stored is lost: fix this, and run the same command."

"""Stops a job at Ctrl-C or at a scheduler's warning, even if the `KeyboardInterrupt` is lost on its way up.

A kernel that is interrupted as it returns raises a `SystemError` in its place, and a user's function may catch it.
Either would pass for a point that has failed.
"""

import signal
from typing import Any

STOPPED = "Stopped. The same command carries on from here."  # This ends the log of such a job.
_received: list[int] = []


def stop_at_signals() -> None:
    """Raise `KeyboardInterrupt` at SIGTERM, and at SIGINT unless the process was told to ignore that."""
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)


def check_not_stopped() -> None:
    """Raise it again if a signal has come. What was computed meanwhile must not be kept."""
    if _received:
        raise KeyboardInterrupt


def _interrupt(number: int, _frame: Any) -> None:
    _received.append(number)
    raise KeyboardInterrupt

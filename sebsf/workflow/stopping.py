"""Makes sure that a job stops at Ctrl-C or at a scheduler's SIGTERM, even if the `KeyboardInterrupt` gets lost.

The exception can be lost in two ways. A numba function that is interrupted as it returns raises `SystemError` instead,
and a user's function may catch the exception. The point would then be stored as failed. So the signal is also recorded
here, and the job checks for it after each batch of points.
"""

import signal
from typing import Any

STOPPED = "Stopped. The same command carries on from here."  # This ends the log of such a job.
_received: list[int] = []


def stop_at_signals() -> None:
    """Install handlers for SIGTERM and SIGINT that record the signal and raise `KeyboardInterrupt`.

    If the process was told to ignore SIGINT, it continues to do so.
    """
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)


def check_not_stopped() -> None:
    """Raise `KeyboardInterrupt` if the process has received SIGINT or SIGTERM at any time.

    A job calls this before it stores a batch of results, since an interrupted calculation may have given wrong rows.
    """
    if _received:
        raise KeyboardInterrupt


def _interrupt(number: int, _frame: Any) -> None:
    _received.append(number)
    raise KeyboardInterrupt

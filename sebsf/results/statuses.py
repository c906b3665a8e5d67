"""Builds and parses the `status` of a result, which is "ok" or says why the point has no result.

In the latter case it is a keyword (a `StatusKind`), a colon and an explanation, as in "overabundant: Ωh² is at least
3". Code looks only at the keyword, so an explanation can be reworded freely.
"""

from sebsf.errors import InputError, StatusKind

# A `detection_status` has these kinds. If σ_SI and σ_SD are null for different reasons, it has both.
DETECTION_STATUS_KINDS = (
    "no_point",  # The point is invalid or has failed, or its search has no solution.
    "unsupported",  # The model has other vertices than the formulas allow.
    "hadronic",  # The splitting is too small to expand in.
    "dipole",  # A magnetic moment outweighs σ_SI.
    "higher_order",  # What the formulas leave out may matter.
)
# A status that starts with this says nothing about the point: a file or a disk failed. It is never stored.
PASSING_FAILURE = f"{StatusKind.FAILED}: OSError"
_LONGEST_STATUS = 500


def kind_of(status: str) -> str:
    """Return the keyword of a result's status. For "overabundant: Ωh² is at least 3" this is "overabundant"."""
    return status.partition(":")[0]


def explanation_of(status: str) -> str:
    """Return the explanation in a result's status. For "overabundant: Ωh² is at least 3" it is "Ωh² is at least 3"."""
    return status.partition(": ")[2]


def failure_status(error: Exception) -> str:
    """Return the status text, such as "invalid: …" or "failed: …", for a point whose calculation raised `error`.

    A `MemoryError` is raised again instead, since it says nothing about the point.
    """
    if isinstance(error, MemoryError):
        raise error
    if isinstance(error, InputError):
        status = f"{StatusKind.INVALID}: {error}"
    elif isinstance(error, OSError):
        status = f"{PASSING_FAILURE}: {error}"
    else:
        status = f"{StatusKind.FAILED}: {type(error).__name__}: {error}"
    return status[:_LONGEST_STATUS].encode(errors="replace").decode()

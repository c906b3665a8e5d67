"""Builds and parses the `status` of a result, which is "ok" or says why the point has no result.

In the latter case it is a keyword (a `StatusKind`), a colon and an explanation, as in "overabundant: Ωh² is at least
3". Code looks only at the keyword, so an explanation can be reworded freely.
"""

from sebsf.errors import InputError, StatusKind

_NO_POINT = "The point is invalid or has failed, or solving for the relic density found no solution."
# For each column of statuses, these are its kinds with their meanings. The manual's reference is written from them.
# A status other than `status` may have two kinds, if two of its numbers are null for different reasons.
REASONS: dict[str, dict[str, str]] = {
    "status": {
        StatusKind.DIVERGENT: "Two dark particles can fuse into one, so the tree level has no finite value.",
        StatusKind.NEVER_IN_EQUILIBRIUM: "Annihilation is too slow to keep X in equilibrium even at x = 1. To compute"
        " freeze-in, set `start` to `empty`.",
        StatusKind.NO_FREEZE_OUT: "X is still in equilibrium at `T_end`, or the scenario `ionization_equilibrium` lets"
        " it annihilate without end.",
        StatusKind.UNDERABUNDANT: "Ωh² is below the target for every value of what you solve for.",
        StatusKind.OVERABUNDANT: "Ωh² is above the target for every value of what you solve for.",
        StatusKind.NO_SOLUTION: "Ωh² passes the target only where it jumps or has no value.",
        StatusKind.OVERFLOW: "The effective cross section is too large for a floating-point number. This happens at low"
        " temperatures in the scenario `ionization_equilibrium`.",
        StatusKind.INVALID: "The values of this row do not go together, as when the mediator is lighter than X.",
        StatusKind.FAILED: "One of your functions, or the solver, raised an error at this point.",
    },
    "detection_status": {
        "no_point": _NO_POINT,
        "unsupported": "The model has vertices that the formulas for scattering on nucleons do not cover.",
        "hadronic": "The mass splitting is so near the nucleon's mass that the mediator cannot be integrated out.",
        "dipole": "X scatters mainly by its magnetic moment, which no spin-independent cross section describes.",
        "higher_order": "The terms that the formulas neglect may raise the cross section by more than 30%.",
    },
    "indirect_status": {
        "no_point": _NO_POINT,
        "no_line": "The photon line is not computed for this kind of dark matter, such as a Dirac fermion or a vector.",
        "no_channel": "None of the computed channels into quarks or gluons is open.",
        "unsupported": "X has a vertex whose annihilation into photons or gluons the formulas do not cover.",
    },
    "lhc_status": {
        "no_point": _NO_POINT,
        "lifetime_unknown": "One of the lightest coloured particles has no computed decay, so the signals are null.",
        "lifetime": "The lightest mediators have a cτ between 0.1 mm and 10 m, and so are neither prompt nor stable.",
        "outside": "The masses are outside the range in which the production cross sections are known.",
        "unsupported": "The model lacks a coloured dark particle, the u quark, the d quark or the gluon.",
        "divergent": "The pair is produced through a resonance that has no width.",
    },
}
DETECTION_STATUS_KINDS = tuple(REASONS["detection_status"])
# A status that starts with this says nothing about the point: a file or a disk failed. It is never stored.
PASSING_FAILURE = f"{StatusKind.FAILED}: OSError"
_LONGEST_STATUS = 500


def kind_of(status: str) -> str:
    """Return the keyword that starts a status, the text that is "ok" or says why a parameter point has no result.

    For "overabundant: Ωh² is at least 3" the keyword is "overabundant".
    """
    return status.partition(":")[0]


def explanation_of(status: str) -> str:
    """Return the text after the colon in a status, the message that says why a parameter point has no result.

    For "overabundant: Ωh² is at least 3" it is "Ωh² is at least 3".
    """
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

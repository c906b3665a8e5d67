"""Defines the four types of LHC search for mediators, and the decays and lifetimes that each is sensitive to.

Three look for prompt decays into dark matter and a quark ("jets", "bottom" and "top"), and one for mediators that cross
the detector ("stable").
"""

from typing import NamedTuple

ENERGIES = (13.0, 13.6)  # TeV. The tables of luminosities and K factors have these.

STABLE = "stable"
# A search for prompt decays counts those into X and one of these quarks.
PROMPT = {"jets": ("u", "d", "s", "c"), "bottom": ("b",), "top": ("t",)}
KINDS = (*PROMPT, STABLE)

LONGEST_PROMPT = 1e-4  # m. A decay is prompt up to this cτ.
SHORTEST_STABLE = 10.0  # m. A mediator counts as stable from this cτ on.
DETECTOR_LENGTH = 12.0  # m

# A ratio to a limit is null for these reasons. The first three are also kinds of `lhc_status`.
LIFETIME_UNKNOWN = "lifetime_unknown"  # The lightest coloured state has no computed decay.
LIFETIME = "lifetime"  # No mediator with this search's decay has a cτ that it accepts.
OUTSIDE = "outside"  # The masses are outside the limit's points or in a hole, or outside the range of the K factors.
NO_DECAY = "no_decay"  # None of the lightest mediators has this search's decay.
NOT_COMPUTED = "not_computed"  # The row has `lhc` off.


class SignalColumns(NamedTuple):
    """The names of the two result columns with one LHC search's signal: from all production, and from QCD alone."""

    full: str
    qcd: str


SIGNALS = {kind: SignalColumns(f"signal_{kind}", f"signal_{kind}_qcd") for kind in KINDS}

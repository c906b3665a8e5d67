"""Index tables for summing the terms of |M|² into cross sections, for processes that have the same threshold in √s.

Such processes share the energy grid of their thermal average. The tables contain no mass or coupling. But which
processes have the same threshold does depend on the masses, so an initial state keeps one `Rows` for each such set that
occurs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.families import Family
from sebsf.numerics.arrays import Floats

NO_COLOUR_CHANNEL = -1


class NamedChannel(NamedTuple):
    """An annihilation process with the name that results show, such as "Yu Yu~ -> g g", and its weight in ⟨σ_ij v⟩."""

    name: str
    channel: int  # its place in `Family.channels`
    pair: int  # of species
    share: float  # its `pair_share`, over the states g₁g₂ of its initial particles
    is_like_sign: bool  # See `Term`.


@dataclass(frozen=True, eq=False)
class ListedFamily:
    """A set of annihilation processes with the same masses and spins, with the weights that turn |M|² into rates.

    Its |M|² has one term, called a row, for each process, colour channel and order in the couplings. The rates are the
    cross sections ⟨σ_ij v⟩ of the dark species i and j, and the widths of bound states. A colour channel is given by
    its index among those of the initial pair, as `InitialState` lists them.
    """

    family: Family
    colour_channels: list[int]  # [row]
    s_wave_weights: Floats  # [row, colour channel]; they are all 0 where the Sommerfeld effect is exact.
    term_shares: list[dict[int, float]]  # [row][term]: how much of the row goes into each term
    named_channels: list[NamedChannel]
    binding_counts: Floats  # It says as [row, binding state] how many processes a row serves.
    spin_parts: Floats  # If the pair binds, this is its `total_spin_parts`, filled up with zeros.


class Rows:
    """Arrays that describe each term of |M|², for several sets of annihilation processes with one initial state.

    There is one term, called a row, for each process, colour channel and order in the couplings. The arrays give its
    colour channel, its powers of λ and α_s, and its weight in ⟨σ_ij v⟩. `members` has the indices of the sets in the
    list `every_family`, and their terms are listed one set after the other.
    """

    def __init__(self, every_family: Sequence[ListedFamily], members: tuple[int, ...]) -> None:
        listed = [every_family[member] for member in members]
        counts = [len(each.family.rows) for each in listed]
        self.members, self.first_rows = np.array(members), np.array([0, *accumulate(counts)])
        self.families = np.repeat(self.members, counts)  # Each row is of this family ...
        self.places_in_family = np.concatenate([np.arange(count) for count in counts])  # ... and has this place there.
        self.colour_channels = np.array([place for each in listed for place in each.colour_channels], dtype=np.int64)
        self.s_wave_weights = np.concatenate([each.s_wave_weights for each in listed])
        self.with_fixed_weights = np.flatnonzero(self.s_wave_weights.any(axis=1))  # These are numbers of rows.
        shares = [by_term for each in listed for by_term in each.term_shares]
        # Each entry of these three sends a share of the row `source` to a term.
        self.terms = np.array([term for by_term in shares for term in by_term], dtype=np.int64)
        self.sources = np.array([row for row, by_term in enumerate(shares) for _ in by_term], dtype=np.int64)
        self.shares = np.array([share for by_term in shares for share in by_term.values()], dtype=float)
        self.binding_counts = np.concatenate([each.binding_counts for each in listed])
        self.spin_parts = np.repeat([each.spin_parts for each in listed], counts, axis=0)
        rows = [row for each in listed for row in each.family.rows]
        self.lam_powers = np.array([row.lam_power for row in rows], dtype=float)
        self.alpha_powers = np.array([row.gs_power / 2 for row in rows])
        # The families' channels are numbered in the same way as their rows.
        *first_channels, self.channel_count = 0, *accumulate(len(each.family.channels) for each in listed)
        by_family = list(zip(first_channels, listed, strict=True))
        self.channels = np.array([first + row.channel for first, each in by_family for row in each.family.rows], int)
        self.named_channels = [
            named._replace(channel=first + named.channel) for first, each in by_family for named in each.named_channels
        ]

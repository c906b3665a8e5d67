"""What annihilation tells the bound states: how fast a pair at rest annihilates."""

from typing import NamedTuple

from sebsf.numerics.arrays import Floats
from sebsf.qcd import colour
from sebsf.qcd.colour import Channel


class BindingState(NamedTuple):
    """This is a pair in an attractive colour channel, with an order of its annihilation."""

    particles: tuple[int, int]  # They are sorted, and stand for the higher conjugate pair too.
    colour: Channel
    lam_power: int
    gs_power: int  # It is the power of √α_s.


class Threshold(NamedTuple):
    """This is a part of one state's g₁g₂ σv as v → 0."""

    state: BindingState
    by_spin: Floats  # [mass point, total spin S]: the lowest S comes first, and zeros follow the highest.


def can_bind(first: int, second: int) -> bool:
    """Tell whether the bound states of two colours are counted.

    Those of two triplets are left out. They are shallow, and change ⟨σ_eff v⟩ by 2% at most.
    """
    are_coloured = colour.is_coloured(first) and colour.is_coloured(second)
    return are_coloured and not (first == second and colour.is_triplet(first))

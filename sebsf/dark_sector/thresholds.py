"""The annihilation cross sections of coloured pairs at rest, from which the widths of their bound states follow."""

from typing import NamedTuple

from sebsf.numerics.arrays import Floats
from sebsf.qcd import colour
from sebsf.qcd.colour import Channel


class BindingState(NamedTuple):
    """The key that identifies one term in the annihilation width of a bound state of two coloured particles.

    It consists of the two particles, their colour channel, and the term's powers of the couplings λ and g_s.
    """

    particles: tuple[int, int]  # They are sorted, and stand for the pair of their antiparticles too.
    colour: Channel
    lam_power: int
    gs_power: int  # It is the power of √α_s.


class Threshold(NamedTuple):
    """One term of the annihilation rate g₁g₂ σv at v → 0 of two particles that can form a bound state.

    The term has one colour channel and fixed powers of λ and g_s, and a value for each total spin. The bound states'
    decay widths follow from these terms. g₁ and g₂ count the spin and colour states of the two particles.
    """

    state: BindingState
    by_spin: Floats  # [mass point, total spin S]: the lowest S comes first, and zeros follow the highest.


def can_bind(first: int, second: int) -> bool:
    """Tell whether sebsf includes bound states of two particles with these SU(3) representations.

    Both must be coloured. The bound states of 3 ⊗ 3 and 3̄ ⊗ 3̄ are left out, because they are shallow and change
    ⟨σ_eff v⟩ by 2% at most.
    """
    are_coloured = colour.is_coloured(first) and colour.is_coloured(second)
    return are_coloured and not (first == second and colour.is_triplet(first))

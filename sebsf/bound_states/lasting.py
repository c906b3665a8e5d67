"""Towers whose levels last longer than the universe is old.

    Γ_dec(1s) < H(T)        at T = E₁/50

Every scheme takes the levels to be in a steady state. A level that is no longer ionized, from about that temperature
on, then counts as annihilated however small its width is. That is wrong for two mediators of different flavour at a
feeble λ: their width is of order λ⁴, while each of them decays into X at the order λ².
"""

import numpy as np
from numpy.typing import NDArray

from sebsf.bound_states.pairs import BindingPair, binding_energies, ground_state_widths
from sebsf.cosmology.plasma import plasma
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.variations import Variation

_IONIZATION_ENDS = 50.0  # E₁/T


def lasting_towers(batch: SectorBatch, pair: BindingPair, cases: Cases, variation: Variation) -> NDArray[np.bool_]:
    """Say as [tower, case] which towers have a width, but too small a one."""
    widths = ground_state_widths(batch, pair, cases, variation)
    deepest = binding_energies(batch, pair, 1, variation.binding)[cases.mass_points, 0]
    _, hubble, _ = plasma(deepest / _IONIZATION_ENDS)
    return (widths > 0) & (widths < hubble)

"""Splits the dark matter that is produced after reheating into its freeze-in and superWIMP parts.

The sources are arXiv:1809.10135 and arXiv:2111.09321. Write 0 for dark matter X and i for its heavier partners, with
the yields Y, the entropy density s and R_i0 = Y_i,eq/Y_0,eq. While the partners are in equilibrium, X is produced and
destroyed according to

    dY_0/dt = k (Y_0,eq − Y_0),        k = s σ_00 Y_0,eq + Σ_i (Γ_{i→0} R_i0 + s σ_i0 Y_i,eq + s σ_{ii→00} R_i0² Y_0,eq)

X has thermalised if ∫ k dt is large. Otherwise its yield has two parts. In each, what is produced at some time is
reduced by e^(−∫ k dt) from that time on:

    freeze-in:   ∫ dt k Y_0,eq
    superWIMP:   ∫ dt Σ_i Γ_{i→0} (Y_i − Y_i,eq), and the partners that are left at the end

Decays of partners inside long-lived bound states, and such states that survive to the end, count as superWIMP too.
"""

from typing import NamedTuple

import numpy as np

from sebsf.cosmology.coupled import LARGEST_LOG, Coefficients, Yields
from sebsf.cosmology.populations import link_number, pair_number
from sebsf.cosmology.stores import FIRST_CONVERTS, SECOND_CONVERTS, Stores
from sebsf.numerics.arrays import Floats

_COUPLED = 0.01  # If k dt in one step has this value, the rate k is about a tenth of the Hubble rate.


class Origins(NamedTuple):
    """How dark matter with no initial abundance was produced: whether it thermalised, and each mechanism's share.

    The mechanisms are freeze-in, and the late decay of frozen-out partners (superWIMP).
    """

    e_folds: float  # ∫ k dt
    is_still_coupled: bool  # Whether that still grows at the end.
    freeze_in_share: float  # of the final yield
    super_wimp_share: float
    surviving: Floats  # [step]: the share of the final yield that had been born by then


def origins(coefficients: Coefficients, stores: Stores, solution: Yields) -> Origins:
    """Return the shares of dark matter from freeze-in and from late decays of frozen-out partners (superWIMP).

    The result also says how close dark matter came to thermalising. `coefficients` are the rates in the coupled
    Boltzmann equations, and `solution` is their solution for no initial dark matter.
    """
    yields, stored = solution
    sigma, gamma, sigma_pair, R, (Y_0_eq,) = (np.exp(np.minimum(each, LARGEST_LOG)) for each in coefficients)
    k, late_decays = sigma[0] * Y_0_eq, np.zeros(len(Y_0_eq))
    for i in range(1, len(yields)):
        link = link_number(i, 0)
        k = k + R[link] * (gamma[link] + (sigma[pair_number(i, 0)] + sigma_pair[link] * R[link]) * Y_0_eq)
        late_decays += gamma[link] * (yields[i] - R[link] * Y_0_eq)
    left = yields[1:, -1].sum()
    for log_rates, chance, B in zip(stores.log_rates, stores.survival, stored, strict=True):
        late_decays += np.exp(np.minimum(log_rates[[FIRST_CONVERTS, SECOND_CONVERTS]], LARGEST_LOG)).sum(axis=0) * B
        left += 2 * chance * B[-1]
    # The integral runs backwards, so that a huge early rate cannot swamp a later one in the rounding.
    still_to_come = np.append(np.cumsum((k[:0:-1] + k[-2::-1]) / 2)[::-1], 0.0)
    survival = np.exp(-still_to_come)
    freeze_in = float(np.trapezoid(k * Y_0_eq * survival))
    super_wimp = max(float(np.trapezoid(late_decays * survival) + left), 0.0)
    both = max(freeze_in + super_wimp, np.finfo(float).tiny)
    surviving = yields[0] * survival / (yields[0, -1] + left)
    return Origins(float(still_to_come[0]), bool(k[-1] > _COUPLED), freeze_in / both, super_wimp / both, surviving)

"""Rates are kept as polynomials in λ, so that another λ costs almost nothing."""

from functools import lru_cache

import numpy as np

from sebsf.amplitudes.diagrams import Rules
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled


@lru_cache(maxsize=128)
def highest_lam_power(rules: Rules) -> int:
    """The highest power of λ in any one vertex."""
    return max((vertex.lam_power for vertex in rules.table.vertices), default=0)


@compiled
def at_couplings(polynomials: Floats, mass_points: Ints, lams: Floats) -> Floats:
    """Evaluate polynomials[mass point, row, power of λ, T] by Horner's rule, and return them as [case, row, T]."""
    _, rows, powers, temperatures = polynomials.shape
    values = np.zeros((len(lams), rows, temperatures))
    for case in range(len(lams)):
        i, lam = mass_points[case], lams[case]
        for row in range(rows):
            for power in range(powers - 1, -1, -1):
                for t in range(temperatures):
                    values[case, row, t] = values[case, row, t] * lam + polynomials[i, row, power, t]
            for t in range(temperatures):
                # Where orders cancel, or a d wave underflows, rounding can leave a negative rate.
                values[case, row, t] = 0.0 if values[case, row, t] < 0 else values[case, row, t]
    return values

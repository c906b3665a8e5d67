"""Evaluates rates that are stored as polynomials in the coupling λ, so that a new value of λ costs almost no time."""

from functools import lru_cache

import numpy as np

from sebsf.amplitudes.diagrams import Rules
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled


@lru_cache(maxsize=128)
def highest_lam_power(rules: Rules) -> int:
    """Return the highest power of the dark-matter coupling λ that occurs in any single vertex of the model."""
    return max((vertex.lam_power for vertex in rules.table.vertices), default=0)


@compiled
def at_couplings(polynomials: Floats, mass_points: Ints, lams: Floats) -> Floats:
    """Evaluate rates that are polynomials in the coupling λ, and return them as an array [point, rate, temperature].

    `polynomials` has the coefficients, with the axes [row, rate, power of λ, temperature]. Parameter points that differ
    only in λ share a row: the point i uses the row `mass_points[i]` and λ = `lams[i]`. A rate that rounding has made
    negative is set to 0.
    """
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

"""The Boltzmann equation for the yield B of a long-lived bound state of two dark partners a and b.

Such a state is called a *store*. With the entropy density s, it adds these terms to the equations of `coupled.py`:

    J = s σ Y_a Y_b − β B
    dB/dt = J − Γ B,        Γ = γ + Γ'_a + Γ'_b
    dY_a/dt = … − J + Γ'_b B,        dY_b/dt = … − J + Γ'_a B,        dY_0/dt = … + (Γ'_a + Γ'_b) B

Pairs are captured with σ, freed at the rate β, and annihilate at the rate γ. At the rate Γ'_a the constituent a turns
into dark matter, and the other one becomes free. If a and b share an equation, it gets both of their lines.

B needs no row in the matrix of Newton's method. An implicit time step reads B = B̂ + h dB/dt, where B̂ is known from
the earlier steps. With D = 1 + h (β + Γ), it gives

    B = (B̂ + h s σ Y_a Y_b)/D,        J = [s σ Y_a Y_b (1 + hΓ) − β B̂]/D

β starts at 10¹² H or more, where the first form of J would cancel. This one does not.
"""

from typing import NamedTuple

import numpy as np

from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import inlined

FIRST, SECOND, FIRST_STEP = range(3)  # These are the columns of `Stores.layout`: a, b, and the step at which B is 0.
CAPTURE, IONIZATION, ANNIHILATION, FIRST_CONVERTS, SECOND_CONVERTS = range(5)  # These are s σ, β, γ, Γ'_a and Γ'_b.
RATES = 5


class Stores(NamedTuple):
    """The rates of the long-lived bound states that have their own yields in the coupled Boltzmann equations."""

    layout: Ints  # [store, column]
    log_rates: Floats  # [store, rate, step]: logarithms of the rates per step
    survival: Floats  # [store]: the chance that a pair which is still stored at the end becomes two X
    are_closed: list[bool]  # For each store, whether neither constituent can decay inside it.

    @classmethod
    def none(cls, steps: int) -> "Stores":
        """Return an empty set of bound-state rates, for Boltzmann equations in which no bound state has its own yield.

        `steps` is the number of temperature steps.
        """
        return cls(np.empty((0, 3), dtype=np.int64), np.empty((0, RATES, steps)), np.empty(0), [])


@inlined
def add_store(
    matrix: Floats,
    column_sums: Floats,
    source: Floats,
    layout: Ints,
    rates: Floats,
    store: int,
    now: int,
    h: float,
    history: float,
    Y: Floats,
) -> None:
    """Add one long-lived bound state's terms to the linear system of a Newton step for the coupled Boltzmann equations.

    They are its formation, ionization and decay at the time step `now`, with the product Y_a Y_b of its constituents'
    yields linearised around Y. An implicit time step gives the bound state's yield as B = history + h dB/dt, where
    `history` is known from the earlier steps.
    """
    a, b = layout[store, FIRST], layout[store, SECOND]
    beta, gamma = h * rates[store, IONIZATION, now], h * rates[store, ANNIHILATION, now]
    a_converts, b_converts = h * rates[store, FIRST_CONVERTS, now], h * rates[store, SECOND_CONVERTS, now]
    per_D = 1 / (1 + beta + gamma + a_converts + b_converts)
    capture, kept = h * rates[store, CAPTURE, now] * per_D, history * per_D
    # Each of these three multiplies Y_a Y_b.
    a_loses, b_loses = capture * (1 + gamma + a_converts), capture * (1 + gamma + b_converts)
    X_gains = capture * (a_converts + b_converts)
    matrix[a, b] += a_loses * Y[a]
    matrix[b, a] += b_loses * Y[b]
    matrix[0, a] -= X_gains * Y[b]
    matrix[0, b] -= X_gains * Y[a]
    column_sums[a] += 2 * capture * (1 + gamma) * Y[b]
    column_sums[b] += 2 * capture * (1 + gamma) * Y[a]
    source[a] += a_loses * Y[a] * Y[b] + (beta + b_converts) * kept
    source[b] += b_loses * Y[a] * Y[b] + (beta + a_converts) * kept
    source[0] += (a_converts + b_converts) * kept - X_gains * Y[a] * Y[b]


@inlined
def stored_yield(layout: Ints, rates: Floats, store: int, now: int, h: float, history: float, Y: Floats) -> float:
    """Return the yield B of a long-lived bound state after an implicit time step, from the new free yields Y.

        B = (history + h s σ Y_a Y_b)/(1 + h (β + Γ))

    s σ is the capture rate of its constituents a and b, β its ionization rate and Γ its total decay rate. `h` is the
    step's weight in the implicit formula, and `history` is that formula's known term from the earlier steps.
    """
    D = 1.0
    for rate in range(IONIZATION, RATES):
        D += h * rates[store, rate, now]
    return (history + h * rates[store, CAPTURE, now] * Y[layout[store, FIRST]] * Y[layout[store, SECOND]]) / D

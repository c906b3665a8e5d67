"""The Boltzmann equation for freeze-out with coannihilation (Edsjö and Gondolo, hep-ph/9704361).

    dY/dt = −s ⟨σ_eff v⟩ (Y² − Y_eq²)

Y = n/s is the total yield of the dark species, which are in chemical equilibrium with each other, and s is the entropy
density. The equation is solved for W = 1/Y, which after freeze-out is simply the integral of s ⟨σ_eff v⟩. Each step of
the fourth-order backward differentiation formula is a quadratic equation in W, which is solved in closed form, so the
stiffness of the equation costs no time.

The functions solve many *cases* at once. A case is one value of the coupling λ at one set of masses (a *mass point*).
`mass_points[case]` is the index of that set, and `steps[mass point]` is its number of temperature steps. All arrays are
padded to the largest number of steps, and the padding has no meaning.
"""

import math

import numpy as np

from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled

_DEPARTURE = 2.5  # This is Y/Y_eq at x_f.
_ORDER = 4  # The formula needs this many earlier steps, so the first ones are set to equilibrium.
_SIDE_BY_SIDE = 8  # This many cases are advanced together, so that the processor can overlap their arithmetic.


@compiled
def evolve(rates: Floats, Y_eq: Floats, mass_points: Ints) -> Floats:
    """Solve dY/dt = −s ⟨σ_eff v⟩ (Y² − Y_eq²) from equilibrium, and return the yield Y as [point, temperature step].

    Several independent parameter points are solved at once. `rates[point, step]` is s ⟨σ_eff v⟩ times the duration of
    the step, where s is the entropy density. Points with the same masses share one row of the equilibrium yields
    `Y_eq[row, step]`, and `mass_points[point]` is the index of that row.
    """
    cases, steps = rates.shape
    W, yields = np.empty((steps, _SIDE_BY_SIDE)), np.empty((cases, steps))
    for first in range(0, cases, _SIDE_BY_SIDE):
        for step in range(steps):
            for lane in range(min(_SIDE_BY_SIDE, cases - first)):
                case = first + lane
                equilibrium = Y_eq[mass_points[case], step]
                if step < _ORDER:
                    now = 1 / equilibrium
                else:
                    # The step is W = history + gain (1 − Y_eq² W²).
                    last = W[step - 1, lane]
                    earlier = 16 * W[step - 3, lane] - 3 * W[step - 4, lane] - 36 * W[step - 2, lane]
                    history, gain = 48 / 25 * last + earlier * (1 / 25), 12 / 25 * rates[case, step]
                    without_inverse = max(history, last / 2) + gain
                    root = math.sqrt(1 + 4 * (gain * equilibrium) * (without_inverse * equilibrium))
                    now = 2 * without_inverse / (1 + root)
                W[step, lane], yields[case, step] = now, 1 / now
    return yields


@compiled
def relaxation(rates: Floats, Y_eq: Floats, mass_points: Ints, steps: Ints) -> Floats:
    """Return ∫ dt 2 s ⟨σ_eff v⟩ Y_eq for each parameter point, which measures how well annihilation thermalises it.

    A small initial departure of the yield from its equilibrium value Y_eq shrinks by this number of e-folds. `rates` is
    s ⟨σ_eff v⟩ times the duration of each temperature step, where s is the entropy density.
    """
    e_folds = np.empty(len(rates))
    for case in range(len(rates)):
        i, total = mass_points[case], 0.0
        for step in range(_ORDER, steps[i]):
            total += 2 * rates[case, step] * Y_eq[i, step]
        e_folds[case] = total
    return e_folds


@compiled
def freeze_out_times(
    yields: Floats, log_Y_eq: Floats, Y_eq: Floats, log_x: Floats, mass_points: Ints, steps: Ints
) -> tuple[Floats, Ints]:
    """Return x_f = m_X/T_f at freeze-out for each parameter point, and the index of the first time step after it.

    Freeze-out is where the yield Y first reaches 2.5 times its equilibrium value. If it never does, x_f is infinite and
    the index is that of the last step.
    """
    times, first_steps = np.empty(len(yields)), np.empty(len(yields), dtype=np.int64)
    for case in range(len(yields)):
        i = mass_points[case]
        times[case], first_steps[case] = np.inf, steps[i] - 1
        for step in range(1, steps[i]):
            if yields[case, step] > _DEPARTURE * Y_eq[i, step]:
                now = math.log(yields[case, step]) - log_Y_eq[i, step]
                before = math.log(yields[case, step - 1]) - log_Y_eq[i, step - 1] if step > 1 else 0.0
                share = (math.log(_DEPARTURE) - before) / (now - before)
                times[case] = math.exp(log_x[i, step - 1] + share * (log_x[i, step] - log_x[i, step - 1]))
                first_steps[case] = step
                break
    return times, first_steps

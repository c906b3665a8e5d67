"""Freeze-out in chemical equilibrium (Edsjö and Gondolo, hep-ph/9704361): dY/dt = −s ⟨σ_eff v⟩ (Y² − Y_eq²).

The variable is W = 1/Y, which after freeze-out is a plain integral of s ⟨σ_eff v⟩. Each step of the fourth-order
backward differentiation formula is a quadratic equation in W, solved in closed form, so stiffness costs nothing.

The kernels solve many cases at once. A case belongs to one of the `mass_points`, whose timeline has `steps` steps.
Arrays are as long as the longest timeline, and what they hold beyond a case's own end means nothing.
"""

import math

import numpy as np

from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled

_DEPARTURE = 2.5  # This is Y/Y_eq at x_f.
_ORDER = 4  # So many first steps are taken to be in equilibrium.
_SIDE_BY_SIDE = 8  # Each step waits for the last, but so many cases are stepped without waiting for each other.


@compiled
def evolve(rates: Floats, Y_eq: Floats, mass_points: Ints) -> Floats:
    """Return Y[case, step], from equilibrium.

    It takes rates[case, step] = s ⟨σ_eff v⟩ dt/d(step), and Y_eq[mass point, step].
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
    """∫ dt 2 s ⟨σ_eff v⟩ Y_eq for each case. A departure from equilibrium at the start shrinks by so many e-folds."""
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
    """Return for each case the x at which Y first reaches 2.5 Y_eq, and the first step from then on.

    If it never does, these are infinity and the last step.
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

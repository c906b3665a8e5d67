"""The coupled Boltzmann equations of dark species that are not in chemical equilibrium with each other.

They are those of Garny, Heisig, Lülf and Vogl (arXiv:1705.09292), for any number of yields Y_i = n_i/s. The species are
ordered by mass, so Y_0 is the yield of dark matter:

    dY_i/dt = −s Σ_j σ_ij (Y_i Y_j − Y_i,eq Y_j,eq) − Σ_{j<i} C_ij + Σ_{j>i} C_ji
    C_ij = Γ_{i→j} (Y_i − R_ij Y_j) + s σ_{ii→jj} (Y_i² − R_ij² Y_j²),        R_ij = Y_i,eq/Y_j,eq

s is the entropy density, each σ is a thermal average ⟨σv⟩, and Γ_{i→j} is the rate of conversion by decays and
scatterings. Long-lived bound states add the terms of `stores.py`.

The equations are integrated with the second-order backward differentiation formula, in several substeps for each
temperature step. Conversion can be 1e17 times faster than the expansion, and one yield 1e20 times smaller than another.
So the linear system of Newton's method is solved for the new yields themselves, and each pivot is rebuilt from the sum
of its column, in which the conversion terms cancel exactly (Grassmann, Taksar and Heyman, Oper. Res. 33, 1107).
Conversion then conserves the number of particles despite rounding, and small yields stay accurate.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from sebsf.cosmology.stores import FIRST_STEP, RATES, Stores, add_store, stored_yield
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled, inlined
from sebsf.numerics.exponential import exponential
from sebsf.numerics.quadrature import LARGEST_OVERSHOOT, cubic

_SUBSTEPS, _ROUGH_SUBSTEPS = 16, 2
LARGEST_LOG = 250.0  # A faster rate changes nothing, and its square would overflow.
_SMALLEST_LOG = -600.0
_MOST_ITERATIONS = 400
_SETTLED = 1e-6  # Newton's method squares the error, so a change this small leaves 1e-12.
_NEGLIGIBLE = 1e-40  # A yield that is this far below the total need not settle.
_LARGEST_FALL = 1e-6  # An iteration may overshoot to below 0, so it shrinks a yield by this factor at most.


class Coefficients(NamedTuple):
    """The logarithms of the rates and equilibrium yields in the coupled Boltzmann equations, at each temperature step.

    Each rate is multiplied by the duration of the step, and each cross section also by the entropy density. The axis
    `pair` runs over the pairs of species (i, j) = (0, 0), (1, 0), (1, 1), (2, 0) …, and the axis `link` over those of
    them with j < i.
    """

    annihilation: Floats  # [pair, step]: σ_ij
    conversion: Floats  # [link, step]: Γ_{i→j}
    pair_conversion: Floats  # [link, step]: σ_{ii→jj}
    ratios: Floats  # [link, step]: R_ij
    equilibrium: Floats  # [1, step]: Y_0,eq


class Yields(NamedTuple):
    """The solution of the coupled Boltzmann equations: the yields n/s of free species and of bound states."""

    free: Floats  # [equation, step]: Y
    stored: Floats  # [store, step]: B


def evolve_coupled(coefficients: Coefficients, stores: Stores, start: Floats, is_rough: bool = False) -> Yields:
    """Solve the coupled Boltzmann equations, and return the yields of the free species and of long-lived bound states.

    The initial yield of the species i is `start[i]` times its equilibrium yield. With `is_rough`, fewer substeps are
    taken, which is faster and less accurate. If Newton's method fails to converge at some step, the yields are NaN from
    there on.
    """
    per_step = _ROUGH_SUBSTEPS if is_rough else _SUBSTEPS
    tables = [*coefficients, stores.log_rates.reshape(-1, stores.log_rates.shape[-1])]
    fine = _between_steps(np.concatenate(tables), np.arange(per_step) / per_step)
    sigma, gamma, sigma_pair, R, Y_0_eq, rates = (fine[a:b] for a, b in pairwise([0, *accumulate(map(len, tables))]))
    rates = rates.reshape(len(stores.layout), RATES, fine.shape[1])
    return Yields(*_evolve(sigma, gamma, sigma_pair, R, Y_0_eq, stores.layout, rates, start, per_step))


@compiled
def _between_steps(logarithms: Floats, shares: Floats) -> Floats:
    """Interpolate the rates and other coefficients of the Boltzmann equations to a finer grid of temperatures.

    `logarithms[coefficient, step]` are their logarithms on the coarse grid, which are interpolated by cubics. Each step
    is divided into substeps, whose positions `shares` are fractions of it. The result has the coefficients themselves,
    with the axes [coefficient, substep].
    """
    rows, steps = logarithms.shape
    fine = np.empty((rows, (steps - 1) * len(shares) + 1))
    for row in range(rows):
        for step in range(steps):
            left = min(step, steps - 2)
            first = min(max(left - 1, 0), steps - 4)
            a, b, c, d = (
                logarithms[row, first],
                logarithms[row, first + 1],
                logarithms[row, first + 2],
                logarithms[row, first + 3],
            )
            ceiling = min(max(logarithms[row, left], logarithms[row, left + 1]) + LARGEST_OVERSHOOT, LARGEST_LOG)
            start = np.uint64(step * len(shares))  # An unsigned index lets the loop run on vector units.
            for i in range(np.uint64(len(shares) if step < steps - 1 else 1)):
                logarithm = cubic(a, b, c, d, step - first - 1 + shares[i])
                value = exponential(ceiling if logarithm > ceiling else logarithm)
                fine[row, start + i] = value if logarithm > _SMALLEST_LOG else 0.0
    return fine


@compiled
def _evolve(
    sigma: Floats,
    gamma: Floats,
    sigma_pair: Floats,
    R: Floats,
    Y_0_eq: Floats,
    layout: Ints,
    store_rates: Floats,
    start: Floats,
    per_step: int,
) -> tuple[Floats, Floats]:
    count, stores, substeps = len(start), len(layout), sigma.shape[1]
    yields = np.full((count, (substeps - 1) // per_step + 1), np.nan)
    stored, B, B_history = np.zeros((stores, yields.shape[1])), np.zeros(stores), np.zeros(stores)
    Y, before, Y_eq, history = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    matrix, column_sums, source = np.empty((count, count)), np.empty(count), np.empty(count)
    for now in range(substeps):
        Y_eq[0] = Y_0_eq[0, now]
        for i in range(1, count):
            Y_eq[i] = Y_eq[0] * R[i * (i - 1) // 2, now]
        if now == 0:
            for i in range(count):
                yields[i, 0] = before[i] = Y[i] = start[i] * Y_eq[i]
            continue
        # With `before` equal to Y, the first step is a backward Euler step.
        h = (1.0 if now == 1 else 2 / 3) / per_step
        _extrapolate(Y, before, history, B_history)
        is_settled = False
        for _ in range(_MOST_ITERATIONS):
            for i in range(count):
                column_sums[i], source[i] = 1.0, history[i]
            pair = link = 0
            for i in range(count):
                for j in range(i):
                    _add_annihilation(matrix, column_sums, source, i, j, h * sigma[pair, now], Y, Y_eq)
                    ratio, twice_pair = R[link, now], 2 * h * sigma_pair[link, now]
                    matrix[j, i] -= h * gamma[link, now] + twice_pair * Y[i]
                    matrix[i, j] -= (h * gamma[link, now] + twice_pair * ratio * Y[j]) * ratio
                    surplus = twice_pair / 2 * (Y[i] + ratio * Y[j]) * (Y[i] - ratio * Y[j])
                    source[i], source[j] = source[i] + surplus, source[j] - surplus
                    pair, link = pair + 1, link + 1
                column_sums[i] += 2 * h * sigma[pair, now] * Y[i]
                source[i] += h * sigma[pair, now] * (Y[i] ** 2 + Y_eq[i] ** 2)
                pair += 1
            for store in range(stores):
                if now > layout[store, FIRST_STEP] * per_step:
                    add_store(matrix, column_sums, source, layout, store_rates, store, now, h, B_history[store], Y)
            _solve(matrix, column_sums, source)
            is_settled = _accept(source, Y)
            if is_settled:
                break
        if not is_settled:
            break
        for store in range(stores):
            if now > layout[store, FIRST_STEP] * per_step:
                new = stored_yield(layout, store_rates, store, now, h, B_history[store], Y)
                B[store], B_history[store] = new, new + (new - B[store]) * (1 / 3)
        if now % per_step == 0:
            for store in range(stores):
                stored[store, now // per_step] = B[store]
            for i in range(count):
                yields[i, now // per_step] = Y[i]
    return yields, stored


@inlined
def _extrapolate(Y: Floats, before: Floats, history: Floats, B_history: Floats) -> None:
    """Prepare the arrays, in place, for the next time step of the Boltzmann equations.

    The step uses the second-order backward differentiation formula, Y_new = history + h dY_new/dt. `Y` and `before` are
    the yields at the last two steps, and `history` is set to (4Y − before)/3. Then `before` takes the values of `Y`,
    and `Y` becomes a first guess of the new yields.
    """
    total = total_history = overdrawn = 0.0
    for i in range(len(Y)):
        history[i] = Y[i] + (Y[i] - before[i]) * (1 / 3)
        total, total_history = total + Y[i], total_history + history[i]
        if i and history[i] < 0:
            overdrawn, history[i] = overdrawn + history[i], 0.0
        growth = min(max(Y[i] / before[i], 0.5), 2.0) if before[i] > 0 else 1.0
        before[i], Y[i] = Y[i], Y[i] * growth
    for store in range(len(B_history)):
        if B_history[store] < 0:
            overdrawn, B_history[store] = overdrawn + 2 * B_history[store], 0.0
    # A yield that falls very steeply must not turn negative. Dark matter makes up for that, so the total is kept.
    history[0] = max(history[0] + overdrawn + max(total / 2 - total_history, 0.0), 0.0)


@inlined
def _add_annihilation(
    matrix: Floats, column_sums: Floats, source: Floats, i: int, j: int, rate: float, Y: Floats, Y_eq: Floats
) -> None:
    """Add the annihilation of the species i with j to the linear system of a Newton step for the Boltzmann equations.

    The term rate × (Y_i Y_j − Y_i,eq Y_j,eq) is linearised around the present yields Y, and enters the equations of
    both species.
    """
    matrix[i, j], matrix[j, i] = rate * Y[i], rate * Y[j]
    column_sums[j] += 2 * rate * Y[i]
    column_sums[i] += 2 * rate * Y[j]
    constant = rate * (Y[i] * Y[j] + Y_eq[i] * Y_eq[j])
    source[i] += constant
    source[j] += constant


@inlined
def _solve(matrix: Floats, column_sums: Floats, source: Floats) -> None:
    """Solve the linear system matrix · x = source by Gaussian elimination, and overwrite `source` with x.

    The diagonal of `matrix` is not read. It is rebuilt from `column_sums`, the sums of the matrix's columns, which
    avoids cancellations between large rates.
    """
    for k in range(len(source) - 1, -1, -1):
        pivot = column_sums[k]
        for i in range(k):
            pivot -= matrix[i, k]
        inverse = 1 / pivot
        source[k] *= inverse
        for j in range(k):
            matrix[k, j] *= inverse
            column_sums[j] -= column_sums[k] * matrix[k, j]
        for i in range(k):
            source[i] -= matrix[i, k] * source[k]
            for j in range(k):
                matrix[i, j] -= matrix[i, k] * matrix[k, j]
    for k in range(1, len(source)):
        for j in range(k):
            source[k] -= matrix[k, j] * source[j]


@inlined
def _accept(solution: Floats, Y: Floats) -> bool:
    """Copy one Newton iteration's `solution` of the Boltzmann equations into the yields Y, and tell if it converged.

    A yield that came out negative is set to a small fraction of its previous value instead.
    """
    total = 0.0
    for i in range(len(Y)):
        total += Y[i]
    is_settled = True
    for i in range(len(Y)):
        is_settled &= abs(solution[i] - Y[i]) <= _SETTLED * Y[i] + _NEGLIGIBLE * total
        Y[i] = solution[i] if solution[i] >= 0 else _LARGEST_FALL * Y[i]
    return is_settled

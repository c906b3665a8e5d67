"""The entropy density s and the Hubble rate H of the Standard Model plasma at the temperature T.

    s = 2π² g_s T³/45,    H = √(8π³ g_ρ/90) T²/M_Pl

The effective numbers of degrees of freedom g_s and g_ρ are from the fit of Saikawa and Shirai (arXiv:1803.01038,
appendix C).
"""

import math

import numpy as np

from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled

PLANCK_MASS = 1.22091e19
_HADRONIC_BELOW = 0.12
# Each row holds a_i, b_i, c_i and d_i of the fit above 0.12 GeV, with t = ln T:
# g_ρ = Σ a_i tⁱ/Σ b_i tⁱ, and g_ρ/g_s = 1 + Σ c_i tⁱ/Σ d_i tⁱ.
_A, _B, _C, _D = range(4)
_HOT = np.array(
    [
        [1, 1.43382e-2, 1, 7.07388e1],
        [1.11724, 1.37559e-2, 6.07869e-1, 9.18011e1],
        [3.12672e-1, 2.92108e-3, -1.54485e-1, 3.31892e1],
        [-4.68049e-2, -5.38533e-4, -2.24034e-1, -1.39779],
        [-2.65004e-2, -1.62496e-4, -2.82147e-2, -1.52558],
        [-1.19760e-3, -2.87906e-5, 2.90620e-2, -1.97857e-2],
        [1.82812e-4, -3.84278e-6, 6.86778e-3, -1.60146e-1],
        [1.36436e-4, 2.78776e-6, -1.00005e-3, 8.22615e-5],
        [8.55051e-5, 7.40342e-7, -1.69104e-4, 2.02651e-2],
        [1.22840e-5, 1.17210e-7, 1.06301e-5, -1.82134e-5],
        [3.82259e-7, 3.72499e-9, 1.69528e-6, 7.83943e-5],
        [-6.87035e-9, -6.74107e-11, -9.33311e-8, 7.13518e-5],
    ]
)
# Below 0.12 GeV a particle counts with a shape e^(−kz)(1 + c₁z + c₂z² + c₃z³) of z = m/T. These are k, c₁, c₂ and c₃.
_FERMION_ENERGY = (1.04855, 1.03757, 0.508630, 0.0893988)
_BOSON_ENERGY = (1.03149, 1.03317, 0.398264, 0.0648056)
_FERMION_ENTROPY = (1.04190, 1.03400, 0.456426, 0.0595248)
_BOSON_ENTROPY = (1.03365, 1.03397, 0.342548, 0.0506182)
_ELECTRON_MASS = 511e-6
# Each particle has a mass, and a weight in g_ρ and in g_s. The heavier bosons stand for many hadrons.
_FERMIONS = ((_ELECTRON_MASS, 3.495, 3.442), (0.1056, 3.446, 3.468))
_BOSONS = (
    (0.135, 1.05, 1.034),
    (0.140, 2.08, 2.068),
    (0.5, 4.165, 4.16),
    (0.77, 30.55, 30.55),
    (1.2, 89.4, 90.0),
    (2.0, 8209.0, 6209.0),
)
_DERIVATIVE_STEP = 1e-6  # in ln T


@compiled
def degrees_of_freedom(T: float, is_hot: bool) -> tuple[float, float]:
    """Return the Standard Model's effective degrees of freedom in energy and in entropy, g_ρ and g_s, at T in GeV.

    `is_hot` selects the fit of Saikawa and Shirai (arXiv:1803.01038) for T above 0.12 GeV, instead of that for below.
    """
    if is_hot:
        a = b = c = d = 0.0
        t = math.log(T)
        for row in _HOT[::-1]:
            a, b, c, d = a * t + row[_A], b * t + row[_B], c * t + row[_C], d * t + row[_D]
        return a / b, a / b / (1 + c / d)
    neutrinos = 1 + 7 / 4 * _shape(_FERMION_ENTROPY, _ELECTRON_MASS / T)  # They cool once e⁺e⁻ annihilate.
    g_rho, g_s = 2.030 + 1.353 * neutrinos ** (4 / 3), 2.008 + 1.923 * neutrinos
    for mass, energy_weight, entropy_weight in _FERMIONS:
        g_rho += energy_weight * _shape(_FERMION_ENERGY, mass / T)
        g_s += entropy_weight * _shape(_FERMION_ENTROPY, mass / T)
    for mass, energy_weight, entropy_weight in _BOSONS:
        g_rho += energy_weight * _shape(_BOSON_ENERGY, mass / T)
        g_s += entropy_weight * _shape(_BOSON_ENTROPY, mass / T)
    return g_rho, g_s


@compiled
def _shape(coefficients: tuple[float, float, float, float], z: float) -> float:
    k, c1, c2, c3 = coefficients
    return math.exp(-k * z) * (1 + z * (c1 + z * (c2 + z * c3)))


@compiled
def plasma(T: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the entropy density s, the Hubble rate H, and the time per e-fold of cooling, at each temperature T.

    The last is −dt/dln T = (1 + ⅓ dln g_s/dln T)/H, where g_s counts the degrees of freedom in s. The units are powers
    of GeV.
    """
    entropy, hubble, time = np.empty(len(T)), np.empty(len(T)), np.empty(len(T))
    for i in range(len(T)):
        is_hot = T[i] >= _HADRONIC_BELOW  # The two fits do not quite meet, so the derivative stays on one.
        g_rho, g_s = degrees_of_freedom(T[i], is_hot)
        _, g_s_above = degrees_of_freedom(T[i] * (1 + _DERIVATIVE_STEP), is_hot)
        slope = (g_s_above / g_s - 1) / _DERIVATIVE_STEP
        entropy[i] = 2 * math.pi**2 / 45 * g_s * T[i] ** 3
        hubble[i] = math.sqrt(8 * math.pi**3 * g_rho / 90) * T[i] ** 2 / PLANCK_MASS
        time[i] = (1 + slope / 3) / hubble[i]
    return entropy, hubble, time

"""The scaled modified Bessel functions eᶻ K₁(z) and eᶻ K₂(z), in a form that numba can compile.

They are accurate to 2e-7, and follow Abramowitz and Stegun 9.6.11, 9.8.6 and 9.8.8.
"""

import math

import numpy as np

from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled, inlined

_SERIES_BELOW, _SERIES_TERMS = 2.0, 10
# Above that z, √z eᶻ K(z) is a polynomial in 2/z. The highest power comes first.
_K0 = (0.00053208, -0.00251540, 0.00587872, -0.01062446, 0.02189568, -0.07832358, 1.25331414)
_K1 = (-0.00068245, 0.00325614, -0.00780353, 0.01504268, -0.03655620, 0.23498619, 1.25331414)
_EULER = 0.5772156649015329


@compiled
def k1_scaled(z: float) -> float:
    """Return eᶻ K₁(z), where K₁ is the modified Bessel function of the second kind."""
    if z < _SERIES_BELOW:
        _, k1 = _ascending_series(z)
        return k1
    return k1_asymptotic(1 / z) / math.sqrt(z)


@inlined
def k1_asymptotic(inverse: float) -> float:
    """Return √z eᶻ K₁(z) for z = 1/inverse ≥ 2, from a polynomial fit to the modified Bessel function K₁.

    The function has no branch, so that the compiler can vectorise a loop that calls it.
    """
    return _polynomial(_K1, 2 * inverse)


@compiled
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    c6, c5, c4, c3, c2, c1, c0 = coefficients
    return c0 + x * (c1 + x * (c2 + x * (c3 + x * (c4 + x * (c5 + x * c6)))))


@compiled
def k2_scaled(z: float) -> float:
    """Return eᶻ K₂(z), where the modified Bessel function K₂ is computed as K₀ + 2K₁/z."""
    if z < _SERIES_BELOW:
        k0, k1 = _ascending_series(z)
        return k0 + 2 * k1 / z
    inverse = 1 / z
    return (_polynomial(_K0, 2 * inverse) + 2 * inverse * _polynomial(_K1, 2 * inverse)) * math.sqrt(inverse)


@compiled
def time_dilation(mass: float, T: Floats) -> Floats:
    """Return the thermal average ⟨m/E⟩ = K₁(m/T)/K₂(m/T) at each T. Time dilation multiplies a decay rate by this."""
    ratios = np.empty(len(T))
    for t in range(len(T)):
        ratios[t] = k1_scaled(mass / T[t]) / k2_scaled(mass / T[t])
    return ratios


@compiled
def _ascending_series(z: float) -> tuple[float, float]:
    """Return the scaled Bessel functions eᶻ K₀(z) and eᶻ K₁(z) from their series around z = 0, for z < 2."""
    k0, k1, term, logarithm = 0.0, 1 / z, 1.0, math.log(z / 2) + _EULER
    for k in range(1, _SERIES_TERMS + 1):
        k0 -= term * logarithm
        k1 += z / 2 * term / k * (logarithm - 0.5 / k)
        term *= z * z / (4 * k * k)
        logarithm -= 1 / k
    return k0 * math.exp(z), k1 * math.exp(z)

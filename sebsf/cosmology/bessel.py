"""eᶻ K₁(z) and eᶻ K₂(z) for kernels, to 2e-7 (Abramowitz and Stegun 9.6.11, 9.8.6 and 9.8.8)."""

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
    """eᶻ K₁(z)."""
    if z < _SERIES_BELOW:
        _, k1 = _ascending_series(z)
        return k1
    return k1_asymptotic(1 / z) / math.sqrt(z)


@inlined
def k1_asymptotic(inverse: float) -> float:
    """√z eᶻ K₁(z) for z = 1/inverse ≥ 2. It has no branch, so a loop over it runs on vector units."""
    return _polynomial(_K1, 2 * inverse)


@compiled
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    c6, c5, c4, c3, c2, c1, c0 = coefficients
    return c0 + x * (c1 + x * (c2 + x * (c3 + x * (c4 + x * (c5 + x * c6)))))


@compiled
def k2_scaled(z: float) -> float:
    """eᶻ K₂(z), by K₂ = K₀ + 2K₁/z."""
    if z < _SERIES_BELOW:
        k0, k1 = _ascending_series(z)
        return k0 + 2 * k1 / z
    inverse = 1 / z
    return (_polynomial(_K0, 2 * inverse) + 2 * inverse * _polynomial(_K1, 2 * inverse)) * math.sqrt(inverse)


@compiled
def time_dilation(mass: float, T: Floats) -> Floats:
    """⟨m/E⟩ = K₁/K₂, by which a thermal particle's decay is slowed."""
    ratios = np.empty(len(T))
    for t in range(len(T)):
        ratios[t] = k1_scaled(mass / T[t]) / k2_scaled(mass / T[t])
    return ratios


@compiled
def _ascending_series(z: float) -> tuple[float, float]:
    """eᶻ K₀ and eᶻ K₁."""
    k0, k1, term, logarithm = 0.0, 1 / z, 1.0, math.log(z / 2) + _EULER
    for k in range(1, _SERIES_TERMS + 1):
        k0 -= term * logarithm
        k1 += z / 2 * term / k * (logarithm - 0.5 / k)
        term *= z * z / (4 * k * k)
        logarithm -= 1 / k
    return k0 * math.exp(z), k1 * math.exp(z)

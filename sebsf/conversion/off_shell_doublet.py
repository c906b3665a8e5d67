"""The width of the four-body decay Y_t → X b f f̄', for a mass-degenerate SU(2) doublet of mediators, at λ = 1.

The W is emitted by the top, or by the mediator itself, and the two diagrams interfere. With p, q and k the momenta of
Y_t, of the top and of the W, and ε the W's polarisation:

    M = (g/√2) ū_b [ε̸ q̸ V/(q² − m_t² + i m_t Γ_t) + V (2p·ε − k̸ε̸)/(k² − 2p·k)] u
    Γ = ∫ dk² ρ(k²) ∫ dq²/2π · K(m_Y, m_X, √q²)/8π m_Y² · K(√q², m_b, k)/8π q² · ⟨|M|²⟩/2m_Y

ρ is the Breit–Wigner distribution of the W, and K(a, b, c) is the square root of the Källén function of a², b² and c²,
both as in `off_shell_top.py`. u is the spinor of whichever of Y and X is the fermion, and k̸ε̸ is there only if Y is.
The vertex V is P_R, or η̸ P_L for a vector X with the polarisation η.

The b is left-handed, so γ matrices become σ matrices, and a spinor becomes √(p·σ). In the top's rest frame all momenta
lie in the x–z plane. With a y component stored as a multiple of i, every 2 × 2 matrix is real.
"""

import math

import numpy as np

from sebsf.amplitudes.states import pair_momentum
from sebsf.conversion.off_shell_top import TopDecay, W_spectrum, kallen_root, top_masses, top_width
from sebsf.models.theory import FERMION, VECTOR
from sebsf.numerics.compiled import compiled

Vector = tuple[float, float, float, float]  # t, x, y, z
Matrix = tuple[float, float, float, float]  # row by row
_COSINES, _COSINE_WEIGHTS = np.polynomial.legendre.leggauss(4)
_UNIT = (1.0, 0.0, 0.0, 1.0)
_SIGMA, _SIGMA_BAR = -1.0, 1.0  # These are the signs of the spatial part in a·σ and in a·σ̄.


@compiled
def doublet_width(top: TopDecay, m_Y: float, m_X: float, X_two_spin: int) -> float:
    """Return the width in GeV of Y_t → X b f f̄' at λ = 1, for the top partner Y_t in an SU(2) doublet of mediators.

    The decay goes through an off-shell W, which the top or the mediator emits. It requires m_Y − m_X > m_b.
    """
    damping, total = top.m_t * top_width(top, top.m_t), 0.0
    masses, mass_weights = top_masses(top, m_Y - m_X)
    for i in range(len(masses)):
        M = masses[i]
        top_propagator = 1 / complex(M**2 - top.m_t**2, damping)
        k, W_weights = W_spectrum(top, M - top.m_b)
        inner = 0.0
        for j in range(len(k)):
            for angle in range(len(_COSINES)):
                squared = _squared(m_Y, m_X, top.m_b, M, k[j], _COSINES[angle], top_propagator, X_two_spin)
                inner += W_weights[j] * kallen_root(M, top.m_b, k[j]) * _COSINE_WEIGHTS[angle] / 2 * squared
        total += mass_weights[i] / (2 * math.pi) * kallen_root(m_Y, m_X, M) / (8 * math.pi * m_Y * M) ** 2 * inner
    spin_states = 1 if X_two_spin == FERMION else 2
    return top.g2 / 2 * total / (2 * m_Y * spin_states)


@compiled
def _squared(
    m_Y: float, m_X: float, m_b: float, M: float, k: float, cos: float, top_propagator: complex, X_two_spin: int
) -> float:
    """Return the spin sum Σ|M|² of Y_t → X b W*, without the factor g²/2 from the weak coupling.

    M is the invariant mass of the b W system, and k that of the off-shell W. In the rest frame of b W, `cos` is the
    cosine of the angle between the W and X.
    """
    recoil, size, sin = kallen_root(m_Y, m_X, M) / (2 * M), pair_momentum(M - m_b - k, m_b, k), math.sqrt(1 - cos**2)
    E_X, E_W = math.hypot(m_X, recoil), math.hypot(k, size)
    p_X, p_Y = (E_X, 0.0, 0.0, recoil), (E_X + M, 0.0, 0.0, recoil)
    p_W, p_b = (E_W, size * sin, 0.0, size * cos), (M - E_W, -size * sin, 0.0, -size * cos)
    W_states = ((0.0, cos, 0.0, -sin), (0.0, 0.0, 1.0, 0.0), (size / k, E_W / k * sin, 0.0, E_W / k * cos))
    X_states = ((0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0), (recoil / m_X, 0.0, 0.0, E_X / m_X))
    side = _SIGMA if X_two_spin == VECTOR else _SIGMA_BAR  # A vector X flips the chirality of what follows it.
    b_spinor = _spinor(p_b, m_b, _SIGMA)
    spinor = _spinor(p_X, m_X, side) if X_two_spin == FERMION else _spinor(p_Y, m_Y, side)
    mediator_propagator, total = 1 / (k**2 - 2 * _dot(p_Y, p_W)), 0.0
    for epsilon in W_states:
        from_top = _times(b_spinor, _scaled(M, _slash(epsilon, _SIGMA_BAR)))
        from_mediator = _scaled(2 * _dot(p_Y, epsilon), _UNIT)
        if X_two_spin != FERMION:
            from_mediator = _sum(from_mediator, _scaled(-1.0, _times(_slash(p_W, side), _slash(epsilon, -side))))
        from_mediator = _scaled(mediator_propagator, _times(from_mediator, spinor))
        for state in range(len(X_states) if X_two_spin == VECTOR else 1):
            V = _slash(X_states[state], _SIGMA_BAR) if X_two_spin == VECTOR else _UNIT
            first, second = _times(from_top, _times(V, spinor)), _times(_times(b_spinor, V), from_mediator)
            total += _norm(_sum(_scaled(top_propagator.real, first), second)) + top_propagator.imag**2 * _norm(first)
    return total


@compiled
def _slash(a: Vector, sign: float) -> Matrix:
    t, x, y, z = a
    return t + sign * z, sign * (x + y), sign * (x - y), t - sign * z


@compiled
def _spinor(p: Vector, mass: float, sign: float) -> Matrix:
    """Return the 2 × 2 matrix √(p·σ) = (p·σ + m)/√(2(E + m)), whose columns are a fermion's two Weyl spinors.

    That is for `sign` = −1. With `sign` = 1, σ̄ takes the place of σ.
    """
    return _scaled(1 / math.sqrt(2 * (p[0] + mass)), _sum(_slash(p, sign), _scaled(mass, _UNIT)))


@compiled
def _dot(momentum: Vector, other: Vector) -> float:
    (t, x, _, z), (other_t, other_x, _, other_z) = momentum, other
    return t * other_t - x * other_x - z * other_z


@compiled
def _times(left: Matrix, right: Matrix) -> Matrix:
    (a, b, c, d), (e, f, g, h) = left, right
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


@compiled
def _sum(left: Matrix, right: Matrix) -> Matrix:
    (a, b, c, d), (e, f, g, h) = left, right
    return a + e, b + f, c + g, d + h


@compiled
def _scaled(factor: float, matrix: Matrix) -> Matrix:
    a, b, c, d = matrix
    return factor * a, factor * b, factor * c, factor * d


@compiled
def _norm(matrix: Matrix) -> float:
    """Return Tr M Mᵀ of a real 2 × 2 matrix. For an amplitude M between two fermions, this is the spin sum of |M|²."""
    a, b, c, d = matrix
    return a * a + b * b + c * c + d * d

"""The width of Y → X b f f̄' through an off-shell top, for a mediator Y that couples only to t_R, at λ = 1.

X is dark matter, and λ is its coupling to Y and the top.

There is one diagram, so the width is exactly the two-body width Γ₂ of Y → X t, folded with the spectrum of a top of
mass M. With nine massless pairs f f̄' and K(a, b, c) = √((a² − (b + c)²)(a² − (b − c)²)):

    Γ = (1/π) ∫ dM² Γ₂(M) (m_t²/M) Γ_t(M)/[(M² − m_t²)² + m_t² Γ_t(m_t)²]
    Γ₂(M) = K(m_Y, m_X, M) P/32π m_Y³
    Γ_t(M) = ∫ dk² ρ(k²) g² K(M, m_b, k) [(M² − m_b²)² + k² (M² + m_b²) − 2k⁴]/(64π M³ k²)
    ρ(k²) = (1/π) (k² Γ_W/M_W)/[(k² − M_W²)² + M_W² Γ_W²],        Γ_W = 3g² M_W/16π

k is the mass of the off-shell W, and g is the weak coupling. P is 2(m_Y² − m_X² − M²) for a fermion X, m_Y² − m_X² + M²
for a scalar, and m_Y² + M² − 2m_X² + (m_Y² − M²)²/m_X² for a vector.

Γ_W and Γ_t are the leading-order widths, since only with those do the branching ratios sum to one. Γ includes the
three-body decay for m_Y − m_X > M_W + m_b, and the two-body decay for m_Y − m_X > m_t.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.states import pair_momentum
from sebsf.models.theory import FERMION, SCALAR
from sebsf.numerics.arrays import Floats
from sebsf.numerics.between import rule_between
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import interpolated_logarithms

# ln Γ_t is tabulated against ln(M − m_b), with this step and between these masses in GeV.
_STEP, _LOWEST, _HIGHEST = 0.01, 1e-7, 1e12


class TopDecay(NamedTuple):
    """The Standard Model parameters of the decay t → b W: the three masses in GeV, and the squared weak coupling."""

    m_t: float
    m_b: float
    M_W: float
    g2: float  # The square of the weak coupling, 4√2 G_F M_W².


def singlet_width(top: TopDecay, m_Y: float, m_X: float, X_two_spin: int) -> float:
    """Return the width in GeV of Y → X b f f̄' through an off-shell top, for a mediator Y that couples only to t_R.

    The coupling is λ = 1, and `X_two_spin` is twice the spin of dark matter X. The decay requires m_Y − m_X > m_b.
    """
    return _folded(top, _top_width_table(top), m_Y, m_X, X_two_spin)


@compiled
def kallen_root(a: float, b: float, c: float) -> float:
    """Return √λ(a², b², c²), where λ is the Källén function.

    It is 2a times the momentum of the products, when a particle of mass a decays into two of masses b and c.
    """
    return 2 * a * pair_momentum(a - b - c, b, c)


@compiled
def W_spectrum(top: TopDecay, largest: float) -> tuple[Floats, Floats]:
    """Return quadrature nodes and weights for integrating over the mass k of an off-shell W, from 0 to `largest`.

    The weights are dk² ρ(k²), where ρ is the Breit–Wigner distribution of the W.
    """
    M_W, width = top.M_W, _W_width(top)
    k, weights = rule_between(0.0, largest, np.array([complex(M_W, width / 2)]))
    for i in range(len(k)):
        weights[i] *= 2 * k[i] ** 3 * width / M_W / (math.pi * ((k[i] ** 2 - M_W**2) ** 2 + (M_W * width) ** 2))
    return k, weights


@compiled
def top_masses(top: TopDecay, largest: float) -> tuple[Floats, Floats]:
    """Return quadrature nodes M and weights dM² to integrate over an off-shell top's mass, from m_b to `largest`."""
    W_threshold = complex(top.M_W + top.m_b, _W_width(top) / 2)
    resonance = complex(top.m_t, top_width(top, top.m_t) / 2)
    M, weights = rule_between(top.m_b, largest, np.array([W_threshold, resonance]))
    for i in range(len(M)):
        weights[i] *= 2 * M[i]
    return M, weights


@compiled
def top_width(top: TopDecay, M: float) -> float:
    """Return the width in GeV of t → b f f̄' for a top quark of mass M, through a W boson that may be off shell."""
    k, weights = W_spectrum(top, M - top.m_b)
    total = 0.0
    for i in range(len(k)):
        squared = ((M - top.m_b) * (M + top.m_b)) ** 2 + k[i] ** 2 * (M**2 + top.m_b**2) - 2 * k[i] ** 4
        total += weights[i] * kallen_root(M, top.m_b, k[i]) * squared / k[i] ** 2
    return top.g2 * total / (64 * math.pi * M**3)


@compiled
def _W_width(top: TopDecay) -> float:
    return 3 * top.g2 * top.M_W / (16 * math.pi)


@lru_cache(maxsize=16)
def _top_width_table(top: TopDecay) -> Floats:
    above = np.exp(np.arange(math.log(_LOWEST), math.log(_HIGHEST), _STEP))
    return np.log([[top_width(top, top.m_b + each) for each in above.tolist()]])


@compiled
def _folded(top: TopDecay, table: Floats, m_Y: float, m_X: float, X_two_spin: int) -> float:
    M, weights = top_masses(top, m_Y - m_X)
    positions = np.empty(len(M))
    for i in range(len(M)):
        positions[i] = math.log(max(M[i] - top.m_b, _LOWEST) / _LOWEST) / _STEP
    log_top_widths = interpolated_logarithms(table, positions)
    damping, total = top.m_t * top_width(top, top.m_t), 0.0
    for i in range(len(M)):
        difference = (m_Y - m_X) * (m_Y + m_X)
        if X_two_spin == FERMION:
            P = 2 * (difference - M[i] ** 2)
        elif X_two_spin == SCALAR:
            P = difference + M[i] ** 2
        else:
            P = m_Y**2 + M[i] ** 2 - 2 * m_X**2 + (m_Y**2 - M[i] ** 2) ** 2 / m_X**2
        two_body = kallen_root(m_Y, m_X, M[i]) * P / (32 * math.pi * m_Y**3)
        spectrum = top.m_t**2 / M[i] * math.exp(log_top_widths[0, i]) / ((M[i] ** 2 - top.m_t**2) ** 2 + damping**2)
        total += weights[i] * two_body * spectrum / math.pi
    return total

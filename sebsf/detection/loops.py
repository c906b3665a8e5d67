"""The loop integrals of direct detection, for a mediator Y and a quark of mass m, over one Feynman parameter x.

    y = 1 − x,    r = m_X²,    Δ = y m² + x m_Y² − xy r,    w = xy r/Δ,    ⟨g⟩ = ∫₀¹ dx g/Δ,    K = ∫₀¹ dx (x − y) ln Δ

    fermion X:  G = ⟨r x² (2x − 3)/(12Δ) − x w²/6⟩          T = ⟨w (2 − x + 2xw)⟩/3
                R_T = R_L = ⟨2 − 3x² + 2x (y − x) w⟩/12     I = ⟨y⟩      Γ = m_X ⟨xy⟩
    scalar X:   G = −⟨xy w (1/2 + w/3)⟩                     T = (2/3) ⟨w (2 + 3xy + 2xy w)⟩
                R_T = R_L = R = ⟨(y − x)(1 + 3xy + xy w)⟩/3 I = ⟨y²⟩     Γ = 0
    vector X:   G = −⟨xy (1 + w + w²/3)⟩                    T = (4/3) ⟨1/3 − xy + (1 − xy) w + xy w²⟩
                R_T = R − ⟨xy (y − x)⟩/3,  R_L = R + K/r    I = ⟨y²⟩     Γ = [K + r ⟨xy (y − x)⟩]/m_X

G and T give the gluons' scalar and twist-2 operators (arXiv:1502.02244), R and Γ the photon penguin's charge radius and
magnetic moment, and I the Z penguin (arXiv:1503.03382). By parts, K = ⟨xy (m_Y² − m² + (x − y) r)⟩.
Where both chiralities of the quark couple to a fermion X, the gluons also get (hep-ph/9307208)

    G′ = ⟨y²/(2Δ) − (m_Y² x³ + m² y³)/(3Δ²)⟩

The integrands peak as near to x = 0 as m²/m_Y², so they are summed at equal steps of ln(x/y). For m_Y ≥ m_X their poles
stay π/2 away from that axis, and the error falls as e^(−π²/step).
"""

import math
from typing import NamedTuple

from sebsf.models.theory import FERMION, SCALAR
from sebsf.numerics.compiled import compiled

_STEP = 0.4  # in ln(x/y)
_TAIL = 23.0  # The integrands fall by this many e-folds beyond their last feature.


class Loops(NamedTuple):
    """The loop integrals of one mediator and one quark that couple dark matter to gluons, γ, Z and the Higgs boson.

    G, T and `G_flip` are for gluons, R_T, R_L and `Gamma` for the photon, and I for the Z. The module's docstring has
    their formulas. For a massless quark, only G, `Gamma` and the two integrals for the Higgs boson are finite.
    """

    G: float
    T: float
    R_T: float
    R_L: float
    I: float  # noqa: E741
    Gamma: float
    higgs_on_quark: float  # ⟨2xy⟩
    higgs_on_mediator: float  # ⟨x²⟩
    G_flip: float  # G′, for a fermion X


def loops(two_spin: int, m_X: float, m_Y: float, m: float) -> Loops:
    """Return the direct-detection loop integrals of a mediator of mass m_Y and a quark of mass m, for m_Y + m > m_X.

    `two_spin` is twice the spin of dark matter, and the masses are in GeV.
    """
    return Loops(*_integrals(two_spin, float(m_X), float(m_Y), float(m)))


@compiled
def _integrals(
    two_spin: int, m_X: float, m_Y: float, m: float
) -> tuple[float, float, float, float, float, float, float, float, float]:
    r = m_X * m_X
    # Δ = y² m² + xy gap + x² m_Y² is a sum of positive terms, so nothing cancels at a small splitting.
    gap = (m_Y - m_X) * (m_Y + m_X) + m * m
    lowest_feature = min(m * m / gap, m / m_Y) if m > 0 else gap / m_Y**2
    highest_feature = max(m * m / m_Y**2, 1.0)
    first = math.floor((math.log(lowest_feature) - _TAIL) / _STEP)
    last = math.ceil((math.log(highest_feature) + _TAIL) / _STEP)
    G = G_flip = T = R = Z = mean_xy = mean_xx = mean_odd = 0.0
    ratio, growth = math.exp(first * _STEP), math.exp(_STEP)  # The ratio is x/y.
    for _ in range(first, last + 1):
        y = 1 / (1 + ratio)
        x = ratio * y
        ratio *= growth
        xy = x * y
        inverse = 1 / (y * y * m * m + xy * gap + x * x * m_Y * m_Y)
        w = xy * r * inverse
        weight = _STEP * xy * inverse
        mean_xy += weight * xy
        mean_xx += weight * x * x
        mean_odd += weight * xy * (y - x)
        if two_spin == FERMION:
            G += weight * (r * x * x * (2 * x - 3) * inverse / 12 - x * w * w / 6)
            G_flip += weight * inverse * (y * y / 2 - (m_Y * m_Y * x * x * x + m * m * y * y * y) * inverse / 3)
            T += weight * w * (2 - x + 2 * x * w) / 3
            R += weight * (2 - 3 * x * x + 2 * x * (y - x) * w) / 12
            Z += weight * y
            continue
        R += weight * (y - x) * (1 + 3 * xy + xy * w) / 3
        Z += weight * y * y
        if two_spin == SCALAR:
            G -= weight * xy * w * (1 / 2 + w / 3)
            T += weight * 2 / 3 * w * (2 + 3 * xy + 2 * xy * w)
        else:
            G -= weight * xy * (1 + w + w * w / 3)
            T += weight * 4 / 3 * (1 / 3 - xy + (1 - xy) * w + xy * w * w)
    if two_spin == FERMION:
        return G, T, R, R, Z, m_X * mean_xy, 2 * mean_xy, mean_xx, G_flip
    if two_spin == SCALAR:
        return G, T, R, R, Z, 0.0, 0.0, 0.0, 0.0
    moment = (m_Y * m_Y - m * m) * mean_xy
    K = moment - r * mean_odd
    return G, T, R - mean_odd / 3, R + K / r, Z, moment / m_X, 0.0, 0.0, 0.0

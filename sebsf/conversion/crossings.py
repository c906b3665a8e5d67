"""The conversion of a top partner Y into dark matter X by the crossed versions of Y → X b f f̄', for λ = 1.

In the plasma, any of the fermions b, f and f̄' can be absorbed instead of emitted. These processes keep a light stop in
chemical equilibrium after the scatterings on real W bosons and top quarks have died out. With Δm = m_Y − m_X, in the
limit of a contact interaction, and with integrals over positive and negative energies:

    Γ = A [I(T) − I(0)],        A = 9 G_F²/(π⁵ m_t² m_Y) × 1, ½ or 3/2 for a fermion, scalar or vector X
    I(T) = ∫ dE₁ dE₂ g₀(E₁) g₀(E₂) g_b(Δm − E₁ − E₂),        g(E) = |E| √(E² − m²) θ(|E| − m)/(1 + e^(−E/T))

The two massless fermions give a closed form in E = E₁ + E₂, so one integral is left:

    ∫ dE₁ g₀(E₁) g₀(E − E₁) = (E⁵ + 14π⁴ T⁴ E)/30(1 − e^(−E/T))
"""

import math

import numpy as np

from sebsf.conversion.off_shell_top import TopDecay
from sebsf.models.theory import FERMION, SCALAR, VECTOR
from sebsf.numerics.arrays import Floats
from sebsf.numerics.between import rule_between
from sebsf.numerics.compiled import compiled

_HOTTEST = 4.0  # GeV. Above it the contact limit fails and real W bosons take over, so the rate is held there.
_SPIN_FACTORS = {FERMION: 1.0, SCALAR: 0.5, VECTOR: 1.5}
_FERMION_PAIRS = 9
_REACH = 30.0  # A b quark can have this many times T beyond what the vacuum allows.
_NO_B_QUARKS = 60.0  # Once both Δm and m_b are this many times T, an incoming b̄ adds nothing.
_COLD = 1e-3  # Below this T/|Δm − m_b| the plasma changes the rate by under 1e-4, which is left out.


def crossing_rate(top: TopDecay, m_Y: float, m_X: float, X_two_spin: int, T: Floats) -> Floats:
    """Return the rate in GeV, for λ = 1, at which a top partner Y turns into X by absorbing fermions from the plasma.

    The processes are the crossed versions of Y → X b f f̄', such as Y f̄ → X b f̄', and the rate is given at each
    temperature T. If Y → X t is open they are negligible, and the result is 0.
    """
    if m_Y - m_X >= top.m_t:
        return np.zeros(len(T))
    G_F = top.g2 / (4 * math.sqrt(2) * top.M_W**2)
    A = _FERMION_PAIRS * G_F**2 / (math.pi**5 * top.m_t**2 * m_Y) * _SPIN_FACTORS[X_two_spin]
    return A * thermal_excess(m_Y - m_X, top.m_b, np.minimum(T, _HOTTEST))


@compiled
def thermal_excess(delta_m: float, m_b: float, T: Floats) -> Floats:
    """Return I(T) − I(0), the thermal increase of the phase space for Y → X b f f̄' and its crossed processes.

        I(T) = ∫ dE₁ dE₂ g₀(E₁) g₀(E₂) g_b(Δm − E₁ − E₂),        g(E) = |E| √(E² − m²) θ(|E| − m)/(1 + e^(−E/T))

    Here Δm = m_Y − m_X, and m is 0 in g₀ and m_b in g_b. A negative energy stands for a fermion that is absorbed from
    the plasma.
    """
    in_vacuum = 0.0
    if delta_m > m_b:
        E_b, weights = rule_between(m_b, delta_m, np.array([complex(-m_b, 0.0)])[: int(m_b > 0)])
        for i in range(len(E_b)):
            in_vacuum += weights[i] * E_b[i] * math.sqrt(E_b[i] ** 2 - m_b**2) * (delta_m - E_b[i]) ** 5 / 30
    excess = np.zeros(len(T))
    for t in range(len(T)):
        if t and T[t] == T[t - 1]:
            excess[t] = excess[t - 1]
        elif T[t] > _COLD * abs(delta_m - m_b):
            leaving = _integral(delta_m, m_b, T[t], 1.0)
            coming_in = _integral(delta_m, m_b, T[t], -1.0) if min(delta_m, m_b) < _NO_B_QUARKS * T[t] else 0.0
            excess[t] = max(leaving + coming_in - in_vacuum, 0.0)
    return excess


@compiled
def _integral(delta_m: float, m_b: float, T: float, sign: float) -> float:
    """Return one part of the thermal phase-space integral for Y → X b f f̄' and its crossed processes.

    With `sign` = 1 it is the part in which a b quark is emitted, and with −1 that in which a b̄ is absorbed from the
    plasma. `delta_m` is m_Y − m_X.
    """
    highest = max(m_b, sign * delta_m) + _REACH * T
    # The thermal factors have poles at these energies, and the nearest are enough to place the nodes.
    poles = np.array([complex(0.0, math.pi * T), complex(sign * delta_m, 2 * math.pi * T)])
    size, weights = rule_between(m_b, highest, poles)
    total = 0.0
    for i in range(len(size)):
        E = delta_m - sign * size[i]
        b_quark = size[i] * math.sqrt(size[i] ** 2 - m_b**2) / (1 + math.exp(-sign * size[i] / T))
        total += weights[i] * b_quark * (E**5 + 14 * (math.pi * T) ** 4 * E) / (-30 * math.expm1(-E / T))
    return total

"""Running, effective and pole masses of quarks, for CalcHEP models that call micrOMEGAs' functions for them.

α_s and the MS-bar masses m(Q) run at four loops with RunDec (arXiv:1703.03751). They are continuous across the flavour
thresholds, and frozen below 1 GeV. With a = α_s(Q)/π and n flavours, the effective mass includes the QCD corrections to
a scalar's decay into quarks (Spira, hep-ph/9705337):

    m_eff² = m(Q)² [1 + 5.67 a + (35.94 − 1.36 n) a² + (164.14 − 25.77 n + 0.259 n²) a³]

The pole mass M is computed at three loops, with l lighter flavours (Melnikov and van Ritbergen, hep-ph/9912391):

    M = m(m) [1 + 4a/3 + (13.4434 − 1.0414 l) a² + (190.595 − 26.655 l + 0.6527 l²) a³]
"""

import math
from bisect import bisect_left
from itertools import pairwise

from sebsf.qcd.strong_coupling import FROZEN_BELOW, LOOPS, M_Z, rundec

_ALPHA_S_RANGE = (0.05, 0.125)  # Above it, α_s meets its Landau pole before 1 GeV.
_HIGHEST_SCALE = 1e19  # It is in GeV.
_ITERATIONS = 4  # So many steps turn the top's pole mass into m(m).


class RunningMasses:
    """The running of α_s and of the quark masses, from α_s(M_Z), m_c(m_c), m_b(m_b) and the top's pole mass M_t.

    Masses and scales are in GeV. `ValueError` is raised if α_s(M_Z) is out of range, or unless m_c < m_b < M_Z < M_t.
    """

    def __init__(self, alpha_s_mz: float, m_c: float, m_b: float, M_t: float, most_flavours: int) -> None:
        low, high = _ALPHA_S_RANGE
        if not (low <= alpha_s_mz <= high and 0 < m_c < m_b < M_Z < M_t < _HIGHEST_SCALE):
            raise ValueError("The inputs of QCD are out of range.")
        self._rundec, self._alpha_s_mz = rundec.CRunDec(), alpha_s_mz
        self._thresholds = [m_c, m_b, M_t if most_flavours > 5 else math.inf]
        self.m_c, self.m_b, self.M_t = m_c, m_b, M_t
        self.M_b = m_b * self._pole_factor(m_b, lighter_flavours=4)
        self.m_t = M_t
        for _ in range(_ITERATIONS):
            self.m_t = M_t / self._pole_factor(self.m_t, lighter_flavours=5)

    @property
    def landau_pole(self) -> float:
        """Return the QCD scale Λ for five flavours, in GeV."""
        return self._rundec.LamExpl(self._alpha_s_mz, M_Z, 5, LOOPS)

    def alpha_s(self, Q: float) -> float:
        """Return the strong coupling α_s at the scale Q, in GeV."""
        alpha, _ = self._run_from_the_z(Q)
        return alpha

    def running(self, mass: float, at: float, Q: float) -> float:
        """Return the MS-bar mass m(Q) of a quark whose MS-bar mass is `mass` at the scale `at`. All are in GeV."""
        (_, before), (_, after) = self._run_from_the_z(at), self._run_from_the_z(Q)
        return mass * after / before

    def effective(self, mass: float, at: float, Q: float) -> float:
        """Return the effective mass at the scale Q of a quark whose MS-bar mass is `mass` at the scale `at`.

        Used in the tree-level width of a scalar of mass Q into quarks, it reproduces the QCD corrections up to α_s³
        (Spira, hep-ph/9705337).
        """
        a, n = self.alpha_s(Q) / math.pi, self._flavours(Q)
        correction = 5.67 * a + (35.94 - 1.36 * n) * a**2 + (164.14 - 25.77 * n + 0.259 * n**2) * a**3
        return self.running(mass, at, Q) * math.sqrt(1 + correction)

    def _pole_factor(self, mass: float, lighter_flavours: int) -> float:
        a, n = self.alpha_s(mass) / math.pi, lighter_flavours
        return 1 + 4 / 3 * a + (13.4434 - 1.0414 * n) * a**2 + (190.595 - 26.655 * n + 0.6527 * n**2) * a**3

    def _flavours(self, Q: float) -> int:
        return 3 + bisect_left(self._thresholds, Q)

    def _run_from_the_z(self, Q: float) -> tuple[float, float]:
        """Evolve α_s and a quark's MS-bar mass m from M_Z to the scale Q, and return α_s(Q) and m(Q)/m(M_Z)."""
        if not Q < _HIGHEST_SCALE:
            raise ValueError("The scale is out of range.")
        Q = max(float(Q), FROZEN_BELOW)
        crossed = [scale for scale in self._thresholds if min(Q, M_Z) < scale < max(Q, M_Z)]
        alpha, ratio = self._alpha_s_mz, 1.0
        for start, end in pairwise(sorted({M_Z, *crossed, Q}, reverse=Q < M_Z)):
            flavours = self._flavours(max(start, end))
            alpha_before, alpha = alpha, self._rundec.AlphasExact(alpha, start, end, flavours, LOOPS)
            ratio = self._rundec.mMS2mMS(ratio, alpha_before, alpha, flavours, LOOPS)
        return alpha, ratio

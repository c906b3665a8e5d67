"""The amplitudes for dark matter X to scatter on a nucleon at rest, in the t-channel models.

They are sums over the pairs of a mediator Y and a quark q of mass m. The spin-independent ones are A₀ (scalar), A₂
(twist 2), A_h (Higgs exchange) and O (vector current, for a transverse or longitudinal X). B is spin-dependent, and γ
gives X's magnetic moment. c₀, c₁ and c₂ are tree-level Wilson coefficients, and h is the QCD running of λ². The
nucleon's matrix elements f, x, n_q and Δq are in `nucleons.py`, and the integrals G, T, R, I, Γ and ⟨…⟩ in `loops.py`.

Q and T₃ are the quark's charge and weak isospin, and Q_N and Q_W are the nucleon's electric and weak charges.
λ_H and λ_Y are the Higgs-portal couplings of X and Y, and v is the Higgs vacuum value.

The sources are hep-ph/9307208, arXiv:1007.2601, 1012.5455, 1307.4481 and 1502.02244 for quarks and gluons,
arXiv:1503.03382 for the penguins, and arXiv:1511.05964 for h.

    r = m_X²      D = (m_Y + m)² − r      μ = D/(m_Y + m)      k = ν |λ|² h      h = max(1, α_s(μ)/α_s(m_Y))^(12/23)

    A₀  = m_N/(4m_X) Σ k [(c₀ + c₂/4) F_q − (2/9) f_G G]
    A₂  = m_N/(4m_X) Σ k (3/4) [c₂ X_q + α_s(μ) x_g T/(4π)]
    A_h = P (λ_H + Σ k H)                                       P = (1 − 7f_G/9) m_N/(2 m_X M_h²)
    O_i = Σ k [c₁ (n_q/D + η Q_W Z) − 3α/(4π) Q Q_N R_i]        Z = 3 T₃ m² I/(πv)²
    B   = Σ (k/4) [Δq/D − (Δu − Δd − Δs) Z/4]                   γ = Σ k 3α/(4π) Q Γ

    u, d, s:  F_q = f_q − 2f_G/27,  X_q = x_q(μ),  T = 0        t:  F_q = X_q = 0
    c, b:     F_q = 0,  X_q = x_q(μ) − α_s(μ) x_g ln(μ/m)/(3π)

ν is 2, and O = γ = 0, if X is its own antiparticle. η is −1 for a doublet, else 1. The mass m is 0 for u, d and s. So
c, b and t enter through `loops.py` with their full mass, and X_q resums the logarithm of that. Only a fermion has
H = 3r/(16π²) ⟨2xy m²/v² + x² λ_Y⟩.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sebsf.detection.electroweak import heavy_quark_mass, higgs_mass
from sebsf.detection.loops import Loops, loops
from sebsf.detection.nucleons import GLUON_MOMENTUM, M_N, NEUTRON, PROTON, Nucleon, momentum_fraction
from sebsf.detection.recognition import Couplings, Pair
from sebsf.models.standard_model import DOWN_CHARGE, DOWN_PARTNERS, LOWER_ISOSPIN, UP_CHARGE, UPPER_ISOSPIN
from sebsf.models.theory import FERMION, SCALAR, VECTOR, Theory
from sebsf.numerics.arrays import Floats
from sebsf.qcd.strong_coupling import alpha_s

ALPHA = 1 / 137.036  # at zero momentum
LIGHT_QUARKS = frozenset("uds")
_CONSTITUENT_MASS = 0.3  # In GeV. It cuts off the photon penguin of u, d and s.
_RUNNING_POWER = 12 / 23
# These estimate what is left out. The first two are what c and b acquire at two loops: ε of the nucleon's mass and ε'
# of its spin. κ is a boson's Higgs penguin, which diverges, and is taken as two units of ln Λ².
_EPSILON = {"c": 0.009, "b": 0.004}
EPSILON_OF_SPIN = {"c": 0.007, "b": 0.003}
_KAPPA = {FERMION: 0.0, SCALAR: 1 / 2, VECTOR: 1 / 4}


class Amplitudes(NamedTuple):
    """The amplitudes for dark matter X to scatter on one nucleon at rest, in GeV⁻², and estimates of missing terms.

    The fields that start with A (scalar and twist-2 operators) or O (vector current) are spin-independent, and those
    with B are spin-dependent. `gamma` gives X's magnetic moment, and is in GeV⁻¹.
    """

    # These three are the same for X and X̄: the scalar operators, those of twist 2, and the Higgs boson's exchange.
    A_0: float = 0.0
    A_2: float = 0.0
    A_h: float = 0.0
    # These change sign for X̄. They differ only for a vector X, which is transverse or longitudinal.
    O_T: float = 0.0
    O_L: float = 0.0
    B: float = 0.0  # It flips spins.
    gamma: float = 0.0  # Times the spin of X, this is its magnetic moment times e, in GeV⁻¹.
    # These are the sizes of what A and B leave out, apart from corrections to the terms that they have.
    A_missing: float = 0.0  # Σ k (ε c₀ m_N/(4m_X) + κ P 3m²/(πv)²)
    B_missing: float = 0.0  # Σ k ε'/(4D)
    # Only the models of `any_model.py` have these two.
    B_odd: float = 0.0  # It flips spins, and changes sign for X̄.
    O_missing: float = 0.0  # This is the size of the penguins that O leaves out.


def summed(parts: Iterable[Amplitudes]) -> Amplitudes:
    """Return the sum of several contributions to the dark matter–nucleon amplitudes."""
    return Amplitudes(*map(sum, zip(*parts, strict=True)))


class Term(NamedTuple):
    """The coefficient of one power of the dark-matter coupling, λ^lam_power, in the scattering amplitudes on nucleons.

    It has one set of amplitudes for the proton, and one for the neutron.
    """

    lam_power: int
    proton: Amplitudes
    neutron: Amplitudes


def quark_mass(theory: Theory, quark: str) -> float:
    """Return a quark's mass in GeV as the direct-detection formulas use it, which is 0 for u, d and s."""
    return 0.0 if quark in LIGHT_QUARKS else heavy_quark_mass(theory, quark)


def portal_terms(theory: Theory, couplings: Couplings) -> Iterator[Term]:
    """Yield the dark matter–nucleon amplitudes from tree-level Higgs exchange through the portal λ_H |H|² |X|².

    The portal coupling is a polynomial in the dark-matter coupling λ, and one term is yielded for each of its powers.
    """
    m_X, M_h = theory.masses[couplings.dark_matter], higgs_mass(theory)
    for power, portal in couplings.portal:
        yield _higgs_term(power, portal, m_X, M_h)


def _higgs_term(lam_power: int, portal: float, m_X: float, M_h: float) -> Term:
    return Term(lam_power, *(Amplitudes(A_h=portal * _P(nucleon, m_X, M_h)) for nucleon in (PROTON, NEUTRON)))


def _P(nucleon: Nucleon, m_X: float, M_h: float) -> float:
    return (1 - 7 * nucleon.gluon_mass_fraction / 9) * M_N / (2 * m_X * M_h**2)


class PairScattering:
    """The contribution of one mediator and one quark, of mass m, to the scattering of dark matter on nucleons.

    With `runs`, the coupling λ is evolved by QCD from the mediator's mass down to the scale of the scattering.
    """

    def __init__(self, theory: Theory, couplings: Couplings, pair: Pair, m: float, running: Floats, runs: bool) -> None:
        X = theory.table.particles[couplings.dark_matter]
        self._pair, self._electroweak, self._M_h = pair, couplings.electroweak, higgs_mass(theory)
        self._two_spin, self._is_real = X.two_spin, X.name == X.antiname
        m_X, m_Y = theory.masses[couplings.dark_matter], theory.masses[pair.mediator]
        self._m_X, self._m = m_X, m
        self.D = (m_Y - m_X + m) * (m_Y + m + m_X)
        self.mu = self.D / (m_Y + m)
        self.alpha_s = alpha_s(running, self.mu)
        self.h = max(1.0, self.alpha_s / alpha_s(running, float(m_Y))) ** _RUNNING_POWER if runs else 1.0
        self._k = (2 if self._is_real else 1) * pair.strength * self.h
        self._k_odd = 0.0 if self._is_real else pair.sign * self._k
        self._k_spin = 0.0 if X.two_spin == SCALAR else self._k / 4
        self.loops: Loops = loops(X.two_spin, m_X, m_Y, m)
        self.photon_loops = self.loops if m or self._is_real else loops(X.two_spin, m_X, m_Y, _CONSTITUENT_MASS)

    def terms(self) -> Iterator[Term]:
        """Yield the dark matter–nucleon amplitudes due to one mediator and one quark, as terms with a fixed power of λ.

        Each term has the amplitudes on the proton and on the neutron. The first holds the tree level and the loops.
        Each further one is a Higgs penguin, in which the Higgs boson attaches to the mediator through their portal
        coupling.
        """
        pair = self._pair
        yield Term(pair.lam_power, self._on(PROTON), self._on(NEUTRON))
        for power, portal in pair.portal:
            H = self._higgs_penguin(self.loops.higgs_on_mediator * portal)
            yield _higgs_term(pair.lam_power + power, self._k * H, self._m_X, self._M_h)

    def _on(self, nucleon: Nucleon) -> Amplitudes:
        return summed([self.tree_and_box(nucleon), self._penguins(nucleon)])

    def tree_and_box(self, nucleon: Nucleon) -> Amplitudes:
        """Return dark matter's scattering amplitudes on `nucleon` from one mediator and one quark, without penguins.

        They come from the mediator's exchange at tree level, and from the mediator–quark box loop with two gluons.
        """
        quark, D, loop = self._pair.quark, self.D, self.loops
        c_0, c_1, c_2 = self._tree_coefficients()
        scale, f_G = self._k * M_N / (4 * self._m_X), nucleon.gluon_mass_fraction
        F_q = nucleon.mass_fractions[quark] - 2 * f_G / 27 if quark in LIGHT_QUARKS else 0.0
        twist_2_gluons = self.alpha_s * GLUON_MOMENTUM * loop.T / (4 * math.pi) if self._m else 0.0
        current = self._k_odd * c_1 * nucleon.valence.get(quark, 0) / D
        return Amplitudes(
            A_0=scale * ((c_0 + c_2 / 4) * F_q - 2 / 9 * f_G * loop.G),
            A_2=scale * 3 / 4 * (c_2 * self._X_q(nucleon) + twist_2_gluons),
            O_T=current,
            O_L=current,
            B=self._k_spin * nucleon.spins.get(quark, 0.0) / D,
            A_missing=scale * _EPSILON.get(quark, 0.0) * c_0,
            B_missing=self._k_spin * EPSILON_OF_SPIN.get(quark, 0.0) / D,
        )

    def _penguins(self, nucleon: Nucleon) -> Amplitudes:
        """Return the amplitudes on a nucleon from the mediator–quark loops that couple X to γ, Z and the Higgs."""
        k, loop, P = self._k, self.loops, _P(nucleon, self._m_X, self._M_h)
        _, c_1, _ = self._tree_coefficients()
        yukawa_2 = (self._m / self._electroweak.vev) ** 2
        is_up_type = self._pair.quark in DOWN_PARTNERS
        charge, isospin = (UP_CHARGE, UPPER_ISOSPIN) if is_up_type else (DOWN_CHARGE, LOWER_ISOSPIN)
        Z = 3 * isospin * yukawa_2 * loop.I / math.pi**2
        eta = -1 if self._pair.is_doublet else 1
        through_z = c_1 * eta * nucleon.weak_charge(self._electroweak.sin2_theta) * Z
        photon = 3 * ALPHA / (4 * math.pi) * charge
        return Amplitudes(
            A_h=k * P * self._higgs_penguin(loop.higgs_on_quark * yukawa_2),
            O_T=self._k_odd * (through_z - photon * nucleon.charge * self.photon_loops.R_T),
            O_L=self._k_odd * (through_z - photon * nucleon.charge * self.photon_loops.R_L),
            B=-self._k_spin * nucleon.axial_z_charge * Z / 4,
            gamma=self._k_odd * photon * self.photon_loops.Gamma,
            A_missing=_KAPPA[self._two_spin] * k * P * 3 * yukawa_2 / math.pi**2,
        )

    def _tree_coefficients(self) -> tuple[float, float, float]:
        """Return the tree-level Wilson coefficients for dark matter to scatter on a quark by exchanging a mediator.

        They are those of the scalar, vector and twist-2 operators, without the factor of the squared coupling.
        """
        r, D = self._m_X**2, self.D
        if self._two_spin == FERMION:
            return 0.0, 1 / 8, r / D**2
        if self._two_spin == SCALAR:
            return 1 / D, 1 / 4, 2 * r / D**2
        return 1 / (3 * D), 1 / 4, 2 * r / D**2 + 2 / (3 * D)

    def _X_q(self, nucleon: Nucleon) -> float:
        """Return the fraction of the nucleon's momentum in the quark and its antiquark, for the twist-2 amplitude.

        For c and b, the logarithm that the gluon loop already contains is subtracted. For the top the result is 0.
        """
        if self._pair.quark == "t":
            return 0.0
        in_the_loop = self.alpha_s * GLUON_MOMENTUM * math.log(self.mu / self._m) / (3 * math.pi) if self._m else 0.0
        return momentum_fraction(nucleon, self._pair.quark, self.alpha_s) - in_the_loop

    def _higgs_penguin(self, integral: float) -> float:
        return 3 * self._m_X**2 / (16 * math.pi**2) * integral

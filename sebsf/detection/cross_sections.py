"""Computes the dark matter–nucleon cross sections, averaged over X and X̄, and tests whether they are reliable.

A and O are the scalar and vector amplitudes of `amplitudes.py`, B is the spin-dependent one, and γ gives the magnetic
moment of X, whose spin is S. m_N and g_N are the nucleon's mass and magnetic moment.

    σ_SI = C [A² + (2 O_T² + O_L²)/3]        A = A₀ + A₂ + A_h
    σ_SD = C S(S + 1) [B² + (γ g_N/m_N)²/6]  C = (m_X m_N/(m_X + m_N))²/π

On xenon the amplitudes are averaged over its nucleons first, since they may cancel. W is the square bracket of σ_SI for
these averages. A cross section is reported as null where omitted terms may raise it by more than 30%. Even then, the
range of σ_SI on xenon is given:

    σ_low = C [max(0, |A| − U)² + O² + D/2]        σ_high = C [(|A| + U)² + O² + 2D]        O² = (2 O_T² + O_L²)/3

U estimates the error of A. D = S(S + 1)/3 · (γ (v⊥/q) 54/131.3)² is the W that gives as many recoils as X's magnetic
moment does on the charge of xenon.
"""

import math
from typing import NamedTuple

from sebsf.dark_sector.prescriptions import Prescription
from sebsf.detection.amplitudes import Amplitudes, PairScattering, portal_terms, quark_mass
from sebsf.detection.nucleons import M_N, NEUTRON, PROTON, XENON_PROTON_SHARE, Nucleon
from sebsf.detection.recognition import couplings_of
from sebsf.models.theory import Theory
from sebsf.qcd.strong_coupling import running_table

CM2_PER_INVERSE_GEV2 = 3.893794e-28
_HADRONIC_SCALE = 3 * M_N
_TOLERATED = 0.3
CORRECTION_OF_EACH_TERM = 0.03
VELOCITY_PER_MOMENTUM = 0.02  # This is v⊥/q on xenon at 5 to 50 keV, in GeV⁻¹.
_NOTHING = [0.0] * len(Amplitudes._fields)

HADRONIC = "the mediator, or its splitting plus the quark's mass, is below 3 nucleon masses"
_DIPOLE = "dipole: X's magnetic moment scatters on the charge with a long range, which no σ_SI describes"
_HIGHER_ORDER_SI = "higher_order: terms that are left out may raise σ_SI by over 30%"
_HIGHER_ORDER_SD = "higher_order: the spin that c and b acquire at two loops may raise σ_SD by over 30%"


class CrossSections(NamedTuple):
    """The spin-independent (si) and spin-dependent (sd) cross sections of dark matter per nucleon, in cm².

    If any is None, `why_null` has the reason.
    """

    si_proton: float | None = None
    si_neutron: float | None = None
    sd_proton: float | None = None
    sd_neutron: float | None = None
    si_xenon: float | None = None
    si_xenon_low: float | None = None
    si_xenon_high: float | None = None
    why_null: str = ""
    has_missing_loops: bool = False  # Whether loops that are left out may matter, although every σ is given.

    def times(self, factor: float) -> "CrossSections":
        """Return the dark matter–nucleon cross sections multiplied by `factor`. Those that are None stay None."""
        *sigmas, why_null, has_missing_loops = self
        return CrossSections._make([*[sigma and factor * sigma for sigma in sigmas], why_null, has_missing_loops])


class Doubts(NamedTuple):
    """The reasons why omitted terms may raise σ_SI or σ_SD on nucleons by over 30%. Each is "" if there is none."""

    si: str
    sd: str


class Scatterer(NamedTuple):
    """The factors that turn squared amplitudes into cross sections on a nucleon: C = μ²/π, and S(S + 1).

    μ is the reduced mass of dark matter and the nucleon, and S is the spin of dark matter.
    """

    C: float  # It is in cm² GeV⁴.
    spin_factor: float  # S(S + 1)

    @classmethod
    def of(cls, theory: Theory, X: int) -> "Scatterer":
        """Return the factors μ²/π and S(S + 1) that turn squared amplitudes into dark matter–nucleon cross sections.

        μ is the reduced mass of dark matter and the nucleon, and S is the spin of dark matter. X is its index in the
        particle table of `theory`.
        """
        m_X, spin = theory.masses[X], theory.table.particles[X].two_spin / 2
        return cls((m_X * M_N / (m_X + M_N)) ** 2 / math.pi * CM2_PER_INVERSE_GEV2, spin * (spin + 1))

    def cross_sections(self, proton: Amplitudes, neutron: Amplitudes) -> CrossSections:
        """Convert dark matter's amplitudes on the proton and the neutron into cross sections per nucleon, in cm².

        They are σ_SI and σ_SD on each, and σ_SI on xenon with its uncertainty range. Whether omitted higher-order terms
        make them unreliable is not tested here.
        """
        xenon, C_sd = on_xenon(proton, neutron), self.C * self.spin_factor
        (least, most), D = coherent_range(xenon), self._dipole(xenon)
        return CrossSections(
            si_proton=self.C * coherent_square(proton),
            si_neutron=self.C * coherent_square(neutron),
            sd_proton=C_sd * spin_square(math.hypot(proton.B, proton.B_odd), proton.gamma, PROTON),
            sd_neutron=C_sd * spin_square(math.hypot(neutron.B, neutron.B_odd), neutron.gamma, NEUTRON),
            si_xenon=self.C * coherent_square(xenon),
            si_xenon_low=self.C * (least + D / 2),
            si_xenon_high=self.C * (most + 2 * D),
        )

    def doubts(self, proton: Amplitudes, neutron: Amplitudes) -> Doubts:
        """Return the reasons, if any, why dark matter's σ_SI or σ_SD on nucleons may be over 30% larger than computed.

        They are contributions that the cross sections omit: higher-order terms, or the scattering of dark matter's
        magnetic moment on the charge of the nucleus.
        """
        xenon = on_xenon(proton, neutron)
        W, (_, most) = coherent_square(xenon), coherent_range(xenon)
        higher_order = _HIGHER_ORDER_SI if most - W > _TOLERATED * W else ""
        has_sd = _holds_for_spin(proton, PROTON) and _holds_for_spin(neutron, NEUTRON)
        return Doubts(
            _DIPOLE if self._dipole(xenon) > _TOLERATED * W else higher_order, "" if has_sd else _HIGHER_ORDER_SD
        )

    def _dipole(self, xenon: Amplitudes) -> float:
        """Return the squared spin-independent amplitude, in GeV⁻⁴, that is equivalent to dark matter's magnetic moment.

        It would give as many recoils in xenon as the scattering of the magnetic moment on the nucleus's charge does.
        """
        return self.spin_factor / 3 * (VELOCITY_PER_MOMENTUM * xenon.gamma * XENON_PROTON_SHARE) ** 2


class NucleonScattering:
    """Computes the dark matter–nucleon cross sections of a t-channel model at one set of masses, for any coupling λ.

    `NoAnswerError` is raised if the model has vertices that the formulas do not cover.
    """

    def __init__(self, theory: Theory, prescription: Prescription) -> None:
        couplings = couplings_of(theory)
        m_X = theory.masses[couplings.dark_matter]
        self._scatterer = Scatterer.of(theory, couplings.dark_matter)
        running = running_table(theory.alpha_s_mz or prescription.alpha_s_mz)
        self._terms = list(portal_terms(theory, couplings))
        self._hadronic_powers = []  # A pair that is not coupled, as at λ = 0, does no harm.
        for pair in couplings.pairs:
            m_Y, m = theory.masses[pair.mediator], quark_mass(theory, pair.quark)
            if is_hadronic(m_X, m_Y, m):
                self._hadronic_powers.append(pair.lam_power)
            else:
                self._terms += PairScattering(theory, couplings, pair, m, running, prescription.runs_lam).terms()
        # In most models all terms have one power of λ. Every σ then has twice that, and no null depends on λ.
        powers = {term.lam_power for term in self._terms}
        self._common_power = powers.pop() if len(powers) == 1 else None
        self._at_unit_lam: CrossSections | None = None

    def amplitudes(self, lam: float) -> tuple[Amplitudes, Amplitudes]:
        """Return dark matter's scattering amplitudes on the proton and on the neutron, at the coupling λ = `lam`."""
        proton = neutron = _NOTHING
        for term in self._terms:
            factor = lam**term.lam_power
            proton = [total + factor * part for total, part in zip(proton, term.proton, strict=True)]
            neutron = [total + factor * part for total, part in zip(neutron, term.neutron, strict=True)]
        return Amplitudes(*proton), Amplitudes(*neutron)

    def cross_sections(self, lam: float) -> CrossSections:
        """Return the spin-independent and spin-dependent cross sections on nucleons in cm², at the coupling λ = `lam`.

        Those that are not reliable are None, and the result says why.
        """
        if self._hadronic_powers and (lam or 0 in self._hadronic_powers):
            return CrossSections(why_null=f"hadronic: {HADRONIC}")
        if self._common_power is None or not lam:
            return self._from_amplitudes(*self.amplitudes(lam))
        self._at_unit_lam = self._at_unit_lam or self._from_amplitudes(*self.amplitudes(1.0))
        return self._at_unit_lam.times(lam ** (2 * self._common_power))

    def _from_amplitudes(self, proton: Amplitudes, neutron: Amplitudes) -> CrossSections:
        found, doubts = self._scatterer.cross_sections(proton, neutron), self._scatterer.doubts(proton, neutron)
        if doubts.si:
            found = found._replace(si_proton=None, si_neutron=None, si_xenon=None)
        if doubts.sd:
            found = found._replace(sd_proton=None, sd_neutron=None)
        return found._replace(why_null="; ".join(filter(None, doubts))) if any(doubts) else found


def is_hadronic(m_X: float, m_Y: float, m: float) -> bool:
    """Tell whether a mediator Y is too light, or too close in mass to dark matter X, to integrate out in a nucleon.

    That is so if m_Y or m_Y + m − m_X is below 3 nucleon masses, where m is the mass of the quark that Y couples to.
    """
    return min(m_Y, m_Y + m - m_X) < _HADRONIC_SCALE


def on_xenon(proton: Amplitudes, neutron: Amplitudes) -> Amplitudes:
    """Average dark matter's scattering amplitudes on the proton and the neutron over the nucleons of natural xenon."""
    return Amplitudes(*[n + XENON_PROTON_SHARE * (p - n) for p, n in zip(proton, neutron, strict=True)])


def coherent_square(amplitudes: Amplitudes) -> float:
    """Return dark matter's squared spin-independent amplitude on a nucleon in GeV⁻⁴, from its scalar and vector parts.

    Multiplied by μ²/π, with the reduced mass μ of dark matter and the nucleon, it is σ_SI.
    """
    A = amplitudes.A_0 + amplitudes.A_2 + amplitudes.A_h
    return A**2 + (2 * amplitudes.O_T**2 + amplitudes.O_L**2) / 3


def coherent_range(amplitudes: Amplitudes) -> tuple[float, float]:
    """Return the lowest and highest value of dark matter's squared spin-independent amplitude on a nucleon, in GeV⁻⁴.

    The range follows from the estimated theoretical errors of the scalar and vector amplitudes.
    """
    A, U = abs(amplitudes.A_0 + amplitudes.A_2 + amplitudes.A_h), error_of_A(amplitudes)
    odd, error_of_odd = math.sqrt((2 * amplitudes.O_T**2 + amplitudes.O_L**2) / 3), amplitudes.O_missing
    return max(A - U, 0.0) ** 2 + max(odd - error_of_odd, 0.0) ** 2, (A + U) ** 2 + (odd + error_of_odd) ** 2


def spin_square(B: float, gamma: float, nucleon: Nucleon) -> float:
    """Return the squared spin-dependent amplitude on a nucleon in GeV⁻⁴, B² + (γ g_N/m_N)²/6.

    B is the spin–spin amplitude, γ gives dark matter's magnetic moment, and g_N is the nucleon's. Multiplied by S(S +
    1) μ²/π, with dark matter's spin S and the reduced mass μ, this is σ_SD.
    """
    return B**2 + (gamma * nucleon.magnetic_moment / M_N) ** 2 / 6


def error_of_A(amplitudes: Amplitudes) -> float:
    """Return an estimate of the error of the spin-independent amplitude A = A₀ + A₂ + A_h, in GeV⁻².

    It is 3% of the size of each term (scalar, twist-2 and Higgs exchange), plus the estimate of the omitted terms.
    """
    sizes = abs(amplitudes.A_0) + abs(amplitudes.A_2) + abs(amplitudes.A_h)
    return CORRECTION_OF_EACH_TERM * sizes + amplitudes.A_missing


def _holds_for_spin(amplitudes: Amplitudes, nucleon: Nucleon) -> bool:
    B = math.hypot(amplitudes.B, amplitudes.B_odd)
    largest = spin_square(B + amplitudes.B_missing, amplitudes.gamma, nucleon)
    return largest <= (1 + _TOLERATED) * spin_square(B, amplitudes.gamma, nucleon)

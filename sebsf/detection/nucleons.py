"""The matrix elements of quarks and gluons in the proton and the neutron, for direct detection.

The mass fractions f_q, spin fractions Δq and tensor charges δq are the defaults of micrOMEGAs. The momentum fractions
x_q, of q + q̄ at M_Z, are those of PDF4LHC15 at NLO.
"""

from typing import NamedTuple

M_N = 0.939  # GeV
GLUON_MOMENTUM = 0.46  # x_g
_XENON_PROTONS, _XENON_NEUTRONS = 54, 77.3
XENON_PROTON_SHARE = _XENON_PROTONS / (_XENON_PROTONS + _XENON_NEUTRONS)

_ALPHA_S_OF_THE_FRACTIONS = 0.1184
# With five flavours, each x_q tends to the first number. The second is the mean flavour's excess over it at M_Z.
_ASYMPTOTIC_FRACTION, _SINGLET_EXCESS = 0.0953, 0.0092
_SINGLET_POWER, _NONSINGLET_POWER = 62 / 69, 32 / 69


class Nucleon(NamedTuple):
    """The matrix elements of quarks and gluons in a proton or neutron. Those of a quark that is not listed are 0."""

    mass_fractions: dict[str, float]  # f_q
    gluon_mass_fraction: float  # f_G = 1 − Σ f_q
    spins: dict[str, float]  # Δq
    tensor_charges: dict[str, float]  # δq
    momentum_fractions: dict[str, float]  # x_q at M_Z
    valence: dict[str, int]  # n_q
    magnetic_moment: float  # g_N, in nuclear magnetons
    charge: int  # Q_N

    @property
    def axial_z_charge(self) -> float:
        """Return Δu − Δd − Δs, the combination of quark spin fractions in the nucleon's axial coupling to the Z."""
        return self.spins["u"] - self.spins["d"] - self.spins["s"]

    def weak_charge(self, sin2_theta: float) -> float:
        """Return the nucleon's vector coupling to the Z: ¼ − sin²θ_W for the proton and −¼ for the neutron."""
        return (self.valence["u"] - self.valence["d"]) / 4 - self.charge * sin2_theta


_F_PROTON = {"u": 0.0153, "d": 0.0191, "s": 0.0447}
_F_NEUTRON = {"u": 0.0110, "d": 0.0273, "s": 0.0447}
_X_SEA = {"s": 0.056, "c": 0.037, "b": 0.0234}
PROTON = Nucleon(
    mass_fractions=_F_PROTON,
    gluon_mass_fraction=1 - sum(_F_PROTON.values()),
    spins={"u": 0.842, "d": -0.427, "s": -0.085},
    tensor_charges={"u": 0.84, "d": -0.23, "s": -0.046},
    momentum_fractions={"u": 0.252, "d": 0.154, **_X_SEA},
    valence={"u": 2, "d": 1},
    magnetic_moment=2.793,
    charge=1,
)
NEUTRON = Nucleon(
    mass_fractions=_F_NEUTRON,
    gluon_mass_fraction=1 - sum(_F_NEUTRON.values()),
    spins={"u": -0.427, "d": 0.842, "s": -0.085},
    tensor_charges={"u": -0.23, "d": 0.84, "s": -0.046},
    momentum_fractions={"u": 0.154, "d": 0.252, **_X_SEA},
    valence={"u": 1, "d": 2},
    magnetic_moment=-1.913,
    charge=0,
)


def momentum_fraction(nucleon: Nucleon, quark: str, alpha_s: float) -> float:
    """Return the fraction of a nucleon's momentum in a quark and its antiquark, at the scale where α_s is `alpha_s`.

    It is evolved from M_Z at leading order.
    """
    rho = alpha_s / _ALPHA_S_OF_THE_FRACTIONS
    nonsinglet = nucleon.momentum_fractions[quark] - _ASYMPTOTIC_FRACTION - _SINGLET_EXCESS
    return _ASYMPTOTIC_FRACTION + _SINGLET_EXCESS * rho**_SINGLET_POWER + nonsinglet * rho**_NONSINGLET_POWER

"""Today's annihilation cross sections into hadrons and into a photon line, in cm³/s, as published limits use them.

    σv_continuum = κ [Σ σv(q q̄) + σv(q q̄ g) + σv(g g)]
    σv_line      = κ [σv(γ γ) + ½ σv(γ Z) + ½ σv(q q̄ γ, E_γ ≥ 0.8 m_X)]

Limits assume that X is its own antiparticle. If it is not, only half of all pairs are X X̄, and so κ is ½ in place of 1.
The rule for the line was made for this project, from the spectrum of arXiv:1203.1312, and is good to a factor 1.5.
The top's hard photons and its γ Z are unknown, so the line is a lower bound where X couples to the top.
"""

from sebsf.annihilation.radiative import Polynomial, summed, value_at
from sebsf.dark_sector.sector import DarkSector
from sebsf.indirect.channels import CM3_PER_S, PHOTON_AND_Z, TWO_PHOTONS, AnnihilationToday

_SOFTEST_IN_A_LINE = 0.8  # E_γ/m_X
_LIGHTEST_WITH_Z = 145.0  # GeV. Above this m_X, the photon of γ Z lies within 10% of m_X.
_TOLERATED = 0.1  # The continuum is null if what has no formula may be more than this share of it.

_NO_HADRONS = "no_channel: X has no open annihilation into quarks or gluons among those computed"
_NO_LINE = "no_line: photons are computed only for a scalar or a Majorana X that couples to quarks and mediators"
_MISSING_HADRONS = "unsupported: q q̄ g and g g may matter, but have no formula for X's couplings"


class SignalsToday:
    """Computes today's σv of dark matter into hadrons and into a photon line, at fixed masses, as functions of λ."""

    def __init__(self, sector: DarkSector) -> None:
        self._today = today = AnnihilationToday(sector)
        self._kappa = 1.0 if today.is_own_antiparticle else 0.5
        self._hadronic = [channel.sigma_v for channel in today.channels.values() if channel.is_hadronic]
        self._why_no_line = today.channels[TWO_PHOTONS].why_null if today.radiates else _NO_LINE
        self._line = {} if self._why_no_line else self._line_polynomial()

    def at(self, lam: float) -> tuple[dict[str, float | None], str]:
        """Return today's dark-matter annihilation σv into hadrons and into a photon line, at the Yukawa coupling `lam`.

        A pair is returned. Its first item maps "sigma_v_continuum" and "sigma_v_line" to the values in cm³/s, or to
        None where a value cannot be computed. Its second item is a text that says why not.
        """
        hadrons = sum(value_at(sigma_v, lam) for sigma_v in self._hadronic)
        why_no_continuum = "" if self._hadronic else _NO_HADRONS
        if self._today.missing_hadrons(lam) > _TOLERATED * hadrons:
            why_no_continuum = _MISSING_HADRONS
        cells = {
            "sigma_v_continuum": None if why_no_continuum else self._kappa * hadrons * CM3_PER_S,
            "sigma_v_line": None if self._why_no_line else self._kappa * value_at(self._line, lam) * CM3_PER_S,
        }
        return cells, "; ".join(filter(None, (why_no_continuum, self._why_no_line)))

    def _line_polynomial(self) -> Polynomial:
        today = self._today
        with_one_photon = [today.hard_photons(_SOFTEST_IN_A_LINE)]
        if today.sector.m_X > _LIGHTEST_WITH_Z and not today.channels[PHOTON_AND_Z].why_null:
            with_one_photon.append(today.channels[PHOTON_AND_Z].sigma_v)
        halves = [(power, value / 2) for sigma_v in with_one_photon for power, value in sigma_v.items()]
        return summed([*today.channels[TWO_PHOTONS].sigma_v.items(), *halves], 1.0)

"""The range of σ_SI on xenon, and the estimate of the rate that a magnetic moment gives."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import spherical_jn

import sebsf
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.detection.amplitudes import Amplitudes
from sebsf.detection.cross_sections import NucleonScattering, Scatterer

TERMS = pd.read_csv(Path(__file__).parent / "data/terms.csv").fillna({"reason": ""})
NAMED = TERMS[~TERMS["model"].str.endswith(".yaml")]
Z, NUCLEONS = 54, 131.3


@pytest.mark.parametrize("row", list(NAMED.itertuples()), ids=list(NAMED["model"]))
def test_it_follows_from_the_tabulated_terms(row):
    """data/README.md gives the table's origin."""

    def mean(proton, neutron):
        return (Z * proton + (NUCLEONS - Z) * neutron) / NUCLEONS

    A = abs(mean(row.A0_p + row.A2_p + row.Ah_p, row.A0_n + row.A2_n + row.Ah_n))
    odd = (2 * mean(row.OT_p, row.O_n) ** 2 + mean(row.OL_p, row.O_n) ** 2) / 3
    spin = {"S": 0, "C": 0, "M": 0.5, "D": 0.5, "V": 1, "W": 1}[row.model[2]]
    D = spin * (spin + 1) / 3 * (0.02 * row.dipole * Z / NUCLEONS) ** 2
    C = row.sigma_xe / (A**2 + odd)
    theory = sebsf.load_model(row.model).at(row.m_X, row.delta, row.lam, {})
    found = NucleonScattering(theory, PRESCRIPTIONS["standard"]).cross_sections(row.lam)
    expected = [C * (max(0, A - row.U) ** 2 + odd + D / 2), C * ((A + row.U) ** 2 + odd + 2 * D)]
    assert [found.si_xenon_low, found.si_xenon_high] == pytest.approx(expected, rel=0.003, abs=0)


def test_a_result_has_it_where_sigma_is_null_for_a_missing_term():
    quick = {"direct_detection": True, "scenario": "none"}
    for model in ("F3StR", "S3DbR"):
        result = sebsf.relic_density(model, m_X=1000, delta=0.3, lam=1.5, **quick)
        assert result.sigma_si_xe is None and 0 <= result.sigma_si_xe_low < result.sigma_si_xe_high
        assert "σ_SI per nucleon of Xe may be from" in repr(result) and "loops_missing" not in result.flags
    hadronic = sebsf.relic_density("S3MuR", m_X=500, delta_m=2, lam=1, **quick)
    assert (hadronic.sigma_si_xe_low, hadronic.sigma_si_xe_high) == (None, None)


@pytest.mark.parametrize("m_X", [10, 15, 50, 1000, 1e5])
@pytest.mark.parametrize("spin", [0.5, 1])
def test_it_brackets_the_rate_of_a_magnetic_moment_on_xenon(m_X, spin):
    """A moment μ gives dσ/dE = α μ² Z² (S + 1)/(3S) · v⊥²/(v² E) · F², and a contact term m_A A² W F²/(2π v²).

    The halo has v₀ = 238, v_Earth = 250.6 and v_escape = 544 km/s, and F is Helm's form factor.
    """
    v_0, v_Earth, v_escape = np.array([238, 250.6, 544]) / 299792.458
    v = np.linspace(1e-7, v_Earth + v_escape, 1000)
    speeds = v * (np.exp(-(((v - v_Earth) / v_0) ** 2)) - np.exp(-((np.minimum(v + v_Earth, v_escape) / v_0) ** 2)))
    m_A, E = 0.9315 * NUCLEONS, np.linspace(5e-6, 50e-6, 200)[:, None]
    q = np.sqrt(2 * m_A * E)
    k = q / 0.19733  # It is in fm⁻¹.
    radius = math.sqrt((1.23 * NUCLEONS ** (1 / 3) - 0.6) ** 2 + 7 / 3 * (math.pi * 0.52) ** 2 - 5 * 0.9**2)
    F2 = (3 * spherical_jn(1, k * radius) / (k * radius)) ** 2 * np.exp(-((0.9 * k) ** 2))
    transverse2 = v**2 - (q * (m_X + m_A) / (2 * m_X * m_A)) ** 2
    weights = speeds / v * F2 * (transverse2 > 0)
    gamma = 1e-5  # So μ e = γ S.
    dipole = (gamma * spin) ** 2 / (4 * math.pi) * Z**2 * (spin + 1) / (3 * spin) * np.sum(weights * transverse2 / E)
    equivalent_W = dipole / (m_A * NUCLEONS**2 / (2 * math.pi) * np.sum(weights))
    moment = Amplitudes(gamma=gamma)
    found = Scatterer(C=1.0, spin_factor=spin * (spin + 1)).cross_sections(moment, moment)
    assert 1.7 * found.si_xenon_low < equivalent_W < 0.7 * found.si_xenon_high

"""Thermal averages against closed-form cross sections integrated by SciPy, and the Sommerfeld effect's limits."""

import math
from itertools import pairwise

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import kve

import sebsf
from sebsf.annihilation import averages as annihilation_rates
from sebsf.annihilation.sommerfeld import s_wave_factor, sommerfeld_factors
from sebsf.qcd.strong_coupling import alpha_s, running_table

RUNNING = running_table(0.1184)


@given(zeta=st.floats(-5, 30))
def test_sommerfeld_factor_is_the_coulomb_wave_at_the_origin(zeta):
    assert s_wave_factor(zeta) == pytest.approx(float(mpmath.coulombc(0, -zeta) ** 2), rel=1e-10, abs=0)


def test_p_wave_factor_is_the_coulomb_wave_at_the_origin():
    p = math.sqrt(1001.0**2 - 1000.0**2)
    v = 2 * p * 1001 / (p**2 + 1001.0**2)
    zeta = 4 / 3 * alpha_s(RUNNING, 500 * v) / v
    masses = np.array([1000.0])
    factor = sommerfeld_factors(RUNNING, np.array([[2.0]]), masses, masses, np.array([4 / 3]))[0, 0, 1, 0]
    assert factor == pytest.approx(float(9 * mpmath.coulombc(1, -zeta) ** 2), rel=1e-9)


@pytest.mark.parametrize("model", ["F3SuR", "S3MuR", "F3W3rd"])
@given(delta=st.floats(0, 0.2), lam=st.floats(0, 3))
def test_the_tree_level_returns_as_alpha_s_in_zeta_vanishes(model, delta, lam):
    point = {"m_X": 700, "delta": delta, "lam": lam, "x": [5, 25, 300], "scenario": "none"}
    tree = sebsf.effective_cross_section(model, **point, sommerfeld=False)["total"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            annihilation_rates, "sommerfeld_factors", lambda table, *rest: sommerfeld_factors(1e9 * table, *rest)
        )
        assert list(sebsf.effective_cross_section(model, **point)["total"]) == pytest.approx(
            list(tree), rel=1e-6, abs=0
        )


def test_exact_colour_meets_the_manuals_weights_at_low_velocity(monkeypatch):
    """Once the p wave has lost its own factor, with which it stays of the order α_s² at any velocity."""
    monkeypatch.setattr(
        annihilation_rates, "sommerfeld_factors", lambda *given: sommerfeld_factors(*given)[:, :, [0, 0]].copy()
    )
    point, weights = (
        {"m_X": 1000, "delta": 0, "lam": 0, "x": 1e6, "scenario": "none"},
        {"Yu Yu~ -> g g": {1: 2 / 7, 8: 5 / 7}},
    )
    exact, manual = (
        sebsf.effective_cross_section("F3SuR", **point, colour_weights=w)["total"][0] for w in ({}, weights)
    )
    assert manual != exact == pytest.approx(manual, rel=1e-4, abs=0)


@pytest.mark.parametrize(("m", "portal"), [(50, 0.01), (60, 0.5), (62.4, 0.001), (63, 0.01), (77, 0.1), (165, 0.1)])
def test_higgs_portal_through_its_resonance_and_thresholds(write, m, portal):
    """σv = 2 λ² v² Γ(h* → SM)/(√s |s − m_h² + i m_h Γ|²), as in Cline et al., arXiv:1306.4710, with λ_hs = λ_H."""
    vev, m_W, x = 246.2206, 79.82436, 20

    def higgs_width(root_s):
        fermions = ((3, 172), (3, 4.7), (3, 1.27), (3, 0.101), (1, 1.777))
        width = sum(c * f**2 * root_s * max(1 - 4 * f**2 / root_s**2, 0) ** 1.5 for c, f in fermions) / (8 * math.pi)
        for count, r in ((2, (m_W / root_s) ** 2), (1, (91.1876 / root_s) ** 2)):
            width += count * root_s**3 * math.sqrt(max(1 - 4 * r, 0)) * (1 - 4 * r + 12 * r**2) / (32 * math.pi)
        return width / vev**2

    total_width = 0.00407 + portal**2 * vev**2 / (32 * math.pi * 125) * math.sqrt(max(1 - 4 * m**2 / 125**2, 0))

    def integrand(root_s):
        s = root_s**2
        sigma_v = 2 * portal**2 * vev**2 * higgs_width(root_s) / root_s / ((s - 125**2) ** 2 + (125 * total_width) ** 2)
        return (
            2 * root_s * s * math.sqrt(s - 4 * m**2) * sigma_v * kve(1, root_s * x / m) * math.exp(x * (2 - root_s / m))
        )

    marks = [125 + sign * 10.0**power for sign in (-1, 1) for power in range(-3, 1)] + [2 * m_W, 182.3752, 344]
    edges = sorted([2 * m, 4.5 * m, *(mark for mark in marks if 2 * m < mark < 4.5 * m)])
    expected = (
        sum(quad(integrand, *ends, epsabs=0, epsrel=1e-6)[0] for ends in pairwise(edges))
        * x
        / (16 * m**5 * kve(2, x) ** 2)
    )
    mediator = {"name": "Y", "field": "uR", "couplings": {"u": 1}}
    model = write("portal.yaml", {"dark_matter": "real_scalar", "higgs_portal": portal, "mediators": [mediator]})
    without_hh = {"X X -> h h": lambda v, tree, point: 0}
    ours = sebsf.effective_cross_section(model, m_X=m, delta=5, lam=0, x=x, sigma=without_hh, radiative=False)["total"][
        0
    ]
    assert ours == pytest.approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize("delta", [0.5, 5])
def test_a_d_wave_stays_accurate_at_any_x(delta):
    """σv = N_c λ⁴ v⁴/(60π m² (1 + r²)⁴) of Giacchino et al., arXiv:1307.6480, where ⟨v⁴⟩ = 60/x²."""
    x = np.array([1e4, 1e6, 1e8])
    ours = sebsf.effective_cross_section("F3SuR", m_X=1000, delta=delta, lam=1, x=x, radiative=False)["total"]
    assert list(ours * x**2) == pytest.approx([3 / (math.pi * 1e6 * (1 + (1 + delta) ** 2) ** 4)] * 3, rel=2e-3, abs=0)

"""Levels, widths and the four schemes."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sebsf
from sebsf.bound_states.dipoles import transition_strengths
from sebsf.bound_states.levels import ColouredPair, bohr_momenta
from sebsf.qcd.strong_coupling import alpha_s, running_table

RUNNING = running_table(0.1184)


def singlet_momenta(running, reduced_mass, n_max):
    """κ of the levels of two triplets, for n = 1 … n_max."""
    return bohr_momenta(running, np.array([float(reduced_mass)]), n_max, np.array([4 / 3])).ravel()


@given(mass=st.floats(10, 1e6), n=st.integers(1, 100))
def test_levels_solve_their_equation(mass, n):
    kappa = singlet_momenta(RUNNING, mass, n)[-1]
    assert kappa == pytest.approx(mass * 4 / 3 * alpha_s(RUNNING, kappa) / n, rel=1e-12)


@pytest.mark.parametrize("x", [30, 3000, 1e5])
def test_the_network_against_a_dense_solve_in_high_precision(x, ladder_of):
    n_max, mu, T, coupling, decay = 6, 500.0, 1000 / x, 0.003, 3e-8
    kappa = singlet_momenta(RUNNING, mu, n_max)
    energy, strengths = kappa**2 / (2 * mu), transition_strengths(kappa[None])[0]
    ladder = ladder_of(ColouredPair((3, -3), is_identical=False), (2 * mu, 2 * mu), n_max, [T])
    capture, ionization = (each.ravel() for each in ladder.capture_and_ionization)
    levels = [(n, ell) for n in range(n_max) for ell in range(n + 1)]
    with mp.workdps(60):
        decays = mp.matrix([decay * kappa[n] ** 3 / math.pi * (ell == 0) for n, ell in levels])
        matrix = mp.diag([decays[i] + ionization[i] for i in range(len(levels))])
        for i, (n, ell) in enumerate(levels):
            for j, (other, L) in enumerate(levels):
                if abs(ell - L) == 1 and n != other:
                    omega = abs(energy[n] - energy[other])
                    strength = strengths[ell, n, other] if ell < L else strengths[L, other, n]
                    rate = (
                        4 / 3 * coupling * omega**3 * strength / (2 * ell + 1) * (1 / mp.expm1(omega / T) + (other < n))
                    )
                    matrix[i, i], matrix[i, j] = matrix[i, i] + rate, -rate
        expected = float(mp.fdot(capture.tolist(), mp.lu_solve(matrix, decays)))
    assert math.exp(
        ladder.with_transitions(n_max, np.array([[[decay]]]), np.array([0]), (coupling,), 0)[0, 0]
    ) == pytest.approx(expected, rel=1e-10, abs=0)


@given(
    model=st.sampled_from(["F3SuR", "S3MuR", "S3M3rd", "F3Wuni"]),
    m_X=st.floats(200, 1e4),
    lam=st.floats(0, 2),
    n=st.integers(1, 12),
    prescription=st.sampled_from(["standard", "sebsf4dm", "bsffast"]),
)
def test_the_order_of_the_schemes(model, m_X, lam, n, prescription):
    """The levels form a resistor network, so 1 ≤ 4 ≤ 2 ≤ 3."""
    point = {"m_X": m_X, "delta": 0, "lam": lam, "n": n, "prescription": prescription, "x": [3, 20, 300, 5000]}
    totals = np.array([sebsf.effective_cross_section(model, **point, scenario=k)["total"] for k in (0, 1, 4, 2, 3)])
    assert (np.diff(totals, axis=0) >= -1e-9 * totals[1:]).all()
    assert (totals[1] > totals[0]).all()


def ground_state_widths(model, states, **settings):
    """Γ_dec/|ψ(0)|² of each tower, read back from ionization equilibrium through the Saha equation."""
    m, T = 1000.0, 10.0
    kappa = singlet_momenta(running_table(0.1182 if settings else 0.1184), m / 2, 1)[0]
    row = sebsf.effective_cross_section(model, m_X=m, delta=0, lam=0, x=m / T, scenario=3, n=1, **settings).iloc[0]
    saha = kappa**3 / math.pi * math.exp(kappa**2 / m / T) / (states**2 * (m * T / (4 * math.pi)) ** 1.5)
    weight = 2 * states**2 / (2 * states + (1 if states == 6 else 2)) ** 2
    return row["bound_singlet"] / weight / saha, row["bound_triplet"] / weight / saha / 3


def test_widths_in_closed_form():
    """Stoponium (Martin, arXiv:0801.0237) and quarkonium (Kühn and Zerwas, Phys. Rep. 167, 321), for m ≫ M_Z."""
    strong, weak = alpha_s(RUNNING, 1000.0), 1 / 127.9 / (1 - 0.2336991)  # hypercharge
    gluons = 4 / 3 * math.pi * strong**2 / 1e6
    with_bosons = gluons * (1 + 9 / 2 * (2 / 3) ** 4 * (weak / strong) ** 2)
    assert ground_state_widths("S3MuR", 3) == pytest.approx((with_bosons, 0), rel=1e-3, abs=0)
    hypercharges = 3 * (6 / 36 + 3 * 4 / 9 + 3 / 9 + 2 / 4 + 1) / 2 + 2 / 4 / 4  # Σ Y² of the fermions, and the Higgs
    triplet = (
        2 * gluons * 5 * (math.pi**2 - 9) * strong / (27 * math.pi) + 4 * math.pi * weak**2 * 4 / 9 * hypercharges / 1e6
    )
    assert ground_state_widths("F3SuR", 6) == pytest.approx((2 * with_bosons, triplet), rel=5e-3, abs=0)
    only_gluons = 8 / 3 * math.pi * alpha_s(running_table(0.1182), 1000.0) ** 2 / 1e6
    assert ground_state_widths("F3SuR", 6, prescription="bsffast") == pytest.approx((only_gluons, 0), rel=1e-6, abs=0)


def test_different_flavours_cannot_decay_without_lambda():
    point = {"m_X": 1000, "delta": 0, "lam": 0, "x": 100}
    one, three = (sebsf.effective_cross_section(model, **point)["bound_singlet"][0] for model in ("S3MuR", "S3Muni"))
    assert three * 20**2 == pytest.approx(3 * one * 8**2, rel=1e-6, abs=0)


def test_ionization_equilibrium_has_an_answer_only_where_the_splitting_exceeds_the_binding():
    binding = singlet_momenta(RUNNING, 502.0, 1)[0] ** 2 / 1004
    above, below = (
        sebsf.relic_density("F3SuR", m_X=1000, delta_m=f * binding, lam=0.1, scenario=3) for f in (0.51, 0.49)
    )
    assert above.omega_h2 > 0
    assert below.omega_h2 is None and below.status.startswith("no_freeze_out")
    table = sebsf.effective_cross_section("F3SuR", m_X=1000, delta=0, lam=0.1, scenario=3, x=[100, 1e6])
    assert list(table["total"].isna()) == [False, True] and table["status"][1].startswith("overflow")

"""Direct detection against tables, closed forms and mpmath; data/README.md gives the tables' origin."""

import math
from pathlib import Path

import mpmath
import pandas as pd
import pytest

import sebsf
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.detection import amplitudes, cross_sections, nucleons
from sebsf.detection.cross_sections import NucleonScattering, coherent_square, spin_square
from sebsf.detection.loops import loops
from sebsf.detection.recognition import couplings_of
from sebsf.models.theory import FERMION, SCALAR, VECTOR
from sebsf.qcd.strong_coupling import running_table

TESTS = Path(__file__).parents[1]
SIGMAS = ("sigma_si_p", "sigma_si_n", "sigma_sd_p", "sigma_sd_n")
QUICK = {"direct_detection": True, "scenario": "none", "sommerfeld": False}


def rows_of(table):
    rows = list(pd.read_csv(TESTS / f"detection/data/{table}.csv").itertuples(index=False))
    return pytest.mark.parametrize("row", rows, ids=["-".join(map(str, row[:3])) for row in rows])


def model_of(row):
    return sebsf.load_model(TESTS / "reference/data" / row.model if row.model.endswith(".yaml") else row.model)


def to_cm2(m_X):
    return (m_X * 0.939 / (m_X + 0.939)) ** 2 / math.pi * 3.893794e-28


@rows_of("cross_sections")
def test_cross_sections_and_their_nulls(row):
    result = sebsf.relic_density(model_of(row), m_X=row.m_X, delta=row.delta, lam=row.lam, **QUICK)
    expected = [getattr(row, name) for name in SIGMAS]
    assert [getattr(result, name) for name in SIGMAS] == [
        None if math.isnan(sigma) else pytest.approx(sigma, rel=0.005, abs=0) for sigma in expected
    ]
    assert (result.sigma_si_xe is None) == math.isnan(row.sigma_si_p)
    assert (result.detection_status != "ok") == any(map(math.isnan, expected))
    assert result.status.startswith(("ok", "divergent"))  # Two light mediators can fuse into Z.


@rows_of("terms")
def test_each_term(row):
    theory = model_of(row).at(row.m_X, row.delta, row.lam, {})
    scattering = NucleonScattering(theory, PRESCRIPTIONS["standard"])
    p, n = scattering.amplitudes(row.lam)
    xenon = cross_sections.on_xenon(p, n)
    ours = {
        "A0_p": p.A_0,
        "A2_p": p.A_2,
        "Ah_p": p.A_h,
        "OT_p": p.O_T,
        "OL_p": p.O_L,
        "B_p": p.B,
        "dipole": p.gamma,
        "A0_n": n.A_0,
        "A2_n": n.A_2,
        "Ah_n": n.A_h,
        "O_n": n.O_T,
        "B_n": n.B,
        "U": cross_sections.error_of_A(xenon),
        "V": p.B_missing,
        "sigma_xe": to_cm2(row.m_X) * coherent_square(xenon),
    }
    if not math.isnan(row.mu):
        couplings = couplings_of(theory)
        (pair,) = couplings.pairs
        m = amplitudes.quark_mass(theory, pair.quark)
        one = amplitudes.PairScattering(theory, couplings, pair, m, running_table(0.1184), runs=True)
        ours |= {"mu": one.mu, "alpha_s": one.alpha_s, "h": one.h, "G": one.loops.G, "T": one.loops.T, "I": one.loops.I}
        ours |= {name: getattr(one.photon_loops, name) for name in ("R_T", "R_L", "Gamma")}
        if pair.quark != "t":
            ours["x_q_p"] = nucleons.momentum_fraction(nucleons.PROTON, pair.quark, one.alpha_s)
    listed = {name: value for name, value in row._asdict().items() if isinstance(value, float) and value == value}
    expected = {name: listed[name] for name in listed.keys() - {"m_X", "delta", "lam"}}
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=0.003, abs=0)
    found = scattering.cross_sections(row.lam)
    assert found.why_null.partition(":")[0] == (row.reason if isinstance(row.reason, str) else "")
    assert found.si_xenon is None or found.si_xenon == pytest.approx(row.sigma_xe, rel=0.003, abs=0)


@rows_of("micromegas")
def test_the_terms_that_micromegas_has(row, monkeypatch):
    def listed_fraction(nucleon, quark, alpha_s):
        return getattr(row, "x_" + (quark if nucleon.charge else {"u": "d", "d": "u"}.get(quark, quark)))

    if row.terms in ("light", "tree"):
        monkeypatch.setattr(amplitudes, "momentum_fraction", listed_fraction)
        monkeypatch.setattr(amplitudes, "ALPHA", 0.0)
    for name in ("PROTON", "NEUTRON") if row.terms == "tree" else ():
        monkeypatch.setattr(amplitudes, name, getattr(nucleons, name)._replace(gluon_mass_fraction=0.0))
    theory = model_of(row).at(row.m_X, row.delta, row.lam, {})
    both = NucleonScattering(theory, PRESCRIPTIONS["sebsf4dm"]).amplitudes(row.lam)
    if kept := {"heavy": "A_0", "portal": "A_h"}.get(row.terms):
        both = [amplitudes.Amplitudes(**{kept: getattr(each, kept)}) for each in both]
    spin = theory.table.particles[theory.table.index["X"]].two_spin / 2
    squares = [*map(coherent_square, both), *(spin * (spin + 1) * spin_square(a.B, 0, nucleons.PROTON) for a in both)]
    ours = [to_cm2(row.m_X) * square for square in squares]
    assert ours == pytest.approx([getattr(row, name) for name in SIGMAS], rel=1e-4, abs=0)
    differs = row.model.startswith("F3V") and row.terms != "tree"
    theirs = pytest.approx([getattr(row, f"{name}_micromegas") for name in SIGMAS], rel=1e-4, abs=0)
    assert (ours == theirs) != differs


@pytest.mark.parametrize(("m_X", "m_Y", "lam"), [(500, 550, 1.0), (20, 3000, 0.3), (1000, 1003, 2.0)])
def test_the_closed_form_of_sigma_sd(m_X, m_Y, lam):
    """σ_SD = (3/16π) μ_N² λ⁴ Δu²/(m_Y² − m_X²)² for S3MuR, from the Fierz transform of the s and u channels."""
    point = {"m_X": m_X, "m_Y": m_Y, "lam": lam, **QUICK}
    result = sebsf.relic_density("S3MuR", **point, prescription="sebsf4dm")
    closed = [3 / 16 * to_cm2(m_X) * lam**4 * spin**2 / (m_Y**2 - m_X**2) ** 2 for spin in (0.842, -0.427)]
    assert [result.sigma_sd_p, result.sigma_sd_n] == pytest.approx(closed, rel=1e-12, abs=0)


@pytest.mark.parametrize(("delta", "factor"), [(0.1, 1.2), (0.02, 1.6), (0.005, 2.1), (30, 1.0)])
def test_h_is_a_choice_of_the_prescription(delta, factor):
    """The factors on σ at 1 TeV were computed for this project, apart from sebsf."""
    table = sebsf.grid("S3MuR", m_X=1000, delta=delta, lam=1, prescription=["standard", "sebsf4dm"], **QUICK)
    for column in ("sigma_si_xe", "sigma_sd_p"):
        assert round(table[column][0] / table[column][1], 1) == factor


def integrals_by_mpmath(two_spin, m_X, m_Y, m):
    """The integrals as docs/direct-detection.md writes them, with the logarithm in K."""
    r, m_Y2, m2 = (mpmath.mpf(mass) ** 2 for mass in (m_X, m_Y, m))
    cuts = [0, *(mpmath.mpf(10) ** power for power in range(-10, 0, 1)), 0.5, 0.9, 0.99, 0.999, 1]

    def Delta(x):
        return (1 - x) * m2 + x * m_Y2 - x * (1 - x) * r

    def integral(function):
        return mpmath.quad(function, cuts, method="gauss-legendre", maxdegree=4)

    def mean(g):
        return integral(lambda x: g(x, 1 - x, x * (1 - x) * r / Delta(x)) * m_Y2 / Delta(x)) / m_Y2

    if two_spin == FERMION:
        R = mean(lambda x, y, w: 2 - 3 * x**2 + 2 * x * (y - x) * w) / 12
        return {
            "G": mean(lambda x, y, w: r * x**2 * (2 * x - 3) / (12 * Delta(x)) - x * w**2 / 6),
            "T": mean(lambda x, y, w: w * (2 - x + 2 * x * w)) / 3,
            "R_T": R,
            "R_L": R,
            "I": mean(lambda x, y, w: y),
            "Gamma": m_X * mean(lambda x, y, w: x * y),
            "higgs_on_mediator": mean(lambda x, y, w: x**2),
            "G_flip": mean(lambda x, y, w: y**2 / (2 * Delta(x)) - (m_Y2 * x**3 + m2 * y**3) / (3 * Delta(x) ** 2)),
        }
    R = mean(lambda x, y, w: (y - x) * (1 + 3 * x * y + x * y * w)) / 3
    if two_spin == SCALAR:
        return {
            "G": -mean(lambda x, y, w: x * y * w * (0.5 + w / 3)),
            "T": 2 * mean(lambda x, y, w: w * (2 + 3 * x * y + 2 * x * y * w)) / 3,
            "R_T": R,
            "R_L": R,
            "I": mean(lambda x, y, w: y**2),
        }
    K, odd = integral(lambda x: (2 * x - 1) * mpmath.log(Delta(x))), mean(lambda x, y, w: x * y * (y - x))
    return {
        "G": -mean(lambda x, y, w: x * y * (1 + w + w**2 / 3)),
        "T": 4 * mean(lambda x, y, w: mpmath.mpf(1) / 3 - x * y + (1 - x * y) * w + x * y * w**2) / 3,
        "R_T": R - odd / 3,
        "R_L": R + K / r,
        "Gamma": (K + r * odd) / m_X,
    }


@pytest.mark.parametrize("two_spin", [FERMION, SCALAR, VECTOR])
@pytest.mark.parametrize("masses", [(800, 800, 4.7), (1e5, 1e5 + 3, 0.3), (10, 1e4, 1.27), (5, 6, 172)])
def test_the_loops_against_mpmath(two_spin, masses):
    with mpmath.workdps(22):
        expected = {name: float(value) for name, value in integrals_by_mpmath(two_spin, *masses).items()}
    ours = loops(two_spin, *masses)._asdict()
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("m_X", "m_Y"), [(100, 150), (1e5, 1e5 + 3), (1, 1e4)])
def test_the_gluon_loop_of_a_massless_quark(m_X, m_Y):
    """For a fermion X it is the sum of the short-distance and the long-distance term of arXiv:1007.2601."""
    D, ours = (m_Y - m_X) * (m_Y + m_X), loops(FERMION, m_X, m_Y, 0).G
    assert ours == pytest.approx(-(m_X**2) / 12 * (1 / (m_Y**2 * D) + 1 / D**2), rel=1e-7, abs=0)

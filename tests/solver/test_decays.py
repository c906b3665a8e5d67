"""`sebsf.decays`, `width_ratio`, and the name of the mediator whose width a result shows."""

import math

import pytest

import sebsf

HBAR_C = 1.973269804e-16  # GeV m, from CODATA 2018


def scalar_width(m_Y, m_X, lam):
    """Γ(Y → X q) for a massless quark, from Σ|M|² = λ² (m_Y² − m_X²) and the phase space of two bodies."""
    return lam**2 * (m_Y**2 - m_X**2) ** 2 / (16 * math.pi * m_Y**3)


def test_each_mediator_is_listed_once_with_the_width_that_results_have():
    point = {"m_X": 500, "delta": 0.3, "lam": 2}
    table, result = sebsf.decays("S3Muni", **point), sebsf.relic_density("S3Muni", **point)
    assert list(table) == ["particle", "width", "c_tau", "final", "branching_ratio"]
    assert list(table["final"]) == ["X u", "X c", "X b W+"] and list(table["branching_ratio"]) == [1, 1, 1]
    assert table["width"][0] == pytest.approx(scalar_width(650, 500, 2), rel=1e-6)
    assert list(table["c_tau"] * table["width"] / HBAR_C) == pytest.approx([1, 1, 1])
    assert result.width_ratio == pytest.approx(table["width"].max() / 650, rel=1e-12)
    # Of mediators of one mass, a result shows the longest-lived.
    assert result.mediator == table["particle"][2] and result.width == pytest.approx(table["width"][2], rel=1e-12)
    assert f"mediator  {result.mediator}: Γ = " in repr(result)


def test_branching_ratios_follow_the_squared_couplings_and_a_heavier_mediator_can_be_the_widest(write):
    mediators = [
        {"name": "Y", "field": "dR", "couplings": {"d": 1, "s": 2}},
        {"name": "H", "field": "uR", "couplings": {"u": 3}, "splitting": 5},
    ]
    model = write("two.yaml", {"dark_matter": "majorana", "mediators": mediators})
    point = {"m_X": 1000, "delta": 0.2, "lam": 0.5}
    table, result = sebsf.decays(model, **point).set_index("final"), sebsf.relic_density(model, **point)
    assert list(table["branching_ratio"][["X s", "X d", "X u"]]) == pytest.approx([0.8, 0.2, 1], rel=1e-5)
    assert result.mediator == "Y" and result.width == pytest.approx(5 * scalar_width(1200, 1000, 0.5), rel=1e-5)
    assert result.width_ratio == pytest.approx(scalar_width(2000, 1000, 1.5) / 2000, rel=1e-6)


def test_an_off_shell_w_shares_the_width_by_colours():
    ratios = sebsf.decays("S3MtR", m_X=500, delta_m=40, lam=1).set_index("final")["branching_ratio"]
    assert ratios.sum() == pytest.approx(1) and ratios["X b e+ nu_e"] == pytest.approx(1 / 9)
    assert ratios["X b u d~"] == pytest.approx(1 / 3)


def test_a_mediator_that_cannot_decay_is_a_null_with_its_reason():
    point = {"m_X": 500, "delta_m": 2, "lam": 1}
    (row,) = sebsf.decays("S3MbR", **point).itertuples()
    assert math.isnan(row.width) and math.isnan(row.branching_ratio) and row.status.startswith("decay_closed")
    result = sebsf.relic_density("S3MbR", **point)
    assert result.width_ratio is None and result.mediator is None and "decay_closed" in result.flags

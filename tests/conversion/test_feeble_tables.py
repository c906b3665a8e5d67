"""Every row of the tables for feeble couplings; data/README.md gives their origin."""

import math
from pathlib import Path

import pandas as pd
import pytest

import sebsf
from sebsf.solver import flags

DATA = Path(__file__).parent / "data"
TREE = {"radiative": False}


def rows_of(table):
    rows = list(pd.read_csv(DATA / f"{table}.csv").itertuples(index=False))
    return pytest.mark.parametrize("row", rows, ids=["-".join(map(str, row[:5])) for row in rows])


@rows_of("species")
def test_an_equation_for_each_species(row):
    point = {"model": row.model, "m_X": row.m_X, "delta_m": row.delta_m, "lam": row.lam, **TREE}
    if row.model.endswith(".yaml"):
        point |= {"model": DATA / row.model, "parameters": {"c": row.c, "k": row.k}}
    assert sebsf.relic_density(**point, conversion=True).omega_h2 == pytest.approx(row.omega_h2, rel=0.03)
    assumed = sebsf.relic_density(**point)
    assert ("out_of_equilibrium" in assumed.flags) == (abs(assumed.omega_h2 / row.omega_h2 - 1) > 0.05)


@rows_of("off_shell_widths")
def test_widths_through_an_off_shell_top(row):
    result = sebsf.relic_density(row.model, m_X=row.m_X, delta_m=row.delta_m, lam=1, scenario="none")
    assert (result.width or 0) == pytest.approx(row.width, rel=0.005, abs=0)
    assert ("decay_closed" in result.flags) == (not row.width)


@rows_of("closed_decay")
def test_a_closed_decay(row):
    point = {"m_X": row.m_X, "delta_m": row.delta_m, "lam": row.lam, "n": 5 if row.delta_m <= 40 else 15, **TREE}
    assert sebsf.relic_density(row.model, **point, conversion=True).omega_h2 == pytest.approx(row.omega_h2, rel=0.05)


@rows_of("freeze_in")
def test_freeze_in_and_super_wimp(row, monkeypatch, own_dipoles):
    warm_masses, warm_mass = [], flags.warm_mass
    monkeypatch.setattr(flags, "warm_mass", lambda *given: warm_masses.append(warm_mass(*given)) or warm_masses[-1])
    result = sebsf.relic_density(row.model, m_X=row.m_X, m_Y=row.m_Y, lam=row.lam, n=row.n, start="empty", **TREE)
    assert (result.status, result.x_f, result.channels, result.conversion) == ("ok", None, {}, True)
    assert result.omega_h2 == pytest.approx(row.omega_h2, rel=0.02)
    assert result.width == pytest.approx(row.width, rel=1e-4, abs=0)
    assert result.omega_h2_freeze_in == pytest.approx(row.from_decays + row.from_scatterings, rel=0.01)
    assert result.omega_h2_freeze_in + result.omega_h2_super_wimp == pytest.approx(result.omega_h2)
    if math.isnan(row.super_wimp):
        assert result.omega_h2_super_wimp < 1e-5 * result.omega_h2
    else:
        assert result.omega_h2_super_wimp == pytest.approx(row.super_wimp, rel=0.03)
    assert ("hadronic_decay" in result.flags) == (row.share_after_qcd > 0.01)
    assert ("warm" in result.flags) == (row.m_wdm_keV < 5.3)
    assert math.isnan(row.m_wdm_keV) or warm_masses == [pytest.approx(row.m_wdm_keV, rel=0.03)]

"""Every row of the independent tables of the prescription `standard`; data/standard/README.md gives their origin."""

import math
from pathlib import Path

import pandas as pd
import pytest

import sebsf

DATA = Path(__file__).parent / "data" / "standard"


def rows_of(table):
    rows = pd.read_csv(DATA / f"{table}.csv").to_dict("records")
    return pytest.mark.parametrize("row", rows, ids=[f"{row['model']}-{place}" for place, row in enumerate(rows)])


def point_of(row):
    model = DATA / row["model"] if row["model"].endswith(".yaml") else row["model"]
    parameters = {} if math.isnan(row.get("lam_H", math.nan)) else {"lam_H": row["lam_H"]}
    given = {key: row[key] for key in ("m_X", "delta", "lam", "n") if key in row}
    return {"model": model, "parameters": parameters, "radiative": False, **given}


@rows_of("bound_states_standard")
def test_bound_states(row, own_dipoles):
    ours = sebsf.effective_cross_section(**point_of(row), x=row["x"]).iloc[0]
    for tower in ("bound_singlet", "bound_triplet"):
        assert ours[tower] == pytest.approx(row[tower], rel=1e-3, abs=0)


@rows_of("network_cold")
def test_the_cold_network(row, own_dipoles):
    ours = sebsf.effective_cross_section(**point_of(row), x=row["x"])["bound_singlet"].item()
    assert ours == pytest.approx(row["bound_singlet"], rel=1e-3, abs=0)


@rows_of("dipoles")
def test_dipoles_at_a_common_coupling(row):
    ours = sebsf.effective_cross_section(**point_of(row), x=row["x"]).iloc[0]
    assert ours["bound_singlet"] + ours["bound_triplet"] == pytest.approx(row["bound"], rel=2e-3, abs=0)


@rows_of("sommerfeld_channels")
def test_the_sommerfeld_effect_in_single_channels(row):
    point = point_of(row) | {"scenario": "none"}
    result = sebsf.relic_density(**point)
    total = sebsf.effective_cross_section(**point, x=result.x_f)["total"].item()
    assert result.channels[row["channel"]] * total == pytest.approx(row["term"], rel=1e-3, abs=0)

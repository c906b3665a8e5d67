"""Every row of the tables of SE+BSF4DM; data/README.md gives their origin."""

from pathlib import Path

import pandas as pd
import pytest

import sebsf

DATA = Path(__file__).parent / "data"


def by_point(table, *more_keys):
    groups = pd.read_csv(DATA / f"{table}.csv").groupby(["model", "m_X", "delta", "lam", *more_keys])
    return pytest.mark.parametrize("rows", [pytest.param(rows, id="-".join(map(str, key))) for key, rows in groups])


def call(function, row, *keys, **settings):
    model = DATA / row["model"] if row["model"].endswith(".yaml") else row["model"]
    return function(model, **{key: row[key] for key in ("m_X", "delta", "lam", *keys)}, **settings)


@by_point("tree_level", "alpha_s", "p_cm")
def test_tree_level(rows):
    ours = call(sebsf.cross_sections, rows.iloc[0], "alpha_s", "p_cm").set_index(["initial", "final"])["sigma"]
    theirs = rows.set_index(["initial", "final"])["sigma"]
    assert ours[theirs.index].to_dict() == pytest.approx(theirs.to_dict(), rel=0.002, abs=0)
    for initial, total in theirs.groupby("initial").sum().items():  # and no channel of ours is spurious
        assert ours[initial].sum() == pytest.approx(total, rel=0.002, abs=0)


@by_point("annihilation", "sommerfeld")
def test_annihilation(rows):
    ours = call(sebsf.effective_cross_section, rows.iloc[0], "sommerfeld", x=rows["x"], prescription="sebsf4dm")
    assert list(ours["annihilation"]) == pytest.approx(list(rows["annihilation"]), rel=0.005, abs=0)


@by_point("bound_states", "scenario", "n")
def test_bound_states(rows):
    ours = call(sebsf.effective_cross_section, rows.iloc[0], "scenario", "n", x=rows["x"], prescription="sebsf4dm")
    assert list(ours["bound_singlet"] + ours["bound_triplet"]) == pytest.approx(list(rows["bound"]), rel=0.015, abs=0)


@by_point("relic")
def test_relic_density(rows):
    for row in rows.to_dict("records"):
        ours = call(sebsf.relic_density, row, "sommerfeld", "scenario", "n", prescription="sebsf4dm")
        assert ours.omega_h2 == pytest.approx(row["omega_h2"], rel=0.015 if row["scenario"] == "none" else 0.025), row
        assert ours.x_f == pytest.approx(row["x_f"], rel=0.03), row

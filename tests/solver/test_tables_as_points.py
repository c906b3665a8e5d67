"""A table of results as the `points` of another grid."""

import pandas as pd
import pytest

import sebsf

PORTAL = {
    "dark_matter": "majorana",
    "parameters": {"y": 1, "n": 1},
    "mediators": [{"name": "Y", "field": "uR", "couplings": {"u": "y"}, "splitting": "n"}],
}
AXES = {
    "delta": {"m_X": [500, 777.7], "delta": [0.013, 0.1], "lam": 0.3, "scenario": ["none", "full"]},
    "delta_m": {"m_X": [333.3, 777.7], "delta_m": [7.1, 20], "lam": 0.3, "prescription": ["standard", "bsffast"]},
    "m_Y, also below m_X": {"m_X": [500, 777.7], "m_Y": [600, 901.3], "lam": 0.3, "direct_detection": True},
    "two starts": {"m_X": 500, "delta": 0.5, "lam": 1e-9, "start": ["equilibrium", "empty"]},
}


@pytest.mark.parametrize("axes", AXES.values(), ids=AXES)
def test_a_table_gives_itself_again(axes, folder):
    table = sebsf.grid(["F3SuR", "S3MuR"], **axes)
    table.to_parquet("table.parquet")
    for points in (table, pd.read_parquet("table.parquet")):
        pd.testing.assert_frame_equal(sebsf.grid(["F3SuR", "S3MuR"], points=points), table, rtol=1e-12, atol=0)


@pytest.mark.parametrize("solved", ["lam", "delta", "m_X"])
def test_a_solution_is_kept_and_a_search_without_one_is_repeated(solved):
    table = sebsf.grid("F3SuR", **{"m_X": 1000, "delta": 0.1, "lam": 0.3, solved: "relic"}, target=[0.12, 1e-11])
    again = sebsf.grid("F3SuR", points=table)
    assert table["status"][0] == "ok" != table["status"][1] and list(again["status"]) == list(table["status"])
    assert again["omega_h2"][0] == pytest.approx(table["omega_h2"][0], rel=1e-12)
    assert list(again["target"].isna()) == [True, False]


def test_parameters_and_a_model_without_lambda(write):
    model = write("portal.yaml", PORTAL)
    table = sebsf.grid(model, m_X=500, delta=0.1, lam=1, parameters={"y": [0.5, 0.3 + 0.4j], "n": 2})
    pd.testing.assert_frame_equal(sebsf.grid(model, points=table), table)
    table = sebsf.grid("F8", m_X=[500, 900], delta=0.1)
    pd.testing.assert_frame_equal(sebsf.grid("F8", points=table), table)


def test_a_table_that_is_ambiguous_is_refused():
    table = sebsf.grid("F3SuR", m_X=500, delta=0.1, lam=1)
    with pytest.raises(ValueError, match="results of F3SuR, which is no model of this grid"):
        sebsf.grid("S3MuR", points=table)
    with pytest.raises(ValueError, match="disagree"):
        sebsf.grid("F3SuR", points=table.assign(m_Y=700.0))
    with pytest.raises(ValueError, match="n is given twice"):
        sebsf.grid("F3SuR", points=table, n=10)


def test_pandas_can_drop_repeated_rows():
    table = sebsf.grid("F3SuR", m_X=500, delta=[1e-4, 0.1], lam=1)
    assert "small_splitting" in table["flags"][0] and table["flags"][1] == []
    pd.testing.assert_frame_equal(pd.concat([table, table]).drop_duplicates(), table)

"""Scans over any two masses, and scans that solve for a model's parameter, from the scan file to the figures."""

import json
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.text import Text

import sebsf
from sebsf.errors import InputError
from sebsf.scans.scan_file import read_scan_file

TABLE = Path("results/s/relic.parquet")
PORTAL = {
    "dark_matter": "real_scalar",
    "higgs_portal": "lam_H",
    "mediators": [{"name": "Y", "field": "uR", "couplings": {"u": 1}}],
    "parameters": {"lam_H": 0.01},
}
SEARCH = {"lam_H": {"relic": [1e-3, 0.3]}}
QUICK = {"scenario": "none", "sommerfeld": False}


@pytest.fixture
def portal(write):
    """The axes of a scan whose heavier point needs a larger coupling than `SEARCH` allows."""
    write("portal.yaml", PORTAL)
    return {"model": "portal.yaml", "m_X": [300, 9000], "delta": 0.5, "lam": 0.1} | QUICK


def assert_table_is_that_of_grid(**axes):
    ours = pd.read_parquet(TABLE)
    pd.testing.assert_frame_equal(ours.assign(flags=ours["flags"].map(list)), sebsf.grid(**axes), check_exact=True)


def default_figures():
    return {figure.name: figure for figure in read_scan_file(Path("scan.yaml")).scans[0].figures}


def test_a_solved_parameter_reaches_the_table_and_the_later_steps(portal, write, write_scan, compute, cli):
    write_scan(**portal, parameters=SEARCH)
    assert compute() == {"relic": 2}
    mixed = {"parameters": {"lam_H": [0.02, SEARCH["lam_H"]]}, "direct_detection": True}
    write_scan(**portal, **mixed)
    assert compute() == {"relic": 2, "detection": 4}
    assert_table_is_that_of_grid(**portal, **mixed)
    _, _, found, failed = pd.read_parquet(TABLE).itertuples()
    there = sebsf.relic_density(**portal | {"m_X": 300}, parameters={"lam_H": found.lam_H}, direct_detection=True)
    assert there.omega_h2 == pytest.approx(0.12, rel=5e-4) and found.sigma_si_p == there.sigma_si_p > 0
    assert pd.isna(failed.lam_H) and failed.status.startswith("overabundant")
    assert failed.detection_status.startswith("no_point")

    write("mine.py", "def both(result):\n    return result.parameters['lam_H'] + result.twice\n")
    write_scan(**portal, parameters=SEARCH, columns={"twice": "2 * lam_H", "thrice": "mine.py:both"})
    assert "relic" not in compute()
    table = pd.read_parquet(TABLE)
    assert table["thrice"][0] == pytest.approx(3 * found.lam_H) and table["thrice_status"][1].startswith("no_point")
    with pytest.raises(ValueError, match="does not hold the range"):
        sebsf.grid("portal.yaml", points=table.loc[:, :"lam_H"])
    table.loc[1:, :"lam_H"].to_parquet("unsolved.parquet")
    write("again.yaml", {"scans": {"t": {"model": "portal.yaml", "points": "unsolved.parquet"}}})
    with pytest.raises(InputError, match="does not hold the range"):
        read_scan_file(Path("again.yaml"))


def test_another_range_is_another_point_and_compare_matches_the_rows(portal, write_scan, compute, cli):
    write_scan(**portal, parameters=SEARCH)
    compute()
    write_scan(**portal, parameters={"lam_H": {"relic": [1e-3, 9]}})
    assert compute() == {"relic": 2}
    found = json.loads(cli("compare results/s/previous results/s --json").out)
    assert found["rows"] == {"in_both": 2, "only_in": [0, 0]}
    assert found["columns"]["lam_H"]["changes"] == {"null to a number": 1}


def test_every_table_of_one_point_is_at_the_solution(portal, write_scan, compute):
    write_scan(**portal | {"m_X": 300}, parameters=SEARCH, x=[20], figures="default")
    compute()
    (solution,) = pd.read_parquet(TABLE)["lam_H"]
    tables = {path.stem: pd.read_parquet(path) for path in TABLE.parent.glob("*.parquet")}
    assert len(tables) == 4 and all(set(table["lam_H"]) == {solution} for table in tables.values())
    expected = sebsf.effective_cross_section(**portal | {"m_X": 300}, parameters={"lam_H": solution}, x=20)
    assert tables["effective_cross_section"]["total"][0] == expected["total"][0]


def test_the_figures_show_the_solved_parameter(portal, write_scan, compute, cli):
    write_scan(**portal | {"m_X": [300, 500, 9000], "lam": [0.1, 0.3, 0.5]}, parameters=SEARCH, figures="default")
    assert list(default_figures()) == ["lam_H_vs_m_X", "lam_H_vs_lambda", "map_m_X_lambda"]
    compute()
    cli("plot scan.yaml")
    assert len(pd.read_csv("results/s/figures/map_m_X_lambda.csv")["lam_H"].dropna()) == 6
    assert sebsf.plot(pd.read_parquet(TABLE), x="m_X", lines="lambda").get_ylabel() == "lam_H"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"parameters": {"lam_H": "relic"}}, "give the lowest and the highest value"),
        ({"parameters": {"lam_H": {"relic": [3, 1]}}}, "give the lowest and the highest value"),
        ({"parameters": {"lam_H": {"relic": 3}}}, "give the lowest and the highest value"),
        ({"parameters": SEARCH, "lam": "relic"}, "Only one can be solved for"),
        ({"parameters": {"lam_h2": SEARCH["lam_H"]}}, "no parameter 'lam_h2'"),
    ],
)
def test_a_bad_search_is_refused(portal, write_scan, keys, message):
    with pytest.raises(InputError, match=message):
        read_scan_file(write_scan(**portal | keys))
    with pytest.raises(ValueError, match=message):
        sebsf.grid(**portal | keys)


@pytest.mark.parametrize(
    ("masses", "drawn"),
    [
        ({"m_Y": [90, 600, 900, 2000], "delta_m": [50, 100, 200]}, ("m_Y", "delta_m")),
        ({"m_Y": [300, 600, 900], "delta": [0.1, 0.2, 0.4]}, ("m_Y", "delta_m")),
        ({"delta_m": [50, 100, 200], "delta": [0, 0.1, 0.2, 0.4]}, ("delta_m", "delta")),
    ],
)
def test_a_plane_over_two_masses_without_m_X(masses, drawn, write_scan, compute, cli):
    axes = {"model": "F3SuR", "m_X": None, "delta": None, "lam": "relic", "lambda_max": 1.5} | QUICK | masses
    write_scan(**axes, figures="plane")
    assert default_figures()["plane"].drawn == drawn
    compute()
    assert_table_is_that_of_grid(**axes)
    table = pd.read_parquet(TABLE)
    assert table["lam"].max() <= 1.5 and table["status"].str.contains("which is `lambda_max`").any()
    axes_drawn = sebsf.plot(table)
    words = [text.get_text().replace("\n", " ") for text in axes_drawn.figure.findobj(Text)]  # on it, or in its legend
    assert r"overabundant for $\lambda$ < 1.5" in words
    assert axes_drawn.get_xlabel().startswith({"m_Y": "$m_Y$", "delta_m": r"$\Delta m$"}[drawn[0]])
    if table["m_X"].notna().all():
        assert sebsf.plot(table, x="m_X", y="m_Y").get_xlim() == pytest.approx((300 / 1.4, 900 / 1.1))
    else:
        with pytest.raises(InputError, match="no m_X fits some of the points"):
            sebsf.plot(table, x="m_X", y="m_Y")

    table.to_csv("list.csv", index=False)
    write_scan(model="F3SuR", m_X=None, delta=None, lam=None, points="list.csv")
    compute()
    columns = ["m_X", "m_Y", "delta", "lam", "omega_h2"]
    pd.testing.assert_frame_equal(pd.read_parquet(TABLE)[columns], table[columns], rtol=1e-9)

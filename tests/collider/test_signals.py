"""What each kind of search sees, the statuses, the setting `lhc`, and the cards for SModelS."""

import json
import math
import re
from pathlib import Path

import pandas as pd
import pytest

import sebsf
from sebsf.errors import InputWarning

TESTS = Path(__file__).parents[1]
POINT = {"m_X": 500, "m_Y": 800, "lam": 1.0}
SIGNALS = ["signal_jets", "signal_bottom", "signal_top", "signal_stable"]


def result_of(model, lhc=13, **changes):
    return sebsf.relic_density(model, **POINT | changes, scenario="none", lhc=lhc)


def blocks_of(result):
    result.write_card("point.slha", format="slha")
    found = re.findall(
        r"^XSECTION (\S+) 2212 2212 2 (\S+) (\S+)\n(?: +0){6} (\S+) ", Path("point.slha").read_text(), re.M
    )
    assert {float(energy) for energy, *_ in found} <= {1000 * result.lhc}
    return {(int(first), int(second)): float(sigma) for _, first, second, sigma in found}


def test_a_prompt_mediator_with_one_decay_gives_all_its_pairs_to_one_search():
    result = result_of("S3MuR")
    assert result.signal_jets == pytest.approx(result.sigma_lhc_pair + result.sigma_lhc_same_sign)
    assert result.signal_jets_qcd == pytest.approx(result.sigma_lhc_qcd)
    assert (result.signal_bottom, result.signal_top, result.signal_stable, result.lhc_status) == (0, 0, None, "ok")
    assert "(jets)" in str(result) and "(top)" not in str(result)


def test_each_member_of_a_pair_brings_its_branching_ratio():
    model = TESTS / "reference/data/mixed.yaml"  # Y1 decays into c and t, and Y2 is far heavier.
    decays = sebsf.decays(model, **POINT).query("particle == 'Y1'").set_index("final")["branching_ratio"]
    result, one_scalar = result_of(model), result_of("S3McR").sigma_lhc_qcd
    assert result.signal_jets_qcd == pytest.approx(decays["X c"] ** 2 * one_scalar)
    assert result.signal_top_qcd == pytest.approx(decays["X t"] ** 2 * one_scalar)
    assert result.sigma_lhc_qcd == pytest.approx(one_scalar + result_of("S3McR", m_Y=1250).sigma_lhc_qcd)


@pytest.mark.parametrize(("splitting", "counted"), [(1.02, 2), (1.03, 1)])
def test_mediators_count_within_one_per_cent_of_the_lightest(write, splitting, counted):
    mediators = [{"name": "A", "field": "uR", "couplings": {"u": 1}}]
    mediators.append({"name": "B", "field": "dR", "couplings": {"d": 1}, "splitting": splitting})
    result = result_of(write("two.yaml", {"dark_matter": "dirac", "mediators": mediators}))
    assert round(result.signal_jets_qcd / result_of("S3DuR").sigma_lhc_qcd) == counted


def test_the_mass_for_a_limit_is_that_of_the_lightest_coloured_state():
    result = result_of(TESTS / "colour/bino_gluino_squark.yaml", m_Y=550)  # The gluino has twice the splitting.
    assert result.lhc_m_Y == pytest.approx(600)


def test_qcd_alone_has_no_exchange_of_a_gluino():
    result = result_of(TESTS / "colour/bino_gluino_squark.yaml", m_Y=550)
    apart = result_of("F8", m_Y=600).sigma_lhc_qcd + result_of("S3", m_Y=700).sigma_lhc_qcd
    assert result.sigma_lhc_qcd == pytest.approx(apart)


@pytest.mark.parametrize(
    ("c_tau", "with_a_value", "status"),
    [(0.9e-4, "signal_bottom", "ok"), (1.1e-4, None, "lifetime"), (9, None, "lifetime"), (11, "signal_stable", "ok")],
)
def test_the_lifetime_decides_which_search_applies(c_tau, with_a_value, status):
    result = result_of("S3MbR", lam=math.sqrt(result_of("S3MbR").c_tau / c_tau))
    assert result.lhc_status.partition(":")[0] == status
    assert [name for name in ("signal_bottom", "signal_stable") if getattr(result, name) is not None] == (
        [with_a_value] if with_a_value else []
    )
    if with_a_value == "signal_stable":
        assert result.signal_stable_qcd == pytest.approx(math.exp(-2 * 12 / c_tau) * result.sigma_lhc_qcd)


@pytest.mark.parametrize(("model", "m_Y"), [("F8", 800), ("S3MbR", 504), ("S3Muni", 504)])
def test_without_a_decay_there_is_no_signal_and_no_block_in_the_card(folder, model, m_Y):
    result = result_of(model, m_Y=m_Y)
    assert result.lhc_status.startswith("lifetime_unknown") and result.sigma_lhc_pair > 0
    assert [getattr(result, name) for name in SIGNALS] == [None] * 4
    with pytest.warns(InputWarning, match="width"):
        assert blocks_of(result) == {}
    assert "no XSECTION, since its status is lifetime_unknown" in Path("point.slha").read_text()


@pytest.mark.parametrize(("model", "m_Y"), [("S3MuR", 99), ("S3MuR", 2501), ("F8", 499)])
def test_outside_the_tables_all_is_null(model, m_Y):
    result = result_of(model, m_X=50, m_Y=m_Y)
    assert "outside:" in result.lhc_status and "outside" in str(result)
    assert [result.sigma_lhc_qcd, result.sigma_lhc_associated, result.signal_jets, result.signal_top] == [None] * 4


def test_a_card_has_a_block_for_each_pair_of_codes(folder):
    result = result_of("S3MuR", lhc=13.6)
    blocks, X, Y = blocks_of(result), 52, 2000002
    assert blocks.keys() == {(-Y, Y), (Y, Y), (-Y, -Y), (X, Y), (-Y, X)}
    assert blocks[-Y, Y] == pytest.approx(result.sigma_lhc_pair)
    assert blocks[Y, Y] + blocks[-Y, -Y] == pytest.approx(result.sigma_lhc_same_sign)
    assert blocks[X, Y] + blocks[-Y, X] == pytest.approx(result.sigma_lhc_associated)
    assert blocks[Y, Y] > 10 * blocks[-Y, -Y]  # The proton has valence quarks, and Y has the charge of u.
    result_of("S3MuR", lhc=None).write_card("point.slha")
    assert "XSECTION" not in Path("point.slha").read_text()


def test_a_heavier_state_without_a_decay_is_left_out_of_the_card(write):
    model = {"dark_matter": "dirac", "mediators": [{"name": "Y", "field": "uR", "couplings": {"u": 1}}]}
    result = result_of(write("two.yaml", model | {"partners": [{"name": "G", "type": "F8", "splitting": 2}]}))
    with pytest.warns(InputWarning, match="width"):
        assert {abs(code) for pair in blocks_of(result) for code in pair} == {57, 2000002}


def test_no_row_depends_on_its_neighbours():
    axes = {"m_Y": [800, 900], "lam": [1e-7, 1.0], "lhc": [None, 13, 13.6]}
    table = sebsf.grid("F3S1st", m_X=500, **axes, scenario="none")
    for row in table.itertuples():
        alone = result_of("F3S1st", None if math.isnan(row.lhc) else row.lhc, m_Y=row.m_Y, lam=row.lam)
        for name in ("sigma_lhc_pair", "signal_jets", "lhc_status"):
            assert getattr(alone, name) == (None if pd.isna(getattr(row, name)) else getattr(row, name))
    assert table["sigma_lhc_pair"].nunique() == 8


@pytest.mark.parametrize("value", [True, 14, 13000, "thirteen"])
def test_another_energy_is_refused(value):
    with pytest.raises(ValueError, match=r"lhc must be 13 or 13\.6 \(in TeV\), or none"):
        result_of("S3MuR", lhc=value)


def test_the_command_line_and_the_citations(cli):
    printed = json.loads(cli("point S3MuR --m-x 500 --m-y 800 --lam 1 --lhc 13.6TeV --json").out)
    assert (printed["lhc"], printed["signal_jets"]) == (13.6, result_of("S3MuR", 13.6).signal_jets)
    assert "1510.03865" in result_of("S3MuR").bibtex() and "1510.03865" not in result_of("S3MuR", None).bibtex()

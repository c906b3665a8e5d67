"""Cards as a keyword, an option and an axis, and the cards that are written."""

import json
import math
import shutil
from pathlib import Path

import pandas as pd
import pytest

import sebsf
from sebsf.errors import InputError, InputWarning
from sebsf.models.cards import read_card

POINT = {"m_X": 700, "delta": 0.08, "lam": 0.45}
NO_COORDINATES = {"m_X": None, "delta": None, "lam": None}
TABLE = "results/s/relic.parquet"


def spectrum(m_Y):
    return f"BLOCK MASS\n 2000002 {m_Y}\n"


def branchings(path, code):
    """Map the products of each decay to its ratio."""
    lines = Path(path).read_text().split(f"DECAY {code}")[1].split("DECAY")[0].split("BLOCK")[0].splitlines()[1:]
    rows = [line.partition("#")[0].split() for line in lines]
    return {tuple(map(int, row[2:])): float(row[0]) for row in rows}


def test_the_keyword_and_the_option(ufo, write, cli):
    cards = [str(write("a.slha", spectrum(850)).name), str(write("a.par", "lamS3u1x1 0.5").name)]
    result = sebsf.relic_density(ufo, card=cards)
    assert result.omega_h2 == pytest.approx(sebsf.relic_density("S3MuR", m_X=800, m_Y=850, lam=0.5).omega_h2, rel=1e-8)
    printed = json.loads(cli("point toy --card a.slha --card a.par --json").out)
    assert (printed["omega_h2"], printed["card"]) == (result.omega_h2, "a.slha + a.par")
    table = sebsf.grid(ufo, cards="*.slha", n=[1, 5])
    assert (table.card.tolist(), table.omega_h2[1]) == (["a.slha + a.par"] * 2, result.omega_h2)
    with pytest.raises(InputError, match="takes no card"):
        sebsf.relic_density("S3MuR", card="a.slha", **POINT)


def test_a_scan_over_cards_resumes_and_its_folder_is_enough(ufo, write, write_scan, compute, cli):
    for number, m_Y in enumerate((700, 850, 900)):  # With the first, the mediator is lighter than X.
        write(f"spectra/{number}.slha", spectrum(m_Y))
    write_scan(model=ufo, cards="spectra/*.slha", **NO_COORDINATES)
    assert compute() == {"relic": 3}
    table = pd.read_parquet(TABLE)
    assert table.card.tolist() == [f"spectra/{number}.slha" for number in range(3)]
    assert table.status[0].startswith("invalid")
    assert table.m_Y[1:].tolist() == pytest.approx([850, 900])
    write("spectra/1.slha", "# Only a comment is new.\n" + spectrum(850))
    assert compute() == {}
    write("spectra/2.slha", spectrum(950))
    assert compute() == {"relic": 1}
    table = pd.read_parquet(TABLE)
    shutil.rmtree("spectra")
    shutil.move(ufo, "moved")
    assert compute(scan_file="results/s/scan.yaml") == {}
    assert cli("card results/s").out.split() == ["cards/row_1.dat", "cards/row_2.dat"]
    assert sebsf.relic_density("moved", card="cards/row_2.dat").omega_h2 == pytest.approx(table.omega_h2[2], rel=1e-9)
    assert "--force" in cli("card results/s", code=2).err
    assert "no row 3" in cli("card results/s - --row 3", code=2).err


@pytest.mark.parametrize(("model", "card_format"), [("S3MuR", "dmsimpt"), ("F3SuR", "slha")])
def test_a_written_card_reads_back(ufo, model, card_format):
    result = sebsf.relic_density(model, **POINT)
    result.write_card("card.dat", format=card_format)
    assert sebsf.relic_density(ufo, card="card.dat").omega_h2 == pytest.approx(result.omega_h2, rel=1e-8)
    X, Y = (52, 2000002) if model == "S3MuR" else (51, 5920002)
    assert read_card(Path("card.dat")).width(Y) == pytest.approx(result.width)
    assert branchings("card.dat", Y) == {(X, 2): 1}
    assert f"BLOCK QNUMBERS {Y} # Yu\n  1 2 # 3 times the charge\n" in Path("card.dat").read_text()


def test_a_ufo_with_ties_and_a_portal_reads_back(new_ufo, write):
    ufo = new_ufo()
    ufo.vertex("Xm Xm H", "1", PL="0.1*complex(0,1)", PR="0.1*complex(0,1)")
    ties = {"MXm": "m_X", "MYS3u1": "m_Y", "lamS3u1x1": "2*lambda"}
    model = write("model.yaml", {"ufo": ufo.write("toy"), "parameters": ties})
    result = sebsf.relic_density(model, m_X=60, delta=5, lam=0.1)
    result.write_card("card.dat")
    into_X = 0.1**2 * 125 * (1 - (120 / 125) ** 2) ** 1.5 / (16 * math.pi)  # It is y² m β³/16π for a Majorana pair.
    assert read_card(Path("card.dat")).width(25) == pytest.approx(0.00407 + into_X)
    assert sebsf.relic_density("toy", card="card.dat").omega_h2 == pytest.approx(result.omega_h2, rel=1e-8)
    write("model.yaml", {"ufo": "toy", "parameters": ties | {"lamS3u1x1": "lambda"}})
    with pytest.raises(InputError, match="has changed"):
        result.write_card("card.dat")


@pytest.mark.parametrize(
    ("delta_m", "products", "ratio"), [(200, (6,), 1), (120, (5, 24), 1), (40, (5, -11, 12), 1 / 9)]
)
def test_the_decays_of_a_top_partner(folder, delta_m, products, ratio):
    sebsf.relic_density("S3MtR", m_X=500, delta_m=delta_m, lam=1).write_card("card.slha", format="slha")
    assert branchings("card.slha", 2000006)[52, *products] == pytest.approx(ratio)


def test_a_parameter_that_was_not_found_has_no_card(ufo):
    result = sebsf.solve(ufo, unknown="lamS3u1x1", between=(0.1, 0.2), target=50)
    with pytest.raises(InputError, match="not found"):
        result.write_card("card.dat")


def test_what_dmsimpt_cannot_hold_is_written_as_slha_only(folder):
    result = sebsf.relic_density("F8", m_X=2000, delta=0.02)
    with pytest.raises(InputError, match=r'has partners\. Use the format "slha"'):
        result.write_card("card.dat")
    with pytest.warns(InputWarning, match=r"width of \w+ \(9000001\) is unknown"):
        result.write_card("card.dat", format="slha")
    assert "# WARNING: the width of" in Path("card.dat").read_text()
    assert read_card(Path("card.dat")).value("MASS", 9000001) == pytest.approx(2040)
    with pytest.raises(InputError, match="not found"):
        sebsf.solve("F3SuR", m_X=100, delta=0.001).write_card("card.dat")


def test_a_cards_heading_has_the_flags_and_the_setting_for_smodels(folder, cli):
    table = sebsf.grid("S3MbR", m_X=500, delta_m=[2, 50], lam=0.5)  # The first is below the threshold of the b quark.
    table.to_parquet("t.parquet")
    assert cli("card t.parquet").err.count("is unknown") == 1
    closed, prompt = (Path(f"cards/row_{row}.dat").read_text() for row in (0, 1))
    assert "decay_closed" in closed.partition("BLOCK")[0] and "WARNING" in closed and "WARNING" not in prompt
    assert "leave `model` out of [particles]" in prompt


def test_a_table_that_pandas_saved_gives_cards_citations_and_csv(ufo, cli):
    table = sebsf.grid(ufo, parameters={"MYS3u1": [850, 900]})
    table.iloc[::-1].to_parquet("t.parquet")
    assert "as it is now" in cli("card t.parquet").err
    assert read_card(Path("cards/row_0.dat")).value("MASS", 2000002) == 900
    entries = cli("cite t.parquet").out
    assert f"Version {sebsf.__version__}" in entries.partition("@article")[0]
    assert entries.count("@article") == entries.count("  doi = ") and "10.1016/j.cpc.2017.11.014" in entries
    assert cli("export t.parquet t.csv").err == ""
    assert pd.read_csv("t.csv").omega_h2.tolist() == pytest.approx(table.omega_h2[::-1].tolist(), rel=1e-15)
    for suffix in ("yaml", "json", "h5", "xlsx"):
        assert "is CSV" in cli(f"export t.parquet t.{suffix}").err
    table.drop(columns=["n", "lam"]).to_parquet("short.parquet")
    assert "needs: n." in cli("cite short.parquet", code=2).err
    assert "needs: lam, n." in cli("card short.parquet", code=2).err
    assert "damaged" in cli("cite t.csv", code=2).err


def test_bad_cards_of_a_scan_are_rows_with_their_reasons(ufo, write, write_scan, compute):
    reasons = {
        "BLOCK SPINFO\n 1 Generator\n 4 # no EWSB\n" + spectrum(850): "invalid: 'no EWSB'",
        "BLOCK SPINFO\n 1 Generator\nBLOCK MINPAR\n 1 100\n": "generator has failed",
        "": "holds no values",
        "\0\0\0\1\1\0": "not a text file",
        spectrum("NaN"): "line 2",
        "BLOCK MASS\n 1000022 100\n": "no new particle of this model",
    }
    for number, text in enumerate([*reasons, spectrum(850)]):
        write(f"spectra/{number}.slha", text)
    write_scan(model=ufo, cards="spectra/*.slha", **NO_COORDINATES)
    assert (compute(), compute()) == ({"relic": 7}, {})
    for table in (pd.read_parquet(TABLE), sebsf.grid(ufo, cards="spectra/*.slha")):
        for status, reason in zip(table.status[:6], reasons.values(), strict=True):
            assert status.startswith("invalid: ") and reason in status
        assert table.omega_h2.isna().tolist() == [True] * 6 + [False]
    write("spectra/0.slha", spectrum(900))
    assert compute() == {"relic": 1}
    for cards, message in (("spectra/[12].slha", "generator has failed"), (["spectra/6.slha", "typo"], "no file")):
        write_scan(model=ufo, cards=cards, **NO_COORDINATES)
        with pytest.raises(InputError, match=message):
            compute()


def test_a_run_has_kept_columns_and_the_rows_of_refused_cards(ufo, write, write_scan, shell):
    write("spectra/good.slha", spectrum(850))
    write("spectra/invalid.slha", "BLOCK SPINFO\n 4 no EWSB\n" + spectrum(900))
    write("list.csv", "name,MXm,logL,weight\na,780,-1.5,1\nb,800,-2.5,1\n")
    figure = {"kind": "scatter", "x": "MXm", "y": "omega_h2", "colour": "logL", "name": "f"}
    keys = {"points": "list.csv", "keep": ["name", "logL"], "ignore": "weight", "figures": [figure]}
    write_scan(model=ufo, cards="spectra/*.slha", scenario="none", **keys, **NO_COORDINATES)
    shell("run", "scan.yaml")
    table = pd.read_parquet(TABLE)
    assert (table.name.tolist(), table.logL.tolist()) == (["a", "b"] * 2, [-1.5, -2.5] * 2)
    assert table.m_X[:2].tolist() == [780, 800] and table.omega_h2.isna().tolist() == [False, False, True, True]
    assert all("invalid: 'no EWSB'" in status for status in table.status[2:])
    write("list.csv", "name,MXm,logL,weight\na,780,-7,1\nb,800,-2.5,1\n")
    shell("run", "scan.yaml")
    assert pd.read_parquet(TABLE).logL.tolist() == [-7, -2.5] * 2
    assert -7 in pd.read_csv("results/s/figures/f.csv").logL.tolist()

"""Lists of points with units outside their titles, with columns of other programs, and with columns to keep."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from sebsf.errors import InputError

ROWS = "m_X,delta,lambda\n1.5,5,0.3\n"
TABLE = "results/s/relic.parquet"
LISTED = {"points": "list.csv", "m_X": None, "lam": None}


@pytest.mark.parametrize(
    "above", ["# m_X [TeV], delta [%], lambda", "# delta (%)  m_X/TeV", "TeV,%,", "# [TeV] , [%] , [-]\n# by me"]
)
def test_units_above_the_titles_count(points_in, above):
    assert points_in(f"{above}\n{ROWS}") == {"m_X": [1500], "delta": [0.05], "lambda": [0.3]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# All masses are in TeV.\n" + ROWS, "line 1 says 'TeV', but the title m_X has no unit"),
        ("# masses in units of 100 GeV\n" + ROWS, "says 'units of 100 GeV', but the title m_X"),
        ("# mXTeV\n" + ROWS, "says 'TeV', but the title m_X"),
        ("# splitting: %\n" + ROWS, "the title delta has no unit"),
        ("# delta x 100\n" + ROWS, "the title delta has no unit"),
        ("Splittings in percent\n" + ROWS, "the title delta has no unit"),
        (ROWS + "# lambda in units of 1e-3\n", "line 3 says 'units of 1e-3', but the title lambda"),
        ("# lambda [1e-3]\n" + ROWS, "the title lambda has no unit"),
        ("m_X,delta,lambda\n1.5,0.05,0.3 # TeV\n", "line 2 says 'TeV'"),
        ("# m_X [TeV]\nm_X [GeV],delta,lambda\n1.5,5,0.3\n", "another unit, TeV"),
    ],
)
def test_a_unit_that_only_a_remark_names_is_refused(points_in, text, message):
    with pytest.raises(InputError, match=message):
        points_in(text)


@pytest.mark.parametrize(
    "text",
    [
        "# For the LHC at 13 TeV, with TeV-scale masses and 95% CL\nm_X,delta,lambda\n1500,0.05,0.3\n",
        "# A 100 x 100 grid of m_X and delta, good to 5 percent\nm_X,delta,lambda\n1500,0.05,0.3\n",
        "%,,\n# m_X (of the dark matter)\nm_X,delta,lambda\n1500,0.05,0.3\n",
        "# masses in TeV\nm_X [TeV],delta,lambda\n1.5,0.05,0.3\n",
        "# masses in TeV\nm_X,delta,lambda\n1.5 TeV,0.05,0.3\n",
    ],
)
def test_a_remark_that_changes_no_number_is_skipped(points_in, text):
    assert points_in(text)["m_X"] == [1500]


@pytest.mark.parametrize(
    "text",
    [
        "# [01] : run\n# [02] : mass#1000022\n# [03] : hmix#1\n# [04] : Omegah^2\n# [05] : x_f\n# [06] : sigmaN_SI_p\n"
        "\n\n\n1\t5.00e+02\t5.50e+02\t1.2e-01\t25\t1e-45\t\n2\t6.00e+02\t6.50e+02\t1.4e-01\t25\t1e-45\t\n",
        "#run_name   mass#1000022   HMIX#1   cross\n"
        "run_01   5.0e+02   5.5e+02   1e-3\nrun_02   6.0e+02   6.5e+02   1e-4\n",
    ],
)
def test_a_scan_of_maddm_or_madgraph(points_in, write, text):
    bino = Path(shutil.copytree(Path(__file__).parents[1] / "models" / "bino", "bino"))
    write("bino/func1.mdl", (bino / "func1.mdl").read_text().replace("MNE1  |", "%"))
    write("bino/vars1.mdl", (bino / "vars1.mdl").read_text() + "MNE1|100|\n")
    keys = {"model": "bino", "card": write("card.slha", "BLOCK MASS\n 2000002 700\nBLOCK NMIX\n 1 1 1\n").name}
    assert points_in(text, **keys) == {"parameters.MNE1": [500, 600], "parameters.mu": [550, 650]}
    with pytest.raises(InputError, match="mass#1000022 is an input"):
        points_in(text, keep="mass#1000022", **keys)
    with pytest.raises(InputError, match=r"mass#52 is MASS 52 of a card.*`ignore`"):
        points_in(text.replace("1000022", "52"), **keys)
    assert points_in(text.replace("1000022", "52"), ignore="mass#52", **keys) == {"parameters.mu": [550, 650]}


@pytest.mark.parametrize("heading", ["# MX [TeV], MY [TeV]\nMX,MY", "MX,MY\nTeV,TeV", "TeV,TeV\nMX,MY"])
def test_units_beside_the_titles_count_for_a_models_parameters(points_in, heading):
    toy = str(Path(__file__).parents[1] / "models" / "toy")
    assert points_in(f"{heading}\n1.5,1.6\n", model=toy) == {"parameters.MX": [1500], "parameters.MY": [1600]}


def test_kept_columns_reach_the_table_and_an_edit_computes_nothing(write, write_scan, compute):
    rows = "name;weight;m_X;logL;lambda;step;chi2\n=best fit;1;500;-1,5;0,1;7;x\n007;2;900;;0,2;8;y\n"
    write("list.csv", rows + "=best fit;3;500;-1,5;0,1;7;z\n")
    keys = LISTED | {"delta": [0.05, 0.1], "model": ["F3SuR", "S3MuR"], "scenario": "none"}
    write_scan(keep=["name", "logL"], ignore=["weight", "step", "chi2"], **keys)
    assert compute() == {"relic": 8}
    table = pd.read_parquet(TABLE)
    assert set(zip(table.m_X, table.name, table.logL.fillna(0), strict=True)) == {
        (500, "=best fit", -1.5),
        (900, "007", 0),
    }
    write("list.csv", rows.replace("007", "edge"))
    assert compute() == {} and set(pd.read_parquet(TABLE).name) == {"=best fit", "edge"}
    write_scan(keep=["name", "step"], ignore=["weight", "logL", "chi2"], **keys)
    assert compute() == {}
    renewed = pd.read_parquet(TABLE)
    assert renewed.step.tolist() == [7 if m_X == 500 else 8 for m_X in renewed.m_X] and renewed.step.dtype == "int64"
    assert "logL" not in renewed and renewed.omega_h2.equals(table.omega_h2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "'logL' is not a known column.*`keep`.*`ignore`"),
        ({"keep": "logl2"}, "keep: it has no column 'logl2'. Did you mean 'logL'"),
        ({"ignore": ["logL", "weight"]}, "ignore: it has no column 'weight'"),
        ({"keep": "Omega_h2"}, "the results have a column omega_h2 already"),
        ({"keep": "logL"}, "line 2 and line 3 are the same point.*differ in logL"),
        ({"keep": "mX", "ignore": "logL"}, "the column m_X is an input"),
        ({"keep": {"a": "b"}}, "keep needs titles"),
    ],
)
def test_keep_and_ignore_are_checked(points_in, keys, message):
    with pytest.raises(InputError, match=message):
        points_in("m_X,delta,lambda,logL\n500,0.1,1,-3\n500,0.1,1,-4\n", **keys)


def test_a_row_of_sums_is_no_point(points_in):
    with pytest.raises(InputError, match="line 4 is labelled 'Total'"):
        points_in("name,m_X,delta,lambda\na,500,0.1,1\nb,600,0.1,1\nTotal,1100,0.2,2\n")


def test_keep_needs_a_list(write_scan, compute):
    write_scan(keep="name")
    with pytest.raises(InputError, match="Give one as `points`"):
        compute()

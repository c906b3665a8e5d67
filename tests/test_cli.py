import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

import sebsf
from sebsf.models.named import NAMED
from sebsf.results import FLAGS

POINT = "F3SuR --m-x 1TeV --delta 0.01 --lam 0.01"
MODEL = "{dark_matter: majorana, parameters: {y: 1}, mediators: [{name: Y, field: dR, couplings: {b: y}}]}"


def test_point_and_solve_give_what_python_gives(cli, write):
    printed = json.loads(cli(f"point {POINT} --scenario no-transition --n 2 --no-sommerfeld --json").out)
    expected = sebsf.relic_density("F3SuR", m_X=1000, delta=0.01, lam=0.01, scenario=1, n=2, sommerfeld=False)
    assert (printed["omega_h2"], printed["status"], printed["channels"]) == (expected.omega_h2, "ok", expected.channels)
    write("m.yaml", MODEL)
    printed = json.loads(cli("solve m.yaml --m-x 1000 --delta-m 100 --for lambda -p y=2j --json").out)
    assert 2 * printed["lam"] == pytest.approx(sebsf.solve("S3MbR", m_X=1000, delta=0.1).lam, rel=1e-4)


def test_flags_are_explained_and_a_null_has_its_own_exit_code(cli):
    assert FLAGS["shallow_levels"].message in cli(f"point {POINT} --n 15").out
    printed = json.loads(cli("solve F3SuR --m-x 500 --delta 0.01 --json", code=3).out)
    assert printed["lam"] is None and printed["status"].startswith("underabundant")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("point F3SuX --m-x 1000 --delta 0.1 --lam 1", "Did you mean 'F3SuR'"),
        ("point F3SuR --m-x 1000 --delta 0,1 --lam 1", "ambiguous"),
        ("point F3SuR --m-x 1000 --delta 0.1", "lam is missing"),
        (f"point {POINT} -p y", "NAME=VALUE"),
        (f"solve {POINT}", "what you solve for"),
        ("status absent.yaml", "is not there"),
        ("run absent.yaml", "no scan file"),
        ("export absent.parquet", "not a table of sebsf"),
        ("plot .", "Give the scan file"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(cli, arguments, message):
    error = cli(arguments, code=2).err
    assert message in error and error.count("\n") == 1


def test_init_never_overwrites(cli):
    cli("init")
    assert json.loads(cli("status scan.yaml --json").out) == {"my-scan": {"points": 96, "done": 0, "failed": 0}}
    Path("scan.yaml").write_text("mine")
    cli("init", code=2)
    assert Path("scan.yaml").read_text() == "mine"


def test_models_version_and_help(cli):
    assert set(NAMED) <= set(cli("models").out.split()) and len(NAMED) == 60
    assert "Yt, Yb" in cli("models F3W3rd").out
    assert cli("--version").out == f"sebsf {sebsf.__version__}\n"
    for command in (
        "",
        "point",
        "solve",
        "init",
        "run",
        "status",
        "plot",
        "export",
        "card",
        "cite",
        "models",
        "schema",
    ):
        assert "Example" in cli(f"{command} --help").out
    script = "import sys, sebsf.cli; assert not {'numpy', 'numba', 'snakemake'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_export_keeps_text_from_being_a_formula(cli, write, write_scan, compute):
    write("=1+1.yaml", MODEL)
    write_scan(model="=1+1.yaml", m_X=[20, 500], lam=4, delta=0)
    compute()
    cli("export results/s out.csv")
    _, null, valued = Path("out.csv").read_text(encoding="utf-8-sig").splitlines()
    assert null.startswith("'=1+1.yaml,20.0") and ",,," in null and "small_splitting large_coupling" in valued
    cli("export results/s out.csv", code=2)
    assert "2308.01336" in cli("cite results/s").out


def test_export_gives_plain_utf8_on_request_and_on_standard_output(cli, write, write_scan, compute):
    write("ü.yaml", MODEL)
    write_scan(model="ü.yaml")
    compute()
    cli("export results/s plain.csv --plain")
    with Path("plain.csv").open(encoding="utf-8") as file:
        assert [row["model"] for row in csv.DictReader(file)] == ["ü.yaml"] * 4
    assert cli("export results/s -").out == Path("plain.csv").read_text(encoding="utf-8")
    assert not Path("-").exists()

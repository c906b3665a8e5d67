"""Figures after the run: edited in their folder, shown in a notebook, and handed on as curves and to HEPData."""

import json
import shutil
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hepdata_validator.full_submission_validator import FullSubmissionValidator
from jupyter_client.manager import start_new_kernel

import sebsf
from sebsf.commands.tables import plot
from sebsf.errors import InputError

ROOT = Path(__file__).parents[2]
STORED = Path("results/stored")


@pytest.fixture
def stored(folder):
    """Copies the folder of an earlier release, without the files beside it."""
    return lambda version: shutil.copytree(ROOT / f"tests/stored/format-{version}" / STORED, STORED)


def assert_hepdata_accepts(directory):
    validator = FullSubmissionValidator(autoload_remote_schemas=False)
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):  # The validator closes no file.
        assert validator.validate(directory=directory), validator.get_messages()


def edit(path, **keys):
    document = yaml.safe_load(path.read_text())
    next(iter(document["scans"].values())).update(keys)
    path.write_text(yaml.safe_dump(document))


@pytest.mark.parametrize(("version", "at"), [(1, {"lambda": 1}), (2, {"m_Y": 900})])
def test_an_edited_figure_is_drawn_from_the_folder_of_an_earlier_release(stored, write, version, at):
    copy = stored(version) / "scan.yaml"
    original, table = copy.read_text(), (STORED / "relic.parquet").read_bytes()
    write(STORED / "mine.csv", "500 20\n900 30\n")
    edit(copy, figures=[{"kind": "line", "x": "m_X", "y": "x_f", "at": at, "name": "new", "overlays": "mine.csv"}])
    plot(STORED)
    curves, rows = (pd.read_csv(STORED / f"figures/new.{suffix}") for suffix in ("curves.csv", "csv"))
    assert list(curves) == ["curve", "piece", "x", "y"] and (STORED / "relic.parquet").read_bytes() == table
    assert (
        curves.query("curve == 'x_f'")[["x", "y"]].to_numpy().tolist()
        == rows[["m_X", "x_f"]].dropna().to_numpy().tolist()
    )
    assert curves.query("curve == 'mine'")["y"].tolist() == [20, 30]
    copy.write_text(original)
    plot(STORED)
    assert len(list(STORED.glob("figures/*.pdf"))) == 4 and not (STORED / "figures/new.pdf").exists()
    edit(copy, figures=[{"kind": "line", "x": "m_X", "at": {"n": 9}}])
    with pytest.raises(InputError, match=r"scan\.yaml: figures: entry 1: at: the scan has no n = 9"):
        plot(STORED)


def test_a_folder_keeps_its_limits_and_overlays_when_python_changes_its_title(stored, words):
    usual, titled = sebsf.plot(stored(2)), sebsf.plot(STORED, title="mine")
    assert [axes.figure.texts[0].get_text() for axes in (usual, titled)] == ["A stored plane", "mine"]
    assert words(usual) == words(titled) and "curve" in words(titled)
    for axes in (titled, sebsf.plot(STORED, x="m_Y", y="m_X")):
        assert any("limit" in word for word in words(axes))
    assert not any("limit" in word for word in words(sebsf.plot(STORED, limits=[])))
    assert sebsf.plot(STORED, name="sigma_si_xe_vs_m_X").get_ylabel().endswith("[cm²]")


def test_the_example_draws_its_curves_and_edits_of_it_compute_no_relic_density(folder, compute, cli):
    shutil.copytree(ROOT / "config/examples", folder, dirs_exist_ok=True)
    scan = Path("constraints.yaml")
    edit(scan, m_X=[200, 330, 550, 900, 1500], delta=[0.3, 0.5, 0.9, 1.5, 2.5], scenario="none", sommerfeld=False)
    assert compute(scan_file=scan)["relic"] == 25

    def drawn():
        plot(scan)
        return pd.read_csv("results/constraints/figures/plane.curves.csv")

    curves = drawn()
    labels = {
        "made-up SI",
        "made-up SD",
        "made-up dijets",
        "made-up",
        "made-up recast",
        r"$\Gamma_Y/m_Y$ > 10%",
        "λ = 2",
    }
    assert labels < set(curves["curve"])
    m_X, delta = curves.query("curve == 'made-up recast'")[["x", "y"]].to_numpy().T
    assert (900 / (m_X * (1 + delta))) ** 6 * (delta / (1 + delta)) ** 2 == pytest.approx(1, rel=0.15)

    function = Path("made_up_recast.py")
    function.write_text(function.read_text().replace("return float(", "return 3 * float("))
    (step,) = compute(scan_file=scan)
    assert step.startswith("column") and drawn().query("curve == 'made-up recast'")["x"].max() > 1.1 * m_X.max()
    scan.write_text(scan.read_text().replace("label: made-up recast", "label: '=renamed'"))
    assert not compute(scan_file=scan) and "'=renamed" in set(drawn()["curve"])

    cli("export results/constraints out --format hepdata")
    assert_hepdata_accepts("out")
    (entry,) = (each for each in yaml.safe_load_all(Path("out/submission.yaml").read_text()) if "up SD" in str(each))
    table = yaml.safe_load(Path("out", entry["data_file"]).read_text())
    exported = [[each["value"] for each in table[key][0]["values"]] for key in table]
    assert np.transpose(exported) == pytest.approx(curves.query("curve == 'made-up SD'")[["x", "y"]].to_numpy())
    assert table["independent_variables"][0]["header"] == {"name": "m_X", "units": "GeV"}
    assert "--force" in cli("export results/constraints out --format hepdata", code=2).err


@pytest.mark.parametrize("version", [1, 2])
def test_the_folders_of_earlier_releases_pass_hepdatas_validator(stored, cli, version):
    cli(f"export {stored(version)} out --format hepdata")
    assert_hepdata_accepts("out")


def test_a_jupyter_kernel_shows_the_figure_once(plane, write, folder, monkeypatch):
    plane().to_parquet("table.parquet")
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    write("kernels/test/kernel.json", json.dumps({"argv": command, "display_name": "test", "language": "python"}))
    for name in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    manager, client = start_new_kernel(startup_timeout=300, kernel_name="test")
    try:
        for cell in (
            "import pandas, sebsf; table = pandas.read_parquet('table.parquet'); sebsf.plot(table)",
            "sebsf.plot(table);",
        ):
            messages = []
            reply = client.execute_interactive(cell, output_hook=messages.append, timeout=300)
            assert reply["content"]["status"] == "ok"
            assert sum("image/png" in message["content"].get("data", {}) for message in messages) == 1
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)

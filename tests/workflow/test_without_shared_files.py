"""A cluster whose jobs see none of the user's files: each starts in an empty folder, and has only what it is sent."""

import os
import sys
from pathlib import Path

import pandas as pd
import pytest

import sebsf

MODEL = "{dark_matter: majorana, mediators: [{name: Y, field: dR, couplings: {b: 1}}]}"
FUNCTION = """\
import os, pathlib

def extra(T, point):
    with open(os.environ["CALLS"], "a") as log:
        print(point.m_X, pathlib.Path(__file__).is_relative_to(os.environ["PROJECT"]), file=log)
    return float(pathlib.Path(__file__).with_name("size.txt").read_text())
"""
SUBMIT = """\
#!/bin/sh
node=$(mktemp -d "$NODES/job.XXXXXX")
echo running > "$node.state"
(cd "$node" && sh "$1" && echo success > "$node.end" || echo failed > "$node.end"; mv "$node.end" "$node.state") > "$node.out" 2>&1 &
echo "$node.state"
"""  # noqa: E501


@pytest.fixture
def run_remotely(folder, write, shell):
    write("submit", SUBMIT).chmod(0o755)
    (folder / "nodes").mkdir()
    options = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", str(folder / "submit"), "--jobs", "2"]
    options += [
        "--cluster-generic-status-cmd",
        "cat",
        "--shared-fs-usage",
        "none",
        "--seconds-between-status-checks",
        "1",
    ]
    options += ["--default-storage-provider", "fs", "--default-storage-prefix", str(folder / "storage")]
    places = {"CALLS": folder / "calls.log", "PROJECT": folder / "project", "NODES": folder / "nodes"}
    environment = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    environment = os.environ | environment | {name: str(path) for name, path in places.items()}
    return lambda: shell("run", "scan.yaml", *options, cwd=folder / "project", env=environment, timeout=300).stderr


def test_a_users_model_and_function_travel_and_only_new_points_are_computed(folder, write, run_remotely):
    write("project/models/m.yaml", MODEL)
    write("project/code/mine.py", FUNCTION)
    write("project/code/size.txt", "1e-9")
    scan = {"model": str(folder / "project/models/m.yaml"), "delta": 0.1, "lambda": 1, "radiative": False}
    scan |= {"extra_sigma_v": "code/mine.py:extra", "direct_detection": True, "figures": [{"kind": "line", "x": "m_X"}]}

    for masses, new in (([500, 700], {500, 700}), ([500, 600, 700], {600})):
        write("calls.log", "")
        write("project/scan.yaml", {"scans": {"s": scan | {"m_X": masses}}})
        assert f"({len(new)} new)" in run_remotely()
        assert set(Path("calls.log").read_text().splitlines()) == {f"{mass}.0 False" for mass in new}

    table = pd.read_parquet("storage/results/s/relic.parquet")
    own = {"extra_sigma_v": lambda T, point: 1e-9, "radiative": False, "direct_detection": True}
    expected = sebsf.grid(scan["model"], m_X=masses, delta=0.1, lam=1, **own)
    pd.testing.assert_frame_equal(table.assign(flags=table["flags"].map(list)), expected, check_exact=True)
    assert len(pd.read_parquet("storage/results/s/previous/relic.parquet")) == 2
    assert Path("storage/results/s/figures/omega_vs_m_X.pdf").exists()
    assert "nothing to be done" in run_remotely()

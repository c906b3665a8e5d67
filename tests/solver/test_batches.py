"""No result depends, in any bit, on the other points in its batch, nor on the process that computes it."""

import os
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import sebsf
from sebsf.errors import InputWarning
from sebsf.inputs.settings import SETTINGS
from sebsf.solver import tasks

# These masses lie around the Higgs resonance and the top's threshold, and their timelines differ in length.
MASSES = {"m_X": [1, 30, 62.4, 160, 1000, 3e4], "delta": [0, 0.003, 0.1, 1.5, 100]}
FEW_MASSES = {"m_X": [150, 2000], "delta": [0.002, 0.2]}
GRIDS = {
    "thresholds and nulls": ("S3MtR", MASSES | {"lam": 0.01, "T_end": [1e-3, 200]}),
    "schemes": ("S3M3rd", FEW_MASSES | {"lam": [1e-6, 0.5], "scenario": range(5), "n": [1, 12]}),
    "prescriptions": ("F3SuR", FEW_MASSES | {"lam": 1, "prescription": ["sebsf4dm", "bsffast"], "refine": 2}),
    "many levels": ("F3SuR", FEW_MASSES | {"lam": 0.1, "n": [3, 41]}),
    "octets": ("F8", FEW_MASSES | {"scenario": [2, 4], "uncertainty": True}),
    "conversion": ("S3MbR", FEW_MASSES | {"lam": [3e-7, 0.5], "conversion": [False, True]}),
    "freeze-in": ("S3MuR", {"m_X": [1e-3, 100], "m_Y": [500, 1e4], "lam": [1e-12, 1e-9], "start": "empty"}),
    "bands": ("S3Muni", FEW_MASSES | {"lam": [0.3, "relic"], "uncertainty": True, "direct_detection": True}),
    "search for δ": ("F3SuR", {"m_X": [100, 1000, 1e4], "delta": "relic", "lam": [0.01, 1]}),
    "search for m_X": ("F3SuR", {"m_X": "relic", "delta": [0.01, 0.3], "lam": [0.01, 1]}),
}


def assert_same(table, other):
    pd.testing.assert_frame_equal(table, other, check_exact=True)


def one_by_one(model, axes, table):
    """Compute each row of a grid by itself."""
    many = {name: list(values) for name, values in axes.items() if isinstance(values, list | range)}
    order = [name for name in SETTINGS if name in many]
    rows = pd.MultiIndex.from_product([pd.Index(many[name], dtype=object) for name in order])
    assert len(rows) == len(table)
    return pd.concat(
        [sebsf.grid(model, **axes | dict(zip(order, row, strict=True))) for row in rows], ignore_index=True
    )


@pytest.mark.parametrize(("model", "axes"), GRIDS.values(), ids=GRIDS)
def test_each_row_of_a_grid_is_what_its_point_gives_alone(model, axes, monkeypatch):
    table = sebsf.grid(model, **axes)
    assert table["omega_h2"].nunique() > 3
    assert_same(table, one_by_one(model, axes, table))
    monkeypatch.setattr(tasks, "_MOST_MASS_POINTS", 3)
    assert_same(table, sebsf.grid(model, **axes))


def test_the_order_of_the_points_does_not_matter():
    rng = np.random.default_rng(1)
    points = pd.DataFrame({"m_X": 10 ** rng.uniform(1.5, 4, 70), "delta": 10 ** rng.uniform(-4, 0.5, 70)})
    points["lam"] = 10 ** rng.uniform(-3, 0.5, 70)
    table, shuffled = sebsf.grid("F3W3rd", points=points), points.sample(frac=1, random_state=2)
    assert_same(table.loc[shuffled.index].reset_index(drop=True), sebsf.grid("F3W3rd", points=shuffled))
    for row, point in zip(table.to_dict("records"), points.to_dict("records"), strict=True):
        if row["status"] == "ok":
            alone = sebsf.relic_density("F3W3rd", **point)
            assert (alone.omega_h2, alone.x_f, alone.flags) == (row["omega_h2"], row["x_f"], row["flags"])


def test_a_point_that_fails_leaves_the_others_as_they_are():
    def extra(T, point):
        return 1e-10 / (point.m_X != 700)

    table = sebsf.grid("F3SuR", m_X=[500, 700, 900], delta=0.1, lam=0.1, radiative=True, extra_sigma_v=extra)
    others = sebsf.grid("F3SuR", m_X=[500, 900], delta=0.1, lam=0.1, radiative=True, extra_sigma_v=extra)
    assert table["status"][1].startswith("failed: ZeroDivisionError")
    assert_same(table.drop(index=1).reset_index(drop=True), others)


def test_workers_give_the_same_table_with_a_closure():
    strength = 1e-10
    axes = {"m_X": [80, 300, 1000], "m_Y": [200, 1050], "lam": [0.1, "relic"], "direct_detection": True}
    axes |= {"radiative": True, "extra_sigma_v": lambda T, point: strength * point.lam}
    table = sebsf.grid(["F3SuR", "S3MtR"], **axes)
    assert table["status"].str.partition(":")[0].nunique() > 2
    assert_same(table, sebsf.grid(["F3SuR", "S3MtR"], **axes, workers=2))


# Neither program guards its call with `if __name__ == "__main__"`. Each point leaves a file named after its process.
PROGRAM = """\
import os, pathlib, time, sebsf
def extra(T, point):
    pathlib.Path(f"{os.getpid()}.process").touch()
    deadline = time.monotonic() + 60
    while os.getpid() != parent and len(list(pathlib.Path().glob("*.process"))) < 3 and time.monotonic() < deadline:
        time.sleep(0.05)
    return 1e-10
parent = os.getpid()
def table(workers):
    return sebsf.grid("F3SuR", m_X=[500, 700, 900, 1100], delta=0.1, lam=0.1, extra_sigma_v=extra, workers=workers)
"""
SCRIPT = PROGRAM + 'assert table(2).equals(table(1))\nopen("done", "x").close()\n'
SNAKEFILE = PROGRAM + 'rule grid:\n    output: touch("done")\n    run:\n        assert table(2).equals(table(1))\n'


@pytest.mark.parametrize(
    ("name", "text", "arguments"),
    [
        ("script.py", SCRIPT, ["script.py"]),
        ("cell.py", SCRIPT, ["-c", "exec(open('cell.py').read())"]),  # As in a notebook, `__main__` has no file.
        ("Snakefile", SNAKEFILE, ["-m", "snakemake", "--cores", "2"]),
    ],
    ids=["script", "notebook", "snakemake"],
)
def test_workers_start_from_any_program(write, folder, name, text, arguments):
    write(name, text)
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert done.returncode == 0 and (folder / "done").exists(), done.stderr
    assert len(list(folder.glob("*.process"))) == 3
    assert "count them twice" in done.stderr  # A warning finds its way out of a `run:` block too.


def test_a_function_that_differs_in_the_workers_is_pointed_out():
    here = os.getpid()
    point = {"m_X": 500, "delta": 0.1, "lam": 0.1, "radiative": True}
    with pytest.warns(InputWarning, match="behaves differently"):
        sebsf.grid("F3SuR", **point, extra_sigma_v=lambda T, point: 1e-9 * (os.getpid() == here), workers=2)


def test_what_workers_cannot_do_is_refused():
    point, lock = {"m_X": 500, "delta": 0.1, "lam": 0.1, "radiative": True}, threading.Lock()
    with pytest.raises(ValueError, match="cannot be sent to another process"):
        sebsf.grid("F3SuR", **point, extra_sigma_v=lambda T, point: lock.locked(), workers=2)
    for workers in (0, -1, 1.5, "all"):
        with pytest.raises(ValueError, match="workers must be"):
            sebsf.grid("F3SuR", **point, workers=workers)

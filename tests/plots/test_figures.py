"""Figures come from the tables alone, whole or partial."""

import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.figure
import pandas as pd
import pytest

from sebsf.commands.tables import plot

FIGURES = Path("results/s/figures")
MODEL = "{dark_matter: majorana, parameters: {x: 1}, mediators: [{name: Y, field: dR, couplings: {b: x}}]}"


def names(folder=FIGURES):
    return {
        path.stem
        for path in folder.glob("*.png")
        if path.with_suffix(".pdf").exists() and path.with_suffix(".csv").exists()
    }


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"m_X": 500, "lam": 1, "x": [10, 100]}, {"schemes", "yield", "channels"}),
        ({"m_X": 30, "lam": 1, "x": [10, 100]}, {"schemes", "yield", "channels"}),  # no values at all
        (
            {"m_X": 500, "lam": 1, "scenario": 3, "delta": [0, 0.1], "x": [10, 1e6]},
            {"rates_by_delta", "omega_vs_delta"},
        ),
        (
            {"m_X": [30, 300, 3000], "delta": [0, 0.01, 0.1], "lam": 4},
            {"omega_vs_m_X", "omega_vs_delta", "map_m_X_delta"},
        ),
        (
            {"m_X": [300, 900, 3000], "delta": [0.01, 0.1, 1], "lam": "relic"},
            {"lambda_vs_m_X", "lambda_vs_delta", "plane"},
        ),
        ({"delta": "relic", "lam": 0.1, "sommerfeld": [True, False]}, {"delta_vs_m_X", "delta_vs_sommerfeld"}),
        ({"model": "$m_{$.yaml", "m_X": 500, "lam": 1, "parameters": {"x": [1, "2j"]}}, {"omega_vs_x"}),
        ({"model": ["F3SuR", "$m_{$.yaml"], "lam": 1}, {"omega_vs_m_X_F3SuR", "omega_vs_m_X_2", "omega_vs_model"}),
        ({"m_X": None, "lam": None, "points": "points.csv"}, {"omega_vs_m_X", "omega_vs_lambda"}),
    ],
)
def test_the_default_figures_follow_the_axes(write, write_scan, compute, keys, expected):
    write("$m_{$.yaml", MODEL)
    write("points.csv", "m_X,lambda\n500,1\n700,0.5\n")
    write_scan(**keys, figures=None)
    compute()
    plot(Path("scan.yaml"))
    assert names() == expected
    assert all(len(pd.read_csv(FIGURES / f"{name}.csv")) for name in expected)


def test_a_map_over_n_and_a_parameter_with_the_name_of_an_axis(write, write_scan, compute):
    write("m.yaml", MODEL.replace("x: 1", "n: 1").replace("b: x", "b: n"))
    figures = ["default", {"kind": "map", "x": "n", "y": "parameters.n", "name": "both"}]
    write_scan(model="m.yaml", m_X=500, lam=1, n=[1, 2], parameters={"n": [1, 2]}, figures=figures)
    compute()
    plot(Path("scan.yaml"))
    assert names() == {"omega_vs_n", "omega_vs_n_", "both"} and len(pd.read_csv(FIGURES / "both.csv")) == 4


def test_a_listed_figure_shows_the_rows_that_it_names_and_the_same_bytes_again(write_scan, compute):
    figure = {"kind": "line", "x": "m_X", "lines": "n", "at": {"λ": 0.1}, "name": "mine"}
    write_scan(n=[1, 2], scenario=["none", "full"], figures=[figure])
    compute()
    plot(Path("scan.yaml"))
    rows = pd.read_csv(FIGURES / "mine.csv")
    assert len(rows) == 4 and set(zip(rows["lam"], rows["scenario"], strict=True)) == {(0.1, "full")}
    first = {path: path.read_bytes() for path in FIGURES.iterdir()}
    Path("matplotlibrc").write_text("lines.linewidth: 9\nfont.size: 30\n")
    shutil.rmtree("results/s/shards")
    script = "import sys, pathlib, sebsf.commands.tables as t; t.plot(pathlib.Path('results/s'))"
    script += "; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert {path: path.read_bytes() for path in FIGURES.iterdir()} == first


@pytest.mark.parametrize("done", [[], [300], [300, 600]])
def test_a_partial_scan_says_that_it_is(write_scan, compute, monkeypatch, done):
    keys = {"delta": [0.01, 0.05, 0.2], "lam": [1, "relic"], "x": [10, 100]}
    if done:
        write_scan(**keys, m_X=done)
        compute()
    map_ = {"kind": "map", "x": "m_X", "y": "delta", "at": {"lambda": 1}}
    write_scan(**keys, m_X=[300, 600, 900], figures=["plane", "schemes", "yield", map_, {"kind": "line", "x": "m_X"}])
    written, text = [], matplotlib.figure.Figure.text
    monkeypatch.setattr(matplotlib.figure.Figure, "text", lambda *a, **k: written.append(a[3]) or text(*a, **k))
    plot(Path("scan.yaml"))
    assert written.count(f"PARTIAL: {6 * len(done)} of 18 points") == len(names(Path("results/s/partial/figures"))) == 5

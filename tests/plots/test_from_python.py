"""`sebsf.plot` draws any table, onto a user's own axes."""

import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import sebsf
from sebsf.scans.scan_file import read_scan_file

QUICK = {"scenario": "none", "sommerfeld": False}
POINT = {"m_X": 500, "delta": 0.05, "lam": 0.5} | QUICK
STORED = Path(__file__).parents[1] / "stored/format-1/results/stored"


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_importing_sebsf_leaves_matplotlib_alone():
    subprocess.run([sys.executable, "-c", "import sys, sebsf; assert 'matplotlib' not in sys.modules"], check=True)


def test_it_keeps_to_the_axes_and_the_style_that_it_is_given(plane):
    left, right = Figure().subplots(1, 2)
    right.plot([300, 900], [10, 10], label="mine")
    with matplotlib.rc_context({"font.size": 17}):
        before = dict(matplotlib.rcParams)
        assert sebsf.plot(plane(), ax=right) is right and dict(matplotlib.rcParams) == before
    assert not left.has_data() and not right.figure.legends and right.title.get_fontsize() > 14
    assert [text.get_text() for text in right.get_legend().get_texts()][:2] == [
        "mine",
        r"$\Omega h^2$ = 0.120 as $\lambda\to0$",
    ]


@pytest.mark.parametrize(
    ("axes", "plotted"),
    [
        ({"delta": 0.2, "lam": 1}, "omega_h2"),
        ({"delta": 0.2, "lam": "relic"}, "lam"),
        ({"delta": "relic", "lam": 0.1}, "delta"),
    ],
)
def test_a_grid_shows_what_was_solved_for_also_after_a_trip_through_csv(folder, ax, axes, plotted):
    table = sebsf.grid("F3SuR", m_X=[500, 700, 900], **axes, **QUICK)
    table.assign(flags=table["flags"].str.join(" ")).to_csv("grid.csv", index=False)
    for each in (table, pd.read_csv("grid.csv")):
        assert sebsf.plot(each, ax=ax).lines[0].get_xydata() == pytest.approx(table[["m_X", plotted]].to_numpy())
        ax.clear()


def test_other_axes_are_held_and_the_title_says_where(ax):
    table = sebsf.grid("F3SuR", m_X=[500, 900], delta=[0.01, 0.02, 0.03], lam=[0.1, 1], **QUICK)
    sebsf.plot(table, ax=ax, x="m_X", y="x_f", at={"lam": 0.1})
    assert list(ax.lines[0].get_ydata()) == list(table.query("lam == 0.1 and delta == 0.02")["x_f"])
    assert r"$\delta$ = 0.02, $\lambda$ = 0.1" in ax.get_title()


def test_a_filtered_table_with_a_column_of_the_users(plane, ax):
    rows = plane(model="S3MuR").query("lam > 0.01").assign(mine=lambda rows: rows["m_X"] / 100)
    sebsf.plot(rows, ax=ax, x="m_X", y="delta_m", colour="mine")
    assert ax.texts and all(
        text.get_position()[0] / 100 == pytest.approx(float(text.get_text()), 0.01) for text in ax.texts
    )


def test_samples_are_scattered(ax, write_scan):
    points = pd.DataFrame(np.random.default_rng(1).uniform([400, 0.01, 0.1], [900, 0.1, 1], (9, 3)))
    table = sebsf.grid("F3SuR", points=points.set_axis(["m_X", "delta", "lambda"], axis=1), **QUICK)
    (markers,) = sebsf.plot(table, ax=ax, x="m_Y", y="lambda").collections
    assert markers.get_offsets().tolist() == table[["m_Y", "lam"]].to_numpy().tolist()
    assert list(markers.get_array()) == list(table["omega_h2"])
    drawn = {"from": 0.1, "to": 1, "sample": True}
    (scan,) = read_scan_file(write_scan(m_X=500, delta=drawn, lam=drawn, samples=8, figures=None)).scans
    assert [figure.name for figure in scan.figures] == ["omega_vs_delta", "omega_vs_lambda", "scatter_delta_lambda"]


@pytest.mark.parametrize(
    ("function", "keys", "column"),
    [("yields", {}, "Y"), ("effective_cross_section", {"x": [10, 100]}, "total"), ("cross_sections", {"p_cm": 30}, "")],
)
def test_the_tables_of_one_point(ax, function, keys, column):
    table = getattr(sebsf, function)("F3SuR", **POINT, **keys)
    sebsf.plot(table, ax=ax)
    if column:
        assert list(ax.lines[0].get_ydata()) == list(table[column])
    else:
        assert ax.patches[0].get_width() == pytest.approx(100 * table["sigma"].max() / table["sigma"].sum())


@pytest.mark.parametrize("table", ["", "effective_cross_section.parquet", "yields.parquet", "channels.parquet"])
def test_the_tables_of_the_first_release(ax, table):
    assert sebsf.plot(STORED / table, ax=ax).has_data()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "yield"}, "table yields"),
        ({"x": "mass"}, "not a known axis"),
        ({"tilte": ""}, "'title'"),
        ({"ax": 1}, "Axes"),
    ],
)
def test_bad_keywords_are_refused(plane, keys, message):
    with pytest.raises(ValueError, match=message):
        sebsf.plot(plane(), **keys)

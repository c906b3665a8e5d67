"""What the figures show: their axes, cells, contours and marks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh

from sebsf.errors import InputError
from sebsf.figure_specs.figures import Figure
from sebsf.inputs.settings import DEFAULTS, SETTINGS
from sebsf.plots import labels
from sebsf.plots.bands import BAND_STYLE
from sebsf.plots.drawing import draw
from sebsf.plots.selection import as_frame, rows_of
from sebsf.plots.sheet import Hatching
from sebsf.scans.scan_file import read_scan_file

ONLY_ADD_COLUMNS = ("uncertainty", "direct_detection", "indirect_detection", "lhc")
QUICK = {"scenario": "none", "sommerfeld": False}


@pytest.fixture
def drawn(write_scan, compute):
    """Computes a scan, and returns the axes of each of its figures."""

    def axes_of(*figures, **keys):
        path = write_scan(**QUICK | keys, figures=list(figures))
        compute()
        table = Path("results/s/relic.parquet")
        figures = read_scan_file(path).scans[0].figures
        return [draw(as_frame(rows_of(figure, table), figure), figure) for figure in figures]

    return axes_of


def meshes(axes):
    return [artist for artist in axes.collections if isinstance(artist, QuadMesh)]


def legend(axes):
    return [text.get_text() for each in axes.figure.legends for text in each.get_texts()]


def table(**columns):
    return pd.DataFrame({"status": "ok", "flags": "", **columns})


def test_a_grid_of_both_masses_is_blank_where_the_mediator_is_lighter(drawn):
    masses = {"m_X": [400, 600, 800], "m_Y": [500, 700, 900], "delta": None, "lam": [1, "relic"]}
    map_, line, plane = drawn(
        {"kind": "map", "x": "m_X", "y": "m_Y", "at": {"lambda": 1}, "cells": True},
        {"kind": "line", "x": "m_Y", "at": {"m_X": 600, "lambda": 1}},
        {"kind": "plane", "cells": True},
        **masses,
    )
    for axes in (map_, plane):
        assert axes.get_ylabel() == "$m_Y$ [GeV]" and "invalid" not in legend(axes)
        is_coloured = np.any([~np.ma.getmaskarray(mesh.get_array()) for mesh in meshes(axes)], axis=0)
        assert is_coloured.tolist() == np.tri(3, dtype=bool).tolist()
    assert list(line.lines[0].get_xdata()) == [700, 900]
    assert not any("not drawn" in text.get_text() for text in line.figure.texts)


@pytest.mark.parametrize(("key", "values"), [("delta", [0.02, 0.04, 0.06]), ("delta_m", [10, 20, 30])])
def test_the_mediator_mass_is_an_axis_where_the_splitting_is_scanned(drawn, key, values):
    by_splitting, by_mass, map_ = drawn(
        {"kind": "line", "x": "m_Y", "lines": "m_X", "name": "a"},
        {"kind": "line", "x": "m_Y", "at": {key: values[1]}, "name": "b"},
        {"kind": "map", "x": "m_X", "y": "m_Y", "cells": True},
        **{"m_X": [500, 1000], "delta": None, "lam": 1, key: values},
    )
    assert by_splitting.lines[0].get_xdata() == pytest.approx([510, 520, 530])
    assert by_mass.lines[0].get_xdata() == pytest.approx([520, 1040 if key == "delta" else 1020])
    # The first cell reaches from m_X = 250 to 750, and from half the first splitting to 1.5 times it.
    corners = meshes(map_)[0].get_coordinates()[:2, :2, 1]
    expected = [[252.5, 757.5], [257.5, 772.5]] if key == "delta" else [[255, 755], [265, 765]]
    assert np.asarray(corners) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("figure", "keys", "message"),
    [
        ({"kind": "line", "x": "m_Y"}, {"m_X": 500}, "m_Y varies only with m_X or delta"),
        ({"kind": "map", "x": "m_Y", "y": "lambda"}, {"delta": "relic"}, "where a mass is solved for"),
        ({"kind": "line", "x": "m_X", "contours": "c_tau"}, {}, "takes no `contours`"),
        ({"kind": "map", "x": "m_X", "y": "lambda", "contours": "ctua"}, {}, "Did you mean 'c_tau'"),
        ({"kind": "line", "x": "Δ"}, {}, "may mean δ or Δm"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_refused(write_scan, figure, keys, message):
    with pytest.raises(InputError, match=message):
        read_scan_file(write_scan(**keys, figures=[figure]))


def test_a_parameter_called_m_Y_stays_the_axis_of_that_name(write, drawn):
    write(
        "m.yaml",
        "{dark_matter: majorana, parameters: {m_Y: 1}, mediators: [{name: Y, field: dR, couplings: {b: m_Y}}]}",
    )
    (axes,) = drawn({"kind": "line", "x": "m_Y"}, model="m.yaml", parameters={"m_Y": [1, 2]})
    assert axes.get_xlabel() == "m_Y" and list(axes.lines[0].get_xdata()) == [1, 2]


def test_a_list_whose_coupling_is_solved_for_shows_that_coupling(write, drawn):
    write("points.csv", "m_X,delta,lambda\n500,0.2,relic\n700,0.3,relic\n")
    (axes,) = drawn({"kind": "line", "x": "m_X"}, m_X=None, delta=None, lam=None, points="points.csv")
    assert list(axes.lines[0].get_ydata()) == list(pd.read_parquet("results/s/relic.parquet")["lam"])


def test_a_line_has_a_curve_for_each_kind_of_physics(drawn):
    effects = {"sommerfeld": [False, True], "scenario": ["none", "full"], "n": [1, 2]}
    (axes,) = drawn({"kind": "line", "x": "m_X", "lines": "effects"}, lam=0.1, **effects)
    curves = {line.get_label(): list(line.get_ydata()) for line in axes.lines[:4]}
    assert list(curves) == ["perturbative", "Sommerfeld effect", "full network, $n$ ≤ 1", "full network, $n$ ≤ 2"]
    rows = pd.read_parquet("results/s/relic.parquet").groupby(["sommerfeld", "scenario", "n"])["omega_h2"]
    wanted = [(False, "none", 1), (True, "none", 1), (True, "full", 1), (True, "full", 2)]
    assert list(curves.values()) == [list(rows.get_group(group)) for group in wanted]


@pytest.mark.parametrize(("decades", "expected"), [(1.2, ["0.03 m", "0.1 m"]), (16, ["1 m", "$10^{12}$ m"])])
def test_a_map_has_labelled_contours_of_the_decay_length(decades, expected):
    m_X, delta = (values.ravel() for values in np.meshgrid(np.linspace(100, 1000, 30), np.linspace(0.1, 1, 30)))
    c_tau = 0.011 * 10 ** (decades * (m_X - 100) / 900)
    rows = table(m_X=m_X, delta=delta, omega_h2=1.0, c_tau=c_tau)
    axes = draw(rows, Figure("map", x="m_X", y="delta", contours=["c_tau"]))
    shown = {text.get_text() for text in axes.texts}
    assert set(expected) <= shown and len(shown) <= 10
    assert legend(axes) == [r"lines of $c\tau$ of the mediator"]


@pytest.mark.parametrize("lam", [np.geomspace(1e-14, 1, 57), np.geomspace(1e-14, 1e-9, 11)])
def test_a_line_over_many_decades_has_logarithmic_axes(lam):
    axes = draw(table(lam=lam, omega_h2=1e22 * lam**2), Figure("line", x="lam"))
    assert axes.get_xscale() == axes.get_yscale() == "log"


def is_shaded(axes, x, y):
    """Whether a point in the data's coordinates comes out darker than it would without the bands."""

    def brightness():
        canvas = FigureCanvasAgg(axes.figure)
        canvas.draw()
        across, up = axes.transData.transform((x, y)).round().astype(int)
        return int(np.asarray(canvas.buffer_rgba())[-up, across].sum())

    bands = [artist for artist in (*axes.collections, *axes.patches) if artist.get_alpha() == BAND_STYLE["alpha"]]
    shaded = brightness()
    for artist in bands:
        artist.set_visible(False)
    plain = brightness()
    for artist in bands:
        artist.set_visible(True)
    return shaded < plain


def test_a_line_shades_its_uncertainty_and_an_open_side_runs_off_the_axes():
    rows = table(m_X=[1.0, 2, 3, 4], lam=1.0, lam_low=0.8, lam_high=[1.2, 1.2, np.nan, np.nan])
    axes = draw(rows, Figure("line", x="m_X", at={"lam": "relic"}))
    assert [is_shaded(axes, *point) for point in ((1.5, 0.85), (1.5, 1.21), (3.5, 1.21))] == [True, False, True]
    assert axes.get_legend_handles_labels()[1] == ["uncertainty"]


@pytest.mark.parametrize(("kind", "column"), [("map", "omega_h2"), ("plane", "omega_h2_limit")])
def test_the_band_of_a_contour_is_shaded_even_where_it_is_thinner_than_a_cell(kind, column):
    m_X, delta_m = (values.ravel() for values in np.meshgrid([100.0, 200, 300], [1.0, 2, 3]))
    omega_h2 = 0.12 * np.exp((m_X - 150) / 100)  # The band then reaches from m_X = 130 to 160.
    band = {column: omega_h2, f"{column}_low": omega_h2 * np.exp(-0.1), f"{column}_high": omega_h2 * np.exp(0.2)}
    rows = table(m_X=m_X, delta_m=delta_m, lam=1.0, c_tau=1.0, target=0.12, n=5, **QUICK, **band)
    axes = draw(rows, Figure(kind, x="m_X", y="delta_m", at={"lam": "relic"} if kind == "plane" else {}))
    assert [is_shaded(axes, m_X, 1.5) for m_X in (127, 133, 157, 163)] == [False, True, True, False]
    assert legend(axes).count("uncertainty") == 1


def test_on_a_coarse_logarithmic_grid_a_contour_and_its_band_follow_a_power_law():
    m_X, lam = (values.ravel() for values in np.meshgrid(np.geomspace(1, 1e4, 5), np.geomspace(1e-4, 1, 5)))
    omega_h2 = 0.12 * m_X * lam / 3
    rows = table(m_X=m_X, lam=lam, omega_h2=omega_h2, omega_h2_low=omega_h2 / 1.3, omega_h2_high=omega_h2 * 1.3)
    axes = draw(rows, Figure("map", x="m_X", y="lam"))
    (contour,) = axes.lines
    assert contour.get_xydata().prod(axis=1) == pytest.approx(3)
    assert [is_shaded(axes, 50, product / 50) for product in (2, 2.5, 3.6, 4.5)] == [False, True, True, False]


def test_a_plane_of_the_first_release_names_no_axes(plane):
    assert draw(plane(flags="", c_tau=1.0), Figure("plane", at={"lam": "relic"})).get_ylabel() == r"$\Delta m$ [GeV]"


def test_a_point_without_a_freeze_out_says_so():
    axes = draw(table(channel=[None], share=[np.nan]), Figure("channels"))
    assert axes.texts[0].get_text() == "No values:\nthis point has no freeze-out"


def test_any_number_of_flags_get_marks_of_their_own():
    names = [f"flag_{number:02}" for number in range(40)]
    m_X, delta = (values.ravel() for values in np.meshgrid(np.arange(1.0, 11), np.arange(1.0, 5)))
    rows = table(m_X=m_X, delta=delta, omega_h2=m_X, flags=names)
    axes = draw(rows, Figure("map", x="m_X", y="delta"))
    assert len({artist.get_hatch() for artist in axes.patches if isinstance(artist, Hatching)}) == 40
    rings = [line for line in draw(rows, Figure("line", x="m_X")).lines if "flag" in line.get_label()]
    assert len({line.get_marker() for line in rings}) == 40


def test_a_large_map_hatches_every_flagged_cell_and_little_else():
    m_X, delta = (values.ravel() for values in np.meshgrid(np.arange(1.0, 602), np.arange(1.0, 4)))
    is_flagged = (m_X == 17) | (m_X > 400)
    rows = table(m_X=m_X, delta=delta, omega_h2=m_X, flags=np.where(is_flagged, "late_decay", ""))
    axes = draw(rows, Figure("map", x="m_X", y="delta", cells=True))
    paths = [patch.get_path() for patch in axes.patches if isinstance(patch, Hatching)]
    is_hatched = np.any([path.contains_points(np.column_stack([m_X, delta])) for path in paths], axis=0)
    assert is_hatched[is_flagged].all() and is_hatched.sum() <= is_flagged.sum() + 3 * 4


@pytest.mark.parametrize(
    "name", [name for name, setting in SETTINGS.items() if setting.is_recorded and name not in ONLY_ADD_COLUMNS]
)
def test_a_title_shows_every_setting_that_is_not_at_its_default(name):
    kind = SETTINGS[name].kind
    values = getattr(kind, "choices", None) or (kind.high, kind.low)
    value = next(value for value in values if value != DEFAULTS[name])
    title = labels.title({"lam": "relic", name: value})
    assert title and getattr(kind, "unit", "") in title
    assert SETTINGS[name].symbol in title

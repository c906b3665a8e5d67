"""Filled contours, their edges and their labels, on tables whose lines are known in closed form."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.contour import ContourSet
from matplotlib.patches import PathPatch
from scipy.interpolate import PchipInterpolator

import sebsf
from sebsf.plots.smoothing import FineGrid

WHITE = (255, 255, 255)
BOUNDARY = r"$\Omega h^2$ = 0.120 as $\lambda\to0$"


def line_called(axes, label):
    (line,) = (line for line in axes.lines if line.get_label() == label)
    return line.get_xydata()


def values_on(axes):
    return [text for text in axes.texts if text.get_text()[0].isdigit()]


def masses(m_X, other, name="delta", **columns):
    first, second = (each.ravel() for each in np.meshgrid(m_X, other))
    return pd.DataFrame({"m_X": first, name: second}).assign(**columns)


def test_the_interpolation_is_scipys():
    places, values = np.array([0, 1, 1.5, 4, 5, 7]), np.array([3, 2.5, -1, -1, 4, 4.2])
    grid = FineGrid(np.array([0.0, 1]), places)
    assert grid.field(np.array([values, values]))[7] == pytest.approx(PchipInterpolator(places, values)(grid.across))


def test_every_node_lies_on_its_own_side_of_an_edge():
    is_inside = np.random.default_rng(1).random((12, 9)) < 0.3
    grid = FineGrid(np.arange(12.0), np.arange(9.0))
    side = grid.side(is_inside, np.ones_like(is_inside))
    assert ((side[:: grid.factors[0], :: grid.factors[1]] > 0) == is_inside).all()


@pytest.mark.parametrize("side", [5, 200])
def test_the_two_regimes_meet_on_the_boundary_and_neither_borrows_from_the_other(plane, side):
    axes = sebsf.plot(plane(side))
    assert line_called(axes, BOUNDARY).prod(axis=1) == pytest.approx(3e4)
    ordinary, feeble = (artist for artist in axes.collections if isinstance(artist, ContourSet))
    m_X = np.geomspace(210, 3000, 40)
    for bands, factor in ((ordinary, 1.02), (feeble, 0.98)):
        region = bands.get_clip_path().get_fully_transformed_path()
        assert region.contains_points(axes.transData.transform(np.column_stack([m_X, factor * 3e4 / m_X]))).all()
        assert not region.contains_points(axes.transData.transform(np.column_stack([m_X, 3e4 / m_X / factor]))).any()
    # Interpolating across the boundary would pass through every decade between 10⁻⁶ and 10⁻².
    assert ordinary.zmin > -2.5 and feeble.zmax < -5.5


def test_a_label_has_the_value_of_its_line_and_touches_no_other(plane):
    axes = sebsf.plot(plane(40, is_feeble=False))
    assert len(values_on(axes)) >= 3
    for text in values_on(axes):
        assert text.get_position()[1] / 100 == pytest.approx(float(text.get_text()), rel=0.02)
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(axes.texts, 2))
    for line in axes.lines:  # No line of λ reaches into the region without a solution.
        assert not (line.get_xydata().prod(axis=1) < 0.999 * 3e4).any()


def test_a_coupling_that_vanishes_on_the_boundary_is_followed_between_the_nodes(plane):
    rows = plane(7, is_feeble=False)
    rows["lam"] = np.sqrt((1 - 0.12 / rows["omega_h2_limit"]).where(rows["status"] == "ok"))
    axes = sebsf.plot(rows)
    assert values_on(axes)
    for text in values_on(axes):
        assert np.sqrt(1 - 3e4 / np.prod(text.get_position())) == pytest.approx(float(text.get_text()), rel=0.02)


def test_a_single_null_is_seen_and_named(colour_at, words):
    rows = masses(np.arange(1.0, 12), np.arange(1.0, 12), omega_h2=1.0, status="ok")
    rows.loc[60, ["omega_h2", "status"]] = np.nan, "no_freeze_out: made up"
    axes = sebsf.plot(rows)
    centre, near, beside, far = colour_at(axes, (6, 6), (6.25, 6), (6.9, 6), (2, 2))
    assert centre == near != beside == far and words(axes) == ["no freeze-out"]


def test_a_grid_of_both_masses_is_cut_along_the_diagonal(colour_at):
    rows = masses(np.linspace(100, 900, 5), np.linspace(150, 1000, 5), "m_Y")
    is_valid = rows["m_Y"] > rows["m_X"]
    axes = sebsf.plot(
        rows.assign(omega_h2=np.where(is_valid, 1, np.nan), status=np.where(is_valid, "ok", "invalid: δ"))
    )
    m_X = np.linspace(200, 850, 9)
    assert WHITE not in colour_at(axes, *zip(m_X, m_X + 12, strict=True))
    assert set(colour_at(axes, *zip(m_X, m_X - 12, strict=True))) == {WHITE}


def test_a_map_has_the_observed_contour_for_each_kind_of_physics():
    rows = masses(np.geomspace(100, 1e4, 5), [0.1, 0.2, 0.3])
    kinds = {(False, "none"): 500, (True, "none"): 1000, (False, "full"): 1500, (True, "full"): 2000}
    parts = [
        rows.assign(sommerfeld=sommerfeld, scenario=scenario, n=5, omega_h2=0.12 * (rows["m_X"] / mass) ** 2)
        for (sommerfeld, scenario), mass in kinds.items()
    ]
    axes = sebsf.plot(pd.concat(parts), x="m_X", y="delta")
    for name, mass in {"perturbative": 500, "Sommerfeld effect": 1000, "bound states": 2000}.items():
        assert line_called(axes, rf"$\Omega h^2$ = 0.120, {name}")[:, 0] == pytest.approx(mass)
    assert len(sebsf.plot(pd.concat(parts), x="m_X", y="delta", at={"scenario": "full"}).lines) == 2


@pytest.mark.parametrize(("x", "y"), list(combinations(("m_X", "m_Y", "delta_m", "delta"), 2)))
def test_any_two_masses_are_axes(plane, x, y):
    axes = sebsf.plot(plane(is_feeble=False), x=x, y=y)
    drawn = pd.DataFrame(line_called(axes, BOUNDARY), columns=[x, y])
    m_X = np.geomspace(200, 3200, 2000)
    exact = pd.DataFrame({"m_X": m_X, "m_Y": m_X + 3e4 / m_X, "delta_m": 3e4 / m_X, "delta": 3e4 / m_X**2})
    distances = np.abs(np.log(drawn.to_numpy()[:, None] / exact[[x, y]].to_numpy())).max(axis=2).min(axis=1)
    assert len(drawn) > 50 and distances.max() < 0.003


def test_any_column_is_the_colour_and_its_gaps_are_named(plane, words):
    rows = plane(x_f=lambda rows: (20 + rows["m_X"] / 320).where(rows["m_X"] > 300))
    axes = sebsf.plot(rows, colour="x_f")
    assert axes.figure.axes[1].get_ylabel() == "$x_f$" and "no value of $x_f$" in words(axes)
    for text in values_on(axes):
        assert 20 + text.get_position()[0] / 320 == pytest.approx(float(text.get_text()), rel=0.005)


def test_flags_are_named_in_words_and_can_be_chosen(plane, words):
    rows = plane(flags=lambda rows: np.where(rows["m_X"] < 500, "shallow_levels late_decay warm", "warm"))
    assert {"decays in nucleosynthesis", "everywhere: too warm for Lyman-α"} < set(words(sebsf.plot(rows)))
    hatches = [patch for patch in sebsf.plot(rows, flags="none").patches if isinstance(patch, PathPatch)]
    chosen = " ".join(words(sebsf.plot(rows, flags=["late_decay"])))
    assert not hatches and "nucleosynthesis" in chosen and "warm" not in chosen and "shallower" not in chosen


@pytest.mark.parametrize("order", [["m_X", "m_Y"], ["m_Y", "m_X"]])
def test_a_contour_near_the_diagonal_of_both_masses_has_no_waves(order):
    rows = masses(np.linspace(100, 2000, 20), np.linspace(100, 2000, 20), "m_Y").query("m_Y >= m_X")
    rows = rows.assign(omega_h2=0.12 * ((rows["m_Y"] - rows["m_X"] + 30) / 90) ** 3)
    (line,) = sebsf.plot(rows, x=order[0], y=order[1]).lines
    contour = pd.DataFrame(line.get_xydata(), columns=order).query("m_X < 1800")
    assert np.ptp(contour["m_Y"] - contour["m_X"]) < 3 and (contour["m_Y"] - contour["m_X"]).mean() == pytest.approx(
        60, 0.05
    )

"""Regions, limits on any column, projections, levels and the legend, on planes whose lines are known in closed form."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sebsf
from sebsf.errors import InputError, InputWarning
from sebsf.figure_specs.figures import Figure
from sebsf.plots.selection import as_frame
from sebsf.scans.scan_file import read_scan_file

WHITE = (255, 255, 255)


def flat(sigma, label, top=1e4, **keys):
    """On the made-up plane, this limit is met at Δm = 200 GeV × σ/10⁻⁴⁶ cm²."""
    return {"file": pd.DataFrame({"mass": [10, top], "limit": sigma}), "kind": "SI", "label": label} | keys


def edge_in(axes, colour="red"):
    lines = [line.get_xydata() for line in axes.lines if line.get_color() == colour and len(line.get_xydata())]
    return [points[~np.isnan(points[:, 0])] for points in lines]


def grey(colour):
    return np.dot(colour, [0.299, 0.587, 0.114])


@pytest.mark.parametrize(
    ("where", "level"),
    [("mine > 0.7", 70), ("delta_m / 100 > 0.7 and m_X > 0", 70), ("not (mine < 0.7 or m_X < 0)", 70)],
)
def test_the_edge_of_a_region_lies_between_the_points_where_its_condition_changes(plane, colour_at, where, level):
    axes = sebsf.plot(
        plane(5, is_feeble=False, model="S3MuR", mine=lambda rows: rows["delta_m"] / 100),
        regions={"where": where, "colour": "red"},
    )
    (edge,) = edge_in(axes)
    assert edge[:, 1] == pytest.approx(level, rel=3e-3) and np.ptp(edge[:, 0]) > 2500
    inside, outside = colour_at(axes, (2500, 250), (2500, 45), reach=12)
    assert inside[0] > inside[2] + 3 and outside[0] == outside[2]


def test_a_region_from_a_boolean_column_follows_its_rows_through_a_filter(plane):
    rows = plane(is_feeble=False)
    is_heavy = (rows["m_X"] > 1000).sample(frac=1, random_state=1)
    shown = rows[rows["delta_m"] > 5].assign(heavy=is_heavy)
    for where in (is_heavy, "heavy", shown["heavy"].to_numpy(), "heavy == true"):
        (edge,) = edge_in(sebsf.plot(shown, regions=[{"where": where, "colour": "red"}]))
        assert edge[edge[:, 1] > 100, 0] == pytest.approx(np.sqrt(800 * 1131), rel=0.05)
    for wrong in (is_heavy[:5], rows["m_X"], [True, False]):
        with pytest.raises(InputError, match="true or false for each row"):
            sebsf.plot(shown, regions={"where": wrong})


def test_a_null_in_a_condition_never_looks_allowed(plane, colour_at, words):
    rows = plane(is_feeble=False, r=lambda rows: np.where(rows["m_X"] > 1500, np.nan, 0.5))
    axes = sebsf.plot(rows, regions={"where": "r > 1", "label": "mine"})
    assert {"not tested: no value", "nowhere: mine"} < set(words(axes))
    assert grey(*colour_at(axes, (2500, 130), reach=12)) < 245


def test_what_is_not_scanned_never_looks_allowed(plane, colour_at, words):
    axes = sebsf.plot(plane(is_feeble=False), limits=flat(1e-46, "L"), x_range=[200, 9000])
    assert "not scanned" in words(axes) and grey(*colour_at(axes, (4000, 6), reach=12)) < 245


def test_regions_select_the_points_of_a_scatter_plot(plane, words):
    rows = plane(flags=lambda rows: np.where(rows["m_X"] < 500, "warm late_decay", "")).query("lam > 0.01")
    axes = sebsf.plot(rows, "scatter", x="m_Y", y="lambda", regions='"warm" in flags', flags="none")
    others, selected = axes.collections
    assert selected.get_offsets().tolist() == rows.query("m_X < 500")[["m_Y", "lam"]].to_numpy().tolist()
    assert len(others.get_offsets()) == (rows["m_X"] > 500).sum() and "other points" in words(axes)


@pytest.mark.parametrize(("excludes", "shaded"), [("above", [True, False]), ("below", [False, True])])
def test_a_limit_on_any_column_against_any_other(plane, write, colour_at, excludes, shaded):
    file = write("tracks.csv", "c_tau [mm],m_Y [TeV]\n1,0.1\n100,10\n")  # This is cτ = 10⁻⁵ m × m_Y/GeV.
    rows = plane(is_feeble=False, c_tau=lambda rows: 1e-4 * rows["delta_m"])
    limit = {"file": file, "of": "c_tau", "against": "m_Y", "excludes": excludes, "colour": "red"}
    axes = sebsf.plot(rows, limits=limit)
    ((m_X, delta_m),) = (edge.T for edge in edge_in(axes))
    assert 10 * delta_m == pytest.approx(m_X + delta_m, rel=2e-3)
    assert [red > blue + 15 for red, _, blue in colour_at(axes, (500, 280), (2800, 40), reach=5)] == shaded


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("m_X,c_tau\n1,1\n2,2\n", {}, "'m_X' would be read as m_Y"),
        ("m_Y,c_tau [ns]\n1,1\n2,2\n", {}, "the unit 'ns'"),
        ("1 -3\n2 -2\n", {}, "unit: log10"),
        ("1 1\n3 2\n2 3\n", {}, "the value of m_Y stands still or turns round"),
        ("1 1\n2 2\n", {"excludes": None}, "needs `excludes`"),
        ("1 1\n2 2\n", {"kind": "SI"}, "Remove it, or remove `of`"),
        ("1 1\n2 2\n", {"role": "projected"}, "Did you mean 'projection'"),
    ],
)
def test_a_doubtful_limit_on_a_column_is_refused(write, text, keys, message):
    with pytest.raises(InputError, match=message):
        sebsf.load_limit(write("limit.csv", text), **{"of": "c_tau", "against": "m_Y", "excludes": "above"} | keys)


def test_five_limits_have_one_grey_and_each_an_edge_of_its_own(plane, colour_at, words):
    limits = [flat(1e-46 * level / 200, f"L{level}") for level in (30, 50, 80, 130, 210)]
    axes = sebsf.plot(plane(is_feeble=False), limits=limits, legend={"hide": "lambda"})
    tints = colour_at(axes, *((3050, delta_m) for delta_m in (44, 63, 118, 176, 270)), reach=0)
    assert len(set(tints)) == 5 and np.ptp([grey(tint) for tint in tints]) < 3
    assert colour_at(axes, (3050, 25.5), reach=0) == [WHITE]
    assert len({line.get_color() for line in axes.lines if line.get_linewidth() == 1.1}) == 5
    assert {"allowed", *(limit["label"] for limit in limits)} < {text.get_text() for text in axes.texts}
    assert len(axes.figure.legends[0].get_texts()) == 2
    for text in (text for text in axes.texts if text.get_text().startswith("L")):  # Each is on its excluded side.
        assert 1 < text.get_position()[1] / float(text.get_text()[1:]) < 1.25


def test_a_projection_is_a_line_that_excludes_nothing(plane, colour_at, words):
    limits = [flat(1e-46, "now"), flat(2e-47, "later", role="projection", colour="red", top=2000)]
    axes = sebsf.plot(plane(is_feeble=False), limits=limits)
    assert edge_in(axes)[0][:, 1] == pytest.approx(40) and colour_at(axes, (3050, 85)) == [WHITE]
    assert "later (projected)" in words(axes) and not any("not tested" in word for word in words(axes))


def test_a_range_in_place_of_a_value_excludes_by_its_low_end_and_is_paler_up_to_its_high_end(plane, colour_at, words):
    rows = plane(is_feeble=False)
    rows = rows.assign(sigma_si_xe_low=rows["sigma_si_xe"] / 2, sigma_si_xe_high=rows["sigma_si_xe"] * 2)
    axes = sebsf.plot(rows.assign(sigma_si_xe=np.nan), limits=flat(5e-47, "L", colour="red"))
    assert edge_in(axes)[0][:, 1] == pytest.approx(200) and "L, within the uncertainty" in words(axes)
    doubtful, allowed = colour_at(axes, (2600, 75), (2900, 36), reach=6)
    assert doubtful[0] > doubtful[2] + 5 and allowed[0] == allowed[2]


def test_a_limit_has_an_edge_for_each_kind_of_physics(plane, words):
    full = plane(is_feeble=False, sommerfeld=True, scenario="full", n=5)
    rows = pd.concat([full, full.assign(scenario="none", sigma_si_xe=2 * full["sigma_si_xe"])])
    axes = sebsf.plot(rows, limits=flat(5e-47, "L", colour="red", lines="effects"))
    assert [edge[:, 1].mean() for edge in edge_in(axes)] == pytest.approx([100, 50])
    assert "L, Sommerfeld effect" in words(axes)


def test_contours_that_are_asked_for_are_drawn_even_among_other_lines(plane, words):
    rows = plane(is_feeble=False, c_tau=lambda rows: rows["m_X"] / 1000)
    axes = sebsf.plot(rows, contours={"column": "c_tau", "levels": [0.205, 0.7, 2, 50]})
    lines = edge_in(axes, "#8b1a1a")
    assert sorted(line[:, 0].mean() for line in lines) == pytest.approx([205, 700, 2000], rel=1e-3)
    assert {"0.7 m", "2 m", r"lines of $c\tau$ of the mediator (unlabelled: 0.205 m)"} < set(words(axes))
    beyond = words(sebsf.plot(rows, contours={"column": "c_tau", "levels": 50}))
    assert r"no line of $c\tau$ lies in the scan" in beyond and not any("mediator" in word for word in beyond)


def test_entries_are_renamed_and_hidden(plane, words):
    legend = {"rename": {"boundary": "edge", "L": "mine", "lines of λ": "$y$"}, "hide": ["not_tested", "underabundant"]}
    shown = words(sebsf.plot(plane(is_feeble=False), limits=flat(5e-47, "L", top=2000), legend=legend))
    assert {word for word in shown if not word[0].isdigit()} == {"edge", "mine", "$y$", "excluded", "allowed"}
    with pytest.warns(InputWarning, match="no entry 'lines of x'"):
        sebsf.plot(plane(), legend={"hide": "lines of x"})


def test_the_empty_start_has_the_line_on_which_late_decays_alone_give_the_target(plane, words):
    rows = plane(start="empty", omega_h2_limit=np.nan)
    share = rows["m_X"] * rows["delta_m"] / 3e4
    rows = rows.assign(
        omega_h2_super_wimp=0.12 * share.where(share < 1), lam=1e-11 * (1 - share.where(share < 1)) ** 0.5
    )
    axes = sebsf.plot(rows.assign(status=np.where(share < 1, "ok", "overabundant: made up")))
    (line,) = (line for line in axes.lines if "superWIMP" in line.get_label())
    assert line.get_xydata().prod(axis=1) == pytest.approx(3e4, rel=1e-3)
    assert r"overabundant at any $\lambda$" in words(axes)


def test_a_strip_has_its_band_and_whole_labels():
    m_X = np.linspace(200, 3400, 5)
    rows = pd.DataFrame({"m_X": m_X, "delta_m": [41.3, 37.1, 22.7, 9.3, 1.1], "lam": 0.34, "target": 0.12})
    rows = rows.assign(delta_low=0.8 * rows["delta_m"] / m_X, delta_high=1.1 * rows["delta_m"] / m_X)
    axes = sebsf.plot(rows, x="m_X")
    (band,) = axes.collections
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(1.1 * 41.3)
    box = axes.get_tightbbox()
    assert axes.figure.bbox.contains(*box.min) and axes.figure.bbox.contains(*box.max)


def test_the_band_of_a_splitting_that_is_solved_at_a_fixed_mediator_mass():
    row = {"m_X": [800.0], "delta": [0.25], "delta_m": [200.0], "m_Y": [1000.0], "status": ["ok"]}
    figure = Figure("line", "strip", x="m_Y", at={"delta_m": "relic"})
    frame = as_frame(pa.table(row | {"delta_low": [1 / 9], "delta_high": [1.0]}), figure)
    assert (frame["delta_m_low"][0], frame["delta_m_high"][0]) == pytest.approx((100, 500))  # Δm = m_Y δ/(1 + δ)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"regions": "gap + 1"}, "regions: where must be true or false"),
        ({"regions": "gapp > 1"}, "Did you mean 'gap'"),
        ({"regions": "__import__('os').getcwd()"}, "regions: in"),
        ({"regions": '"wram" in flags'}, "Did you mean 'warm'"),
        ({"regions": {"label": "mine"}}, "needs `where`"),
        ({"regions": ["near", "near"]}, "two would have the label near"),
        ({"regions": "sigma_si_xe > 0"}, "only with 'direct_detection: true'"),
        ({"contours": {"column": "gap", "levels": ["a"]}}, "contours: levels"),
        ({"legend": {"hide": "bondary"}}, "Did you mean 'boundary'"),
    ],
)
def test_bad_keys_are_refused_before_any_point_is_computed(write_scan, keys, message):
    figure = {"kind": "map", "x": "m_X", "y": "lambda"} | keys
    with pytest.raises(InputError, match=message):
        read_scan_file(write_scan(columns={"gap": "m_Y - m_X", "near": "gap < 7"}, figures=[figure]))


def test_a_loaded_limit_judges_a_result_and_a_table(write):
    limit = sebsf.load_limit(write("lz.txt", "10 1e-46\n1000 1e-44\n"), kind="SI")
    settings = {"delta": 0.1, "lam": 1, "scenario": "none", "sommerfeld": False}
    table = sebsf.grid("S3MuR", m_X=[100, 2000], **settings, direct_detection=True).set_axis([7, 3])
    ratio = table["sigma_si_xe"][7] / 1e-45
    assert limit.ratio(table).to_dict() == pytest.approx({7: ratio, 3: np.nan}, nan_ok=True)
    assert limit.status(table).to_dict() == {7: "ok", 3: "outside: the limit covers m_X from 10 to 1000"}
    result = sebsf.relic_density("S3MuR", m_X=100, **settings, direct_detection=True)
    assert (limit.ratio(result), limit.status(result)) == (pytest.approx(ratio), "ok")
    without = sebsf.relic_density("S3MuR", m_X=100, **settings)
    assert limit.ratio(without) is None and "only with `direct_detection`" in limit.status(without)
    with pytest.raises(InputError, match="the table has no sigma_si_xe"):
        limit.ratio(table[["m_X"]])

"""Limits of indirect detection and of the LHC, in fits and on figures. All limits and all tables are made up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sebsf
from sebsf.errors import InputError
from sebsf.plots import manifest
from sebsf.scans.scan_file import read_scan_file

TODAY = pd.DataFrame({"m_X": [1000, 50], "sigma_v_line": 3e-27, "sigma_v_continuum": 5e-27, "omega_h2": 0.06})
ECSV = "# %ECSV 0.9\n# - {name: mass, unit: TeV, description: DM mass}\n# - {name: sigmav, unit: cm3s-1}\nmass sigmav\n"
# This limit is 1 pb up to m_X = 2 TeV.
JETS = pd.DataFrame(
    [(m_Y, m_X, 1.0) for m_Y in range(0, 3001, 500) for m_X in range(0, min(m_Y, 2000) + 1, 500)],
    columns=["m_Y", "m_X", "limit [pb]"],
)
SCAN = (
    "scans: {a: {model: S3MuR, m_X: [300, 600], delta: [0.1, 1], lambda: relic, %s figures: {kind: plane, limits: %s}}}"
)


@pytest.fixture
def produced(plane):
    """The full signal is 1 pb at Δm = 100 GeV, and that of QCD at 200 GeV."""
    rows = plane(is_feeble=False, lhc=13.0, lhc_status="ok", width_ratio=0.01, signal_top=0.0, signal_top_qcd=0.0)
    return rows.assign(lhc_m_Y=rows["m_Y"], signal_jets=rows["lam"], signal_jets_qcd=rows["lam"] / 2)


def red_curves(axes):
    lines = [line.get_xydata() for line in axes.lines if line.get_color() == "red" and len(line.get_xydata())]
    return [points[~np.isnan(points[:, 0])] for points in lines]


@pytest.mark.parametrize(
    "text",
    [
        "100 1e-28\n10000 1e-26\n",
        "100 1e-28 2e-12\n10000 1e-26 3e-14\n",
        "# DM mass (GeV), <sigmav> (cm^3 s^{-1}), flux (cm^{-2} s^{-1})\n100 1e-28 2e-12\n10000 1e-26 3e-14\n",
        "mass [TeV],limit [10^-28 cm^3/s]\n0.1,1\n10,100\n",
        "10 1e-15\n100 1e-28\n10000 1e-26\n",
        ECSV + "0.1 1e-28\n10 1e-26\n",
    ],
)
def test_a_limit_on_annihilation_is_read_as_people_keep_it(write, text):
    write("limit.dat", text)
    line, rescaled = sebsf.load_limit("limit.dat", "line"), sebsf.load_limit("limit.dat", "continuum", rescale=True)
    assert line.ratio(TODAY).tolist() == pytest.approx([3, np.nan], nan_ok=True)
    assert line.status(TODAY)[1] == "outside: the limit covers m_X from 100 to 10000"
    assert rescaled.ratio(TODAY)[0] == pytest.approx(5 / 4)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("10 1e-46\n100 1e-45\n", {"kind": "line"}, "cannot be a limit in cm³/s"),
        ("# gamma-ray lines\n10 1e-28\n100 1e-27\n", {"kind": "continuum"}, "not that of the kind continuum"),
        ("# into tau tau\n10 1e-26\n100 1e-25\n", {"kind": "continuum"}, "not that of the kind continuum"),
        ("mass,bb\n10,1e-26\n100,1e-25\n", {"kind": "line"}, "not that of the kind line"),
        ("10 1e-28\n100 1e-27\n", {"kind": "line", "energy": 13}, "`energy` is only for the kinds jets"),
        ("600 1\n900 1\n", {"kind": "stable", "rescale": True}, "Remove `rescale`"),
    ],
)
def test_a_file_or_a_key_of_another_kind_is_refused(write, text, keys, message):
    write("limit.dat", text)
    with pytest.raises(InputError, match=message):
        sebsf.load_limit("limit.dat", **keys)


def test_a_point_without_a_line_is_not_tested_and_says_why():
    limit = sebsf.load_limit(pd.DataFrame({"mass": [10, 1e4], "limit": 1e-27}), "line")
    rows = TODAY.assign(sigma_v_line=np.nan, indirect_status="no_line: made up")
    assert limit.ratio(rows).isna().all() and "(no_line: made up)" in limit.status(rows)[0]
    with pytest.raises(InputError, match="`qcd` is only for a limit of the LHC"):
        limit.ratio(rows, qcd=True)


def test_a_limit_of_the_lhc_gives_both_ratios_or_a_reason():
    rows = pd.DataFrame({"m_X": [500, 2400, 500, 500], "lhc_m_Y": 2450.0, "lhc": 13, "signal_jets": [3, 3, None, None]})
    rows = rows.assign(signal_jets_qcd=rows["signal_jets"] / 6, lhc_status=["ok", "ok", "ok", "lifetime_unknown: why"])
    limit = sebsf.load_limit(JETS, "jets", label="mine")
    full, qcd = limit.ratio(rows), limit.ratio(rows, qcd=True)
    assert (full.name, qcd.name) == ("ratio_to_mine", "ratio_to_mine_qcd")
    assert (full[0], qcd[0]) == pytest.approx((3, 0.5)) and full[1:].isna().all() and qcd[1:].isna().all()
    assert [each.split(":")[0] for each in limit.status(rows)] == ["ok", "outside", "lifetime", "lifetime_unknown"]


def test_the_lhc_has_two_shades_and_tests_nothing_beyond_its_map(produced, colour_at, words):
    axes = sebsf.plot(produced, limits={"file": JETS, "kind": "jets", "label": "L", "colour": "red"})
    inner, outer = red_curves(axes)
    assert inner[:, 1] == pytest.approx(200) and outer[:, 1] == pytest.approx(100)
    assert inner[:, 0].max() == pytest.approx(2000, rel=2e-3)  # The nearest points are at 1600 and 2263 GeV.
    assert "L, if acceptance as for QCD" in words(axes) and any("not tested" in word for word in words(axes))
    (untested,) = colour_at(axes, (2600, 270), reach=8)
    assert untested[0] == untested[2] < 245


def test_a_wide_mediator_gets_only_the_lighter_shade(produced, words):
    rows = produced.assign(width_ratio=0.1 * produced["m_X"] / 1000)
    limit = {"file": JETS, "kind": "jets", "label": "L", "colour": "red"}
    inner, outer = red_curves(sebsf.plot(rows, limits=limit))
    assert inner[:, 0].max() == pytest.approx(1000, rel=2e-3) and outer[:, 0].max() > 1900
    scattered = words(sebsf.plot(rows.assign(width_ratio=0.2), "scatter", x="m_X", y="delta_m", limits=limit))
    assert "L, if acceptance as for QCD" in scattered and "excluded by L" not in scattered


def test_a_limit_on_stable_particles_tests_only_long_lived_points(produced, words):
    signal = produced["lam"].where(produced["m_X"] < 1000)
    limit = {"file": pd.DataFrame({"m_Y": [100, 5000], "limit [fb]": 1000}), "kind": "stable", "colour": "red"}
    axes = sebsf.plot(produced.assign(signal_stable=signal, signal_stable_qcd=signal), limits=limit)
    (edge,) = red_curves(axes)
    assert edge[:, 1] == pytest.approx(100) and edge[:, 0].max() < 1131
    assert "not tested: no value of stable signal" in words(axes)


@pytest.mark.parametrize(
    ("keys", "message"), [({"kind": "top"}, "no mediator of these"), ({"kind": "jets", "energy": 13.6}, "is for 13.6")]
)
def test_another_energy_and_a_decay_that_the_model_lacks_are_refused(produced, keys, message):
    limit = sebsf.load_limit(JETS, **keys)
    with pytest.raises(InputError, match=message):
        limit.ratio(produced)
    with pytest.raises(InputError, match=message):
        sebsf.plot(produced, limits=limit)


@pytest.mark.parametrize(
    ("settings", "limit", "message"),
    [
        ("", "{file: jets.csv, kind: jets}", "'lhc: 13' in the scan"),
        ("lhc: 13.6,", "{file: jets.csv, kind: jets}", "points are for 13.6 TeV"),
        ("", "{file: limit.txt, kind: line}", "only with 'indirect_detection: true'"),
    ],
)
def test_a_scan_file_is_refused_before_it_runs_without_the_right_setting(write, settings, limit, message):
    write("jets.csv", JETS.to_csv(index=False))
    write("limit.txt", "10 1e-28\n100 1e-27\n")
    write("scan.yaml", SCAN % (settings, limit))
    with pytest.raises(InputError, match=message):
        read_scan_file(Path("scan.yaml"))


def test_the_list_of_figures_keeps_a_limit_and_notices_an_edit_of_its_bounds(write):
    write("scan.yaml", SCAN % ("lhc: 13,", "{file: jets.csv, kind: jets}"))
    digests = set()
    for bound in (1.0, 2.0):
        write("jets.csv", JETS.assign(**{"limit [pb]": bound}).to_csv(index=False))
        (scan,) = read_scan_file(Path("scan.yaml")).scans
        digests.add(manifest.figures_digest(scan))
    write(manifest.NAME, manifest.manifest_text(scan.figures, "", {}))
    assert len(digests) == 2 and manifest.read_manifest(Path())[0][0].limits == scan.figures[0].limits


@pytest.mark.parametrize(("energy", "rows"), [(13, [13, 13]), (13.6, [13.6, 13.6]), ("none", [0, 0])])
def test_a_figure_holds_the_energy_of_the_lhc_fixed_also_where_it_is_off(energy, rows, write_scan, compute, cli):
    line = {"kind": "line", "name": "line", "x": "m_X", "at": {"lhc": energy}}
    write_scan(lam=1, n=1, lhc=["none", 13, 13.6], figures=[line])
    compute()
    cli("plot results/s")
    assert pd.read_csv("results/s/figures/line.csv")["lhc"].fillna(0).tolist() == rows

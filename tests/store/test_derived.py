"""The step after `solve` has jobs and shards of its own."""

from pathlib import Path

import pandas as pd
import pytest

import sebsf

TABLE = Path("results/s/relic.parquet")
AXES = {"m_X": [30, 500, 1000], "delta": 0.3, "lam": [0.5, "relic"]}


def assert_table_is_that_of_grid(**axes):
    ours = pd.read_parquet(TABLE)
    expected = sebsf.grid("F3SuR", **axes)
    pd.testing.assert_frame_equal(ours.assign(flags=ours["flags"].map(list)), expected, check_exact=True)


@pytest.mark.parametrize("job_seconds", [30, 1e-4])
def test_switching_direct_detection_on_and_off_solves_no_point_again(write_scan, compute, job_seconds):
    write_scan(**AXES)
    assert compute(job_seconds) == {"relic": 6}
    extended = AXES | {"m_X": [30, 400, 500, 1000, 2000], "direct_detection": True}
    write_scan(**extended)
    assert compute(job_seconds) == {"relic": 4, "detection": 10}
    assert pd.read_parquet(TABLE)["sigma_si_p"].count() >= 4
    assert_table_is_that_of_grid(**extended)
    for switch in (False, [True, False]):
        write_scan(**AXES, direct_detection=switch)
        assert not compute(job_seconds)
        assert_table_is_that_of_grid(**AXES, direct_detection=switch)


def test_a_list_may_ask_for_it_at_some_points(write, write_scan, compute):
    write("points.csv", "m_X,direct_detection\n500,true\n600,false\n")
    write_scan(m_X=None, lam=1, delta=0.3, points="points.csv")
    assert compute() == {"relic": 2, "detection": 1}
    assert list(pd.read_parquet(TABLE)["sigma_si_p"].notna()) == [True, False]


def test_it_follows_a_point_that_is_solved_anew(write, write_scan, compute, monkeypatch):
    write("size.txt", "1e-12")
    write(
        "mine.py",
        "import os, numpy\n\ndef extra(T, point):\n    return numpy.loadtxt('size.txt') / int(os.environ['N'])\n",
    )
    own = {"extra_sigma_v": "mine.py:extra", "radiative": False}
    write_scan(model="S3MuR", m_X=500, delta=0.3, lam="relic", direct_detection=True, **own)
    monkeypatch.setenv("N", "not a number")
    compute()
    assert pd.read_parquet(TABLE)["detection_status"][0].startswith("no_point")
    monkeypatch.setenv("N", "1")
    assert compute(retry_failed=True) == {"relic": 1, "detection": 1}
    (first,) = pd.read_parquet(TABLE).itertuples()
    write("size.txt", "1e-9")
    assert compute() == {"relic": 1, "detection": 1}
    (second,) = pd.read_parquet(TABLE).itertuples()
    assert second.lam < first.lam  # σ_SD is of the tree level, and so grows as λ⁴.
    assert second.sigma_sd_p / first.sigma_sd_p == pytest.approx((second.lam / first.lam) ** 4)


def test_an_unfinished_scan_says_which_points_still_wait_for_it(write_scan, compute, cli):
    write_scan()
    compute()
    write_scan(direct_detection=True)
    cli("plot scan.yaml")
    assert set(pd.read_parquet("results/s/partial/relic.parquet")["detection_status"]) == {
        "pending: the scan is not finished"
    }


def test_switching_on_indirect_detection_and_the_lhc_solves_no_point_again(write_scan, compute, cli):
    write_scan(**AXES)
    assert compute() == {"relic": 6}
    write_scan(**AXES, indirect_detection=True, lhc=13)
    assert compute() == {"indirect": 6, "lhc": 6}
    assert pd.read_parquet(TABLE)["signal_jets"].count() >= 3
    assert_table_is_that_of_grid(**AXES, indirect_detection=True, lhc=13)
    assert "XSECTION 1.30E+04" in cli("card results/s - --row 2").out
    write_scan(**AXES, lhc=["none", 13, "13.6 TeV"])
    assert compute() == {"lhc": 6}
    assert_table_is_that_of_grid(**AXES, lhc=[None, 13, 13.6])


def test_a_table_with_and_without_the_lhc_serves_as_a_list(write_scan, compute):
    table = sebsf.grid("F3SuR", points={"m_X": [500, 600], "lhc": [None, 13.6]}, delta=0.3, lam=1)
    table.to_csv("points.csv", index=False)
    write_scan(m_X=None, lam=None, delta=None, points="points.csv")
    assert compute() == {"relic": 2, "lhc": 1}
    assert list(pd.read_parquet(TABLE)["lhc_status"].notna()) == [False, True]
    pd.testing.assert_frame_equal(sebsf.grid("F3SuR", points=table), table)

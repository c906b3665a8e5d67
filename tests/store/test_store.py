"""No finished point is lost or computed twice, and no stale one is served."""

import errno
import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import sebsf
from sebsf.errors import InputError
from sebsf.scans.scan_file import read_scan_file
from sebsf.store import checksums, identity, lookup
from sebsf.store import tables as aggregate
from sebsf.store.counts import tally
from sebsf.workflow import cost, worker
from sebsf.workflow.blocks import Sizing, cut_into_blocks

TABLE = Path("results/s/relic.parquet")
MODEL = """\
dark_matter: real_scalar
higgs_portal: h
parameters: {h: 0.1, y: 1}
mediators: [{name: Y, field: uR, couplings: {u: y}}]
"""
FUNCTION = """\
import numpy
from helper_size import SIZE

def extra(T, point):
    return SIZE * float(numpy.loadtxt("factor.txt"))
"""
FAILING = """\
import os

def extra(T, point):
    if point.m_X == float(os.environ.get("BAD_MASS", 0)):
        raise {error}("no luck")
    return 1e-12
"""


def scan():
    return read_scan_file(Path("scan.yaml")).scans[0]


def shards():
    return sorted(Path("results/s/shards").rglob("*.parquet"))


def compute_first_block(plan):
    worker.compute_block(TABLE.parent / plan.path, TABLE.parent / plan.shards[0], isolates=False)


@pytest.fixture
def saving_each_point(monkeypatch):
    monkeypatch.setattr(worker, "_SECONDS_BETWEEN_SAVES", (0, 0))
    monkeypatch.setattr(worker, "_BATCH_SECONDS", (0, 1e9))  # Each batch is then one point.


def omegas():
    return list(pd.read_parquet(TABLE)["omega_h2"])


def test_the_table_is_that_of_grid_whatever_the_shard_size(write_scan, compute, monkeypatch):
    axes = {"m_X": [900, 30, 300], "delta_m": [0.5, 200], "lam": [0.1, "relic", 1e-7], "scenario": ["none", "full"]}
    write_scan(**axes, delta=None)
    compute()
    whole = TABLE.read_bytes()
    ours, expected = pd.read_parquet(TABLE), sebsf.grid("F3SuR", **axes)
    pd.testing.assert_frame_equal(ours.assign(flags=ours["flags"].map(list)), expected, check_exact=True)
    shutil.rmtree("results")
    compute(job_seconds=0.002)
    assert len(shards()) > 5 and TABLE.read_bytes() == whole
    monkeypatch.setattr(lookup, "POINTS_AT_ONCE", 7)
    compute()
    assert pq.read_table(TABLE).to_pandas().equals(ours)


def test_a_point_is_known_by_what_it_is(write_scan, compute):
    write_scan()
    assert compute() == {"relic": 4}
    first = omegas()
    path = write_scan(m_X=[1000.0, "0.5 TeV"], lam=[1, "1e-1"], n=5)
    path.write_text("# a comment\n" + path.read_text())
    assert not compute() and omegas() == first[::-1]
    write_scan(m_X=[500, 700, 1000], lam=[0.1, 1, 2])
    assert tally(scan()) == {"points": 9, "done": 4, "failed": 0} and compute() == {"relic": 5}
    stored = shards()
    write_scan(m_X=700, lam=2)
    assert not compute() and len(omegas()) == 1 and shards() == stored
    write_scan(m_X={"from": 500, "to": 1000, "points": 6}, lam=2)
    assert compute() == {"relic": 3}


def test_a_list_of_points_shares_the_store_of_a_grid(write, write_scan, compute):
    write_scan()
    compute()
    first = omegas()
    write("points.csv", "lambda;m_X\n1;1000\n0,1;500\n0,3;600\n")
    write_scan(m_X=None, lam=None, points="points.csv")
    assert compute() == {"relic": 1} and omegas()[:2] == [first[3], first[0]]


def test_a_new_parameter_axis_keeps_the_points_at_its_default(write, write_scan, compute):
    write("m.yaml", MODEL)
    write_scan(model="m.yaml")
    compute()
    write_scan(model="m.yaml", parameters={"h": [0.1, 0.2], "y": [1, "1+1j"]})
    assert compute() == {"relic": 12} and list(pd.read_parquet(TABLE)["y"][3:5]) == ["1.0", "1+1j"]
    write_scan(model=["m.yaml"], parameters={"h": 0.2})
    assert not compute()
    expected = sebsf.relic_density("m.yaml", m_X=500, delta=0.01, lam=0.1, parameters={"h": 0.2})
    assert omegas()[0] == expected.omega_h2


def test_x_values_are_stored_one_by_one(write_scan, compute):
    write_scan(delta=0, scenario=3, lam=0.1, m_X=1000, x=[25, 1e6])
    compute()
    write_scan(delta=0, scenario=3, lam=0.1, m_X=1000, x=[3, 25, 1e6])
    assert compute() == {"effective_cross_section": 1}
    table = pq.read_table("results/s/effective_cross_section.parquet").to_pydict()
    expected = sebsf.effective_cross_section("F3SuR", m_X=1000, delta=0, lam=0.1, scenario=3, x=[3, 25])
    assert table["total"] == [*expected["total"], None] and table["status"][2].startswith("overflow")


@pytest.mark.parametrize(
    ("file", "old", "new", "is_change"),
    [
        ("m.yaml", "h: 0.1", "h: 0.2", True),
        ("m.yaml", "h: 0.1, y: 1}", "y: 1.0, h: 1e-1}  # the same", False),
        ("mine.py", "SIZE *", "2*SIZE*", True),
        ("mine.py", "\n\n", "\n# the same\n", False),
        ("helper_size.py", "1e-9", "2e-9", True),
        ("factor.txt", "1", "2", True),
    ],
)
def test_a_change_of_the_users_files_never_serves_old_numbers(write, write_scan, compute, file, old, new, is_change):
    files = {"m.yaml": MODEL, "mine.py": FUNCTION, "helper_size.py": "SIZE = 1e-9\n", "factor.txt": "1"}
    for name, text in files.items():
        write(name, text)
    write_scan(model="m.yaml", extra_sigma_v="mine.py:extra")
    compute()
    first = omegas()
    write(file, files[file].replace(old, new))
    assert aggregate.is_current(scan(), "relic") != is_change
    assert compute()["relic"] == 4 * is_change and (omegas() != first) == is_change


def test_a_change_of_the_physics_reruns_the_solver_and_one_of_a_plot_or_comment_does_not(
    folder, write_scan, compute, monkeypatch, request
):
    write_scan()
    compute()
    package = shutil.copytree(identity._PACKAGE, folder / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(identity, "_PACKAGE", package)
    request.addfinalizer(identity.source_digest.cache_clear)
    for name, addition, done in (
        ("plots/style.py", "X = 1", 4),
        ("cosmology/plasma.py", "# words", 4),
        ("cosmology/plasma.py", "X = 1", 0),
    ):
        (package / name).write_text(f"{(package / name).read_text()}{addition}\n")
        identity.source_digest.cache_clear()
        assert tally(scan())["done"] == done


def test_a_job_refuses_a_model_that_has_changed_since_the_plan(write, write_scan, planned):
    write("m.yaml", MODEL)
    write_scan(model="m.yaml")
    _, plan = planned()
    write("m.yaml", MODEL.replace("0.1", "0.2"))
    with pytest.raises(InputError, match="has changed since this run began"):
        compute_first_block(plan)


@pytest.mark.parametrize(
    "damage",
    [
        Path.unlink,
        lambda p: p.write_bytes(b""),
        lambda p: p.write_bytes(p.read_bytes()[:-9]),
        lambda p: p.write_bytes(p.read_bytes()[:50] + b"xy" + p.read_bytes()[52:]),
    ],
)
def test_a_damaged_shard_is_computed_again(write_scan, compute, damage):
    write_scan()
    compute(job_seconds=0.002)
    first, lost = omegas(), pq.read_metadata(shards()[0]).num_rows
    damage(shards()[0])
    assert compute()["relic"] == lost < 4 and omegas() == first


def test_a_failed_point_is_a_null_with_its_reason_and_the_rest_go_on(write, write_scan, compute):
    write("mine.py", "def extra(T, point):\n    return 1e-12 / (point.lam - 1) ** 2\n")
    write_scan(m_X=[30, 500], extra_sigma_v="mine.py:extra")
    compute(job_seconds=0.002)
    table = pq.read_table(TABLE).to_pydict()
    assert [status.split(":")[0] for status in table["status"]] == ["divergent", "divergent", "ok", "failed"]
    assert [value is None for value in table["omega_h2"]] == [True, True, False, True]
    assert tally(scan()) == {"points": 4, "done": 4, "failed": 3, "nulls": {"divergent": 2, "failed": 1}}
    assert not compute()
    assert len(pd.read_parquet(shards()[0].parent)) == 4  # a shard that is all null reads with the others


def test_a_full_disk_loses_only_the_last_seconds_and_a_retry_carries_on(
    write_scan, compute, monkeypatch, saving_each_point
):
    write_scan(m_X=[500, 600, 700, 800])

    def until_full(descriptor):
        if len(shards()) == 4:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(checksums.os, "fsync", until_full)
        compute()
    assert tally(scan())["done"] == 4 and len(list(shards()[0].parent.iterdir())) == 4
    assert compute() == {"relic": 4}
    assert [pq.read_metadata(path).num_rows for path in shards()] == [8] and not compute()


def test_two_jobs_that_meet_leave_each_point_once(write_scan, compute):
    write_scan()
    compute()
    shutil.copy(shards()[0], shards()[0].with_name("from-a-colleague.parquet"))
    assert len(shards()) == 2 and not compute() and len(omegas()) == 4


def test_a_job_that_has_outlived_its_run_gives_way(write_scan, planned, monkeypatch):
    write_scan()
    monkeypatch.setenv("SEBSF_RUN_BEGAN", "2")
    _, plan = planned()
    monkeypatch.setenv("SEBSF_RUN_BEGAN", "1")
    with pytest.raises(InputError, match="a later run has taken over"):
        compute_first_block(plan)


def test_a_plan_keeps_its_name_while_its_own_shards_appear(write_scan, planned, compute):
    write_scan()
    _, first = planned(job_seconds=0.002)
    compute_first_block(first)
    assert len(first.shards) > 1 and planned(job_seconds=0.002)[1].shards == first.shards
    compute(job_seconds=0.002)
    assert planned(job_seconds=100)[1].name == first.name  # It is finished, so the size of jobs no longer matters.
    write_scan(lam=[0.1, 1, 2])
    _, extended = planned()
    assert extended.name != first.name and [block.points for block in extended.blocks] == [2]


def test_a_table_that_is_damaged_anywhere_is_not_current(write_scan, compute):
    write_scan()
    compute()
    whole = TABLE.read_bytes()
    for place in range(0, len(whole), len(whole) // 23):
        TABLE.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        assert not aggregate.is_current(scan(), "relic")
    assert not compute() and TABLE.read_bytes() == whole


def test_a_million_points_make_at_most_a_thousand_jobs_that_follow_their_cost(write_scan):
    ranges = {
        key: {"from": low, "to": 9 * low, "points": 100} for key, low in (("m_X", 300), ("delta", 0.01), ("lam", 0.1))
    }
    write_scan(**ranges, n=100)
    jobs = cut_into_blocks(scan(), Sizing(1, cores=64), but_plan="none")
    assert 500 < len(jobs) < 1000 and sum(job.points for job in jobs) == 10**6
    write_scan(**ranges, n=1)
    cheap = cut_into_blocks(scan(), Sizing(30), but_plan="none")
    assert cheap[0].points > 50 * jobs[0].points
    little, much = (cost.memory_mb(each[0].missing.scan, each[0].missing.model) for each in (cheap, jobs))
    assert little < much


def test_every_file_has_its_provenance(write_scan, compute):
    write_scan(x=25, figures=["yield", "channels"])
    compute()
    paths = list(Path("results").rglob("*.parquet"))
    assert len(paths) == 8
    for path in paths:
        provenance = json.loads(pq.read_schema(path).metadata[b"sebsf"])
        assert (provenance["format_version"], provenance["sebsf_version"]) == (3, sebsf.__version__)
        assert provenance["settings"]["lambda"] == [0.1, 1] and provenance["units"]["m_X"] == "GeV"
        assert provenance["models"][0]["name"] == "F3SuR"


def test_an_oserror_is_never_stored_and_the_other_points_are(write, write_scan, compute, monkeypatch):
    write("mine.py", FAILING.format(error="TimeoutError"))
    write_scan(m_X=[500, 600, 700], extra_sigma_v="mine.py:extra")
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"2 points were not stored.*no luck"):
        patch.setenv("BAD_MASS", "600")
        compute()
    assert tally(scan()) == {"points": 6, "done": 4, "failed": 0}
    assert compute() == {"relic": 2} and None not in pq.read_table(TABLE)["omega_h2"].to_pylist()


def test_a_retry_computes_the_failed_points_alone_and_their_new_rows_count(write, write_scan, compute, monkeypatch):
    write("mine.py", FAILING.format(error="RuntimeError"))
    write_scan(m_X=[30, 600, 700], extra_sigma_v="mine.py:extra")
    monkeypatch.setenv("BAD_MASS", "600")
    compute()
    assert compute(retry_failed=True) == {"relic": 2} and tally(scan())["failed"] == 4
    monkeypatch.delenv("BAD_MASS")
    assert not compute() and compute(retry_failed=True) == {"relic": 2}
    assert [status.split(":")[0] for status in pd.read_parquet(TABLE)["status"]] == ["divergent"] * 2 + ["ok"] * 4


def test_a_job_merges_its_saved_rows_as_it_goes_and_at_its_end(write_scan, compute, monkeypatch, request):
    write_scan(m_X=list(range(500, 530)), lam=1)
    compute()
    whole = TABLE.read_bytes()
    shutil.rmtree("results")
    request.getfixturevalue("saving_each_point")
    counts, write_shard = [], worker.write_shard
    monkeypatch.setattr(worker, "write_shard", lambda *given: counts.append(len(shards())) or write_shard(*given))
    monkeypatch.setattr("sebsf.store.shards.ROWS_PER_GROUP", 7)
    compute()
    assert len(counts) > 30 and max(counts) == 8 and len(shards()) == 1
    assert pq.read_metadata(shards()[0]).num_rows == 30 and TABLE.read_bytes() == whole


@pytest.fixture
def killed_job(write_scan, planned, monkeypatch, saving_each_point):
    """Leaves the rows that a job had saved when it was killed, just before its end."""
    write_scan(m_X=[500, 600, 700])
    _, plan = planned()
    with monkeypatch.context() as patch:
        patch.setattr(worker._Job, "_merge", lambda *given: None)
        compute_first_block(plan)
    assert len(shards()) == 6
    return plan


def test_the_saved_rows_of_a_killed_job_count_for_another_grid_too(killed_job, write_scan, compute):
    half = shards()[0].parent / f".{'0' * 32}.tmp"
    half.write_text("half a shard")
    write_scan(m_X=[500, 600, 700, 800])
    assert compute() == {"relic": 2} and len(omegas()) == 8 and not half.exists()


def test_a_reader_loses_no_point_to_a_merge(killed_job):
    stored = lookup.StoredPoints(scan(), "relic", scan().models[0])
    compute_first_block(killed_job)
    assert len(shards()) == 1 and list(stored.rows(0, 6).indices) == list(range(6))

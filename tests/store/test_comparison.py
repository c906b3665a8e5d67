"""`sebsf compare`, merging two people's shards, and the versions of the libraries."""

import json
import shutil
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

import sebsf

STORED = Path(__file__).parents[1] / "stored"


def test_rows_are_matched_by_what_was_given_and_not_by_what_was_solved(write_scan, compute, cli):
    write_scan(m_X=[500, 1000, 1e6], delta=0.3, lam="relic")
    compute()
    write_scan(m_X=[2000, 1000, 500], delta=0.3, lam="relic", target=0.06, columns={"gap": "m_Y - m_X"})
    compute()
    found = json.loads(cli("compare results/s/previous results/s --json").out)
    old, new = (pd.read_parquet(f"results/s/{each}relic.parquet").set_index("m_X")["lam"] for each in ("previous/", ""))
    shifts = (1 - old / new).dropna()
    assert found["rows"] == {"in_both": 2, "only_in": [1, 1]} and found["settings"] == {"target": [0.12, 0.06]}
    assert found["columns_only_in"] == [[], ["gap", "gap_status"]]
    assert found["columns"]["lam"]["relative"] == pytest.approx(shifts.max())
    assert found["columns"]["lam"]["at"] == {"m_X": shifts.idxmax()}
    assert "lam differs in 2 rows" in cli("compare results/s/previous results/s").out


def test_a_solved_splitting_and_another_spelling_of_the_masses(write_scan, compute, cli):
    for first, second in (
        ({"delta": "relic", "lam": 0.1, "n": 1}, {"delta": "relic", "lam": 0.1, "n": 5}),
        ({"m_X": 300, "delta": [0.1, 0.7]}, {"m_X": 300, "delta": None, "m_Y": [330, 510]}),
    ):
        for keys in (first, second):
            write_scan(**keys)
            compute()
        found = json.loads(cli("compare results/s/previous results/s --json").out)
        assert found["rows"]["only_in"] == [0, 0] and ("delta" in found["columns"]) == ("n" in first)


def test_nulls_statuses_and_flags_in_tables_that_pandas_saved(folder, cli):
    table = sebsf.grid("F3SuR", m_X=[500, 1000], delta=0.1, lam=[0.5, 1])
    table.to_parquet("a.parquet")
    table.loc[1, ["omega_h2", "status"]] = None, "failed: something"
    table.loc[2, "omega_h2"] *= 1.005
    table.iloc[::-1].to_parquet("b.parquet")
    lines = cli("compare a.parquet b.parquet --tolerance 0.01").out.splitlines()
    assert lines[1:] == [
        *(
            "omega_h2 differs in 1 row:",
            "  1 from a number to null",
            "status differs in 1 row:",
            "  1 from ok to failed",
        )
    ]
    assert "all results agree" in cli("compare a.parquet a.parquet").out
    assert "missing, damaged" in cli("compare a.parquet c.parquet", code=2).err


@pytest.mark.parametrize("path", sorted(STORED.glob("format-*/results/*/*.parquet")), ids=lambda path: str(path)[-40:])
def test_every_stored_table_agrees_with_itself(path, cli):
    found = json.loads(cli(f"compare {path} {path} --json").out)
    assert found["rows"] == {"in_both": len(pd.read_parquet(path)), "only_in": [0, 0]} and not found["columns"]


def test_a_colleagues_shards_count_and_the_folder_names_its_libraries(write_scan, compute):
    write_scan(m_X=[500, 600])
    compute()
    Path("results").rename("theirs")
    write_scan(m_X=[600, 700])
    compute()
    shutil.copytree("theirs/s/shards", "results/s/shards", dirs_exist_ok=True)
    write_scan(m_X=[500, 600, 700, 800])
    assert compute() == {"relic": 2} and len(pd.read_parquet("results/s/relic.parquet")) == 8
    for folder in ("results/s", "results/s/previous"):
        assert f"numba=={version('numba')}" in Path(folder, "versions.txt").read_text().splitlines()

"""The key `columns`: expressions, and functions that run in the step after `solve`."""

import re
from pathlib import Path

import pandas as pd
import pytest

import sebsf
from sebsf.errors import InputError
from sebsf.scans.scan_file import read_scan_file

TABLE = Path("results/s/relic.parquet")
FUNCTIONS = """\
import subprocess

def extra(T, point):
    return 1e-12

def mass_in_card(result):
    card = result.write_card(format="slha")
    found = subprocess.run(["awk", "$1 == 2000002 {print $2; exit}", card], capture_output=True, check=True)
    return float(found.stdout) * 1

def several(result):
    if result.m_X > 600 and result.lam > 0.5:
        raise ValueError("too heavy")
    return {"gap": 2 * result.gap, "sigma": result.sigma_si_p, "known": result.lam > 0.5 or None}
"""


def steps(counts):
    """The points that were solved, and those of each function."""
    return counts["relic"], sorted(count for name, count in counts.items() if name.startswith("column"))


def test_only_the_column_that_is_edited_is_computed_again(write, write_scan, compute):
    write("mine.py", FUNCTIONS.partition("def mass_in_card")[0].replace("import subprocess", ""))
    scan = {"extra_sigma_v": "mine.py:extra", "radiative": False, "model": "S3MuR", "delta": 0.2}
    write_scan(**scan)
    assert steps(compute()) == (4, [])

    write("mine.py", FUNCTIONS)
    columns = {"gap": "m_Y - m_X", "card_mass": "mine.py:mass_in_card"}
    write_scan(**scan, columns=columns)
    assert steps(compute()) == (0, [4])
    table = pd.read_parquet(TABLE)
    assert list(table["gap"]) == pytest.approx([100, 100, 200, 200])
    assert list(table["card_mass"]) == pytest.approx([600, 600, 1200, 1200]), table["card_mass_status"][0]

    columns = {"gap": "m_Y - m_X + 1", "renamed": "mine.py:mass_in_card", "r": "mine.py:several", "big": "r_gap > 300"}
    write_scan(**scan, columns=columns, m_X=[500, 1000, 2000], lam=0.1)
    assert steps(compute()) == (1, [1, 3])
    assert list(pd.read_parquet(TABLE)["big"]) == [False, True, True]

    write("mine.py", FUNCTIONS.replace("* 1", "* 2"))
    assert steps(compute()) == (0, [3])
    assert list(pd.read_parquet(TABLE)["renamed"]) == pytest.approx([1200, 2400, 4800])
    write_scan(**scan, columns=columns | {"gap": "m_Y - m_X"}, m_X=[500, 1000, 2000], lam=0.1)
    assert steps(compute()) == (0, [3])  # Only `several` reads that column.


def test_a_mapping_a_failure_and_what_follows_from_them(write, write_scan, compute):
    write("mine.py", FUNCTIONS + "\ndef last(result):\n    return result.r_gap + result.ratio\n")
    columns = {"gap": "m_Y - m_X", "r": "mine.py:several", "ratio": "r_gap / (m_X - 500)", "z": "mine.py:last"}
    write_scan(model="S3MuR", delta=0.2, direct_detection=True, columns=columns)
    compute()
    table = pd.read_parquet(TABLE)
    assert list(table.columns[-10:]) == [
        *("gap", "gap_status", "r_gap", "r_sigma", "r_known", "r_status", "ratio", "ratio_status", "z", "z_status")
    ]
    assert table["r_sigma"][:3].equals(table["sigma_si_p"][:3].rename("r_sigma")) and table["r_sigma"].count() == 3
    assert list(table["r_status"]) == [
        "no_value: the function gave no finite number for known",
        "ok",
        "no_value: the function gave no finite number for known",
        "failed: ValueError: too heavy",
    ]
    assert list(table["ratio_status"].str.partition(":")[0]) == ["undefined", "undefined", "ok", "no_input"]
    assert table["z"][2] == pytest.approx(400.8) and table["z"].count() == 1
    assert steps(compute()) == (0, []) and steps(compute(retry_failed=True)) == (0, [1, 3])


def test_a_function_gets_the_solved_point_and_follows_its_files(write, write_scan, compute):
    write("size.txt", "2")
    write(
        "mine.py",
        "import numpy\ndef f(result):\n    return result.channels or result.lam * numpy.loadtxt('size.txt')\n",
    )
    write_scan(m_X=[500, 1e6], lam="relic", delta=0.3, columns={"f": "mine.py:f"})
    compute()
    lam = sebsf.solve("F3SuR", m_X=500, delta=0.3, unknown="lam").lam
    table = pd.read_parquet(TABLE)
    assert table["f"][0] == pytest.approx(2 * lam) and table["f_status"][1].startswith("no_point")
    write("size.txt", "3")
    assert steps(compute()) == (0, [2]) and pd.read_parquet(TABLE)["f"][0] == pytest.approx(3 * lam)


def test_jobs_that_write_one_file_take_turns_and_a_crash_is_a_null(write, write_scan, shell):
    lines = [
        "import os, signal, time",
        "def f(result):",
        "    if result.m_X == 503: os.kill(os.getpid(), signal.SIGSEGV)",
        "    with open('point.txt', 'w') as file: file.write(str(result.m_X))",
        "    time.sleep(0.3)",
        "    return float(open('point.txt').read())",
    ]
    write("mine.py", "\n".join(lines))
    figure = {"kind": "line", "x": "m_X", "y": "f"}
    columns = {"f": {"function": "mine.py:f", "seconds": 2}}
    write_scan(m_X=list(range(500, 520)), lam=0.1, columns=columns, figures=[figure])
    log = shell("run", "scan.yaml", "--cores", "2").stderr
    table = pd.read_parquet(TABLE).set_index("m_X")
    assert len(list(Path("results/s/shards").glob("column_*/*"))) == 2 and re.search(r"null f +1 failed", log)
    assert "SIGSEGV" in table["f_status"][503] and (table["f"] == table.index).sum() == 19
    assert "nothing to be done" in shell("run", "scan.yaml", "--cores", "2").stderr


def test_a_key_that_is_not_there_or_is_taken_ends_plainly_and_loses_nothing(write, write_scan, compute):
    write("mine.py", "def f(result):\n    return {'h2': 1}\n")
    for columns, words in (
        ({"r": "mine.py:f", "s": "r_h3"}, "columns: s: in 'r_h3', there is no column 'r_h3'. Did you mean 'r_h2'"),
        ({"omega": "mine.py:f"}, "has a column omega_h2 already"),
    ):
        write_scan(columns=columns)
        with pytest.raises(InputError, match=words):
            compute()
    write_scan(columns={"r": "mine.py:f"})
    assert steps(compute()) == (0, [])


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Width": "1"}, "already called width"),
        ({"detection": "1"}, "already called detection_status"),
        ({"lam_H": "1"}, "already called lam_H"),
        ({"a b": "1"}, "starts with a letter"),
        ({"a": "b + 1", "b": "1"}, "only the columns above it"),
        ({"a": "m_y"}, "columns: a: in 'm_y', there is no column 'm_y'. Did you mean 'm_Y'"),
        ({"a": "scenario == 'ful'"}, "Did you mean 'full'"),
        ({"a": "mine.py"}, "file.py:name"),
        ({"a": "mine.py:g"}, "does not define 'g'"),
        ({"a": {"function": "mine.py:f", "seconds": 0}}, "time of one call"),
        ({"a": {"seconds": 1}}, "needs the key `function`"),
        (["m_X"], "must be a mapping"),
    ],
)
def test_refusals(write, write_scan, columns, words):
    write("mine.py", "def f(result):\n    return 1\n")
    write(
        "m.yaml",
        "{dark_matter: dirac, mediators: [{name: Y, field: dR, couplings: {b: lam_H}}], parameters: {lam_H: 1}}",
    )
    with pytest.raises(InputError, match=re.escape(words)):
        read_scan_file(write_scan(model="m.yaml", columns=columns))

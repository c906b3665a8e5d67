"""A point is computed anew when a file that a user's function reads has changed, and only then."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from sebsf.errors import InputError

HEAD = """\
import glob, importlib, logging, os, subprocess, sys, tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import numpy, pyarrow

HERE = Path(__file__).parent
NAME = "".join(["data/k", ".", "dat"])

def extra(T, point):
    return 1e-9 * float(factor())

"""
READERS = {
    "beside a message": "P = 'data/k.dat'\ndef factor():\n sys.stderr.write(P[:0])\n return open(P).read()",
    "beside a log": "def factor():\n with open('my.log', 'a') as log: log.write('.')\n return numpy.loadtxt(NAME)",
    "at import": "K = (HERE / NAME).read_text()\ndef factor(): return K",
    "by a helper": "from helper_read import factor",
    "by a helper found late": "def factor(): return importlib.import_module('helper_' + 'read').factor()",
    "in a thread": "def factor(): return ThreadPoolExecutor().submit(numpy.loadtxt, NAME).result()",
    "by its descriptor": "def factor():\n with open(os.open(NAME, os.O_RDONLY)) as file: return file.read()",
    "in another directory": "os.chdir(HERE / 'data')\ndef factor(): return numpy.loadtxt(NAME[5:])",
    "by a pattern": "def factor(): return numpy.loadtxt(glob.glob('data/*')[0])",
    "in compiled code": "def factor(): return pyarrow.OSFile('data/k.dat').read()",
    "by another program": "def factor(): return subprocess.check_output(['cat', NAME])",
    "from a program's output": "def factor():\n os.system(f'cat <{NAME} >out.txt')\n return numpy.loadtxt('out.txt')",
    "by way of a temporary file": (
        "def factor():\n with tempfile.TemporaryDirectory() as folder:\n"
        "  subprocess.run(['cp', NAME, folder])\n  return numpy.loadtxt(folder + '/k.dat')"
    ),
}


def omega():
    return pd.read_parquet("results/s/relic.parquet")["omega_h2"][0]


@pytest.fixture
def function(write, write_scan):
    def written(body):
        write("data/k.dat", "1")
        write("helper_read.py", "import numpy\ndef factor(): return numpy.loadtxt('/'.join(['data', 'k.dat']))")
        write("mine.py", HEAD + body + "\n")
        write_scan(lam=0.1, scenario="none", extra_sigma_v="mine.py:extra")

    return written


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("body", READERS.values(), ids=READERS)
def test_a_file_is_tracked_however_it_is_read(function, write, compute, body):
    function(body)
    assert compute(job_seconds=0.002) == {"relic": 2} and not compute()
    first = omega()
    write("data/k.dat", "2")
    assert compute() == {"relic": 2} and omega() < first
    write("data/k.dat", "1")
    assert not compute() and omega() == first


@pytest.mark.parametrize(
    "body",
    [
        "def factor(): return 2 if os.path.exists('data/new.dat') else 1",
        "def factor(): return len(os.listdir('data'))",
        "def factor():\n try: return numpy.loadtxt(open('data/' + 'new.' + 'dat'))\n except OSError: return 1",
    ],
)
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_file_that_appears_is_a_change(function, write, compute, body):
    function(body)
    compute()
    first = omega()
    write("data/new.dat", "2")
    assert compute() == {"relic": 2} and omega() < first


def test_docstrings_other_files_and_a_move_are_no_change(function, write, compute, cli, folder, tmp_path_factory):
    function("def factor(): return numpy.loadtxt(HERE / NAME) * numpy.loadtxt(NAME)")
    compute()
    write("mine.py", '"""Words."""\n' + Path("mine.py").read_text())
    write("data/other.dat", "5")
    os.chdir(shutil.copytree(folder, tmp_path_factory.mktemp("moved") / "project"))
    assert not compute()
    Path("data/k.dat").write_text("3")
    assert "data/k.dat has changed" in cli("status scan.yaml").out


def test_a_job_stores_nothing_more_once_a_file_has_changed_under_it(function, write, compute, monkeypatch):
    function("def factor(): return numpy.loadtxt(NAME)")
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"k\.dat.* changed while a job ran"):
        patch.setattr("sebsf.workflow.worker.check_not_stopped", lambda: write("data/k.dat", "2"))  # After each batch.
        compute()
    assert compute() == {"relic": 2}

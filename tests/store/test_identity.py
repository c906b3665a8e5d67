"""The solver's digest changes whenever numbers can, and not otherwise."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sebsf.scans.python_source import code_digest
from sebsf.store import identity

# It has what the syntax trees of Python 3.11 to 3.14 spell differently.
SAMPLE = """\
class A(dict, metaclass=type):
    x: int = 1
    async def f(self, a, /, *b, c=1.5e-3j, **d):
        try:
            return [f"{a!r:>{c}} δ {b=}" "tail" f'{{}}{a:.3f}{a:}', u"x", b"\\xff", lambda: (yield)]
        except* OSError:
            pass
"""


@pytest.fixture
def package(folder, monkeypatch):
    """A copy of sebsf, from which digests are taken."""
    copy = shutil.copytree(identity._PACKAGE, folder / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(identity, "_PACKAGE", copy)
    yield copy
    identity.source_digest.cache_clear()


def digest():
    identity.source_digest.cache_clear()
    return identity.solver_digest()


def edit(path, old="", new=""):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1) if old else text + new)


def test_it_covers_every_module_that_a_job_computes_with():
    script = (
        "import sys, sebsf.relic, sebsf.workflow.rows, sebsf.axes.requests, sebsf.models.calchep.model\n"
        "print(*(module.__file__ for name, module in sys.modules.items() if name.startswith('sebsf.')), sep='\\n')"
    )
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    left_out = set(map(Path, imported.splitlines())) - identity.source_files(*identity._SOLVER).keys()
    left_out -= {identity._PACKAGE / name for name in identity._ONLY_WORDS}
    parts = {path.relative_to(identity._PACKAGE).parts[0] for path in left_out}
    assert parts <= {"relic.py", "grids", "errors.py", "version.py", "store", "workflow"}  # Jobs skip the first two.


def test_every_edit_that_can_move_a_number_changes_it(package):
    seen = {digest()}
    (package / "cosmology/table.dat").write_text("1")
    (package / "cosmology/added.py").write_text("TABLE = 'table.dat'\n")
    for name, addition in (
        ("axes/requests.py", "X = 1"),
        ("axes/values.py", "X = 1"),
        ("numerics/compiled.py", "X = 1"),
        ("reading/numbers.py", "X = 1"),
        ("cosmology/plasma.py", "def late():\n    from . import added"),
        ("cosmology/added.py", "X = 1"),
        ("cosmology/table.dat", "2"),
    ):
        edit(package / name, new=f"\n{addition}\n")
        assert digest() not in seen, name
        seen.add(digest())


def test_words_and_stray_files_do_not_change_it(package):
    first = digest()
    edit(package / "cosmology/plasma.py", '"""', '"""More words. ')
    edit(package / "inputs/settings.py", "The dark-matter mass.", "The mass of X.")
    edit(package / "results/flags.py", new="MORE = 'words'\n")
    edit(package / "workflow/plan.py", new="X = 1\n")
    edit(package / "version.py", new="__version__ = '99'\n")
    (package / "solver/.ipynb_checkpoints").mkdir()
    for name in ("solver/.ipynb_checkpoints/batch-checkpoint.py", "solver/scratch.py", "solver/batch.py~"):
        (package / name).write_text("not even Python")
    assert digest() == first


def test_a_codes_digest_is_the_same_under_every_python():
    # Python 3.11.7, 3.12.1 and 3.13.0 each gave this value.
    assert code_digest(ast.parse(SAMPLE))[:16] == "30da0a11c7368616"
    assert code_digest(ast.parse(SAMPLE.replace("!r", "!s")))[:16] != "30da0a11c7368616"


def test_status_tells_of_points_from_another_solver_before_a_run_computes_them(package, write_scan, compute, cli):
    old = digest()[:16]
    write_scan()
    compute()
    edit(package / "cosmology/plasma.py", new="X = 1\n")
    write_scan(m_X=[500, 700])
    assert digest()[:16] != old
    assert "2 points that were stored by sebsf" in cli("status scan.yaml").out
    report = json.loads(cli("status scan.yaml --json").out)["s"]
    assert report["done"] == 0 and [(each["points"], each["solver"]) for each in report["outdated"]] == [(2, old)]
    compute()
    assert json.loads(cli("status scan.yaml --json").out) == {"s": {"points": 4, "done": 4, "failed": 0}}

"""The cache of compiled kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sebsf.numerics import compiled

SCRIPT = "from sebsf.cosmology.bessel import k1_scaled; print(round(k1_scaled(3.0), 5))"
COMPILED, CACHED = "compiled", "cached"


def outputs(count, **environment):
    """Start some processes at once, and tell of each whether it said that it had to compile."""
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    environment["NUMBA_DEBUG_CACHE"] = "1"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    started = [subprocess.Popen([sys.executable, "-c", SCRIPT], env=environment, **pipes) for _ in range(count)]
    return [outcome(*process.communicate()) for process in started]


def outcome(printed, told):
    assert printed.splitlines()[-1] == "0.80656"  # e³ K₁(3), from SciPy
    if not told:
        return CACHED if "data loaded" in printed else "compiled without a word"
    assert told.startswith("sebsf: compiling") and told.count("\n") == 1
    return COMPILED


def test_it_survives_a_race_and_damage(tmp_path):
    assert COMPILED in outputs(5, SEBSF_CACHE_DIR=tmp_path)
    assert outputs(1, SEBSF_CACHE_DIR=tmp_path) == [CACHED]
    for damaged in ("*.nbc", "*.nbi"):  # These are the machine code and its index.
        for path in tmp_path.rglob(damaged):
            path.write_bytes(path.read_bytes()[:40])
        assert outputs(1, SEBSF_CACHE_DIR=tmp_path) + outputs(1, SEBSF_CACHE_DIR=tmp_path) == [COMPILED, CACHED]


def test_a_second_installation_tells_of_its_wait_too(tmp_path):
    package = Path(compiled.__file__).parents[1]
    shutil.copytree(package, tmp_path / "sebsf", ignore=shutil.ignore_patterns("__pycache__"))
    first = {"SEBSF_CACHE_DIR": tmp_path / "cache"}
    second = first | {"PYTHONPATH": tmp_path, "PYTHONSAFEPATH": 1}
    assert outputs(1, **first) + outputs(1, **second) + outputs(1, **second) == [COMPILED, COMPILED, CACHED]


def test_it_moves_on_from_folders_that_cannot_be_written(tmp_path):
    (blocked := tmp_path / "a file").touch()
    places = {
        "SEBSF_CACHE_DIR": blocked,
        "NUMBA_CACHE_DIR": blocked,
        "XDG_CACHE_HOME": blocked,
        "HOME": blocked,
        "TMPDIR": tmp_path,
    }
    assert outputs(1, **places) + outputs(1, **places) == [COMPILED, CACHED]


@pytest.mark.parametrize(
    "statement",
    [
        "from sebsf.layer.constants import A",
        "from sebsf.layer import constants",
        "from sebsf.layer import (\n    other,\n    constants as c,\n)",
        "import sebsf.layer.constants as c",
    ],
)
def test_an_edit_to_an_imported_module_gives_a_new_cache(write, folder, monkeypatch, statement):
    def digest():
        compiled._source.cache_clear()
        compiled._source_digest.cache_clear()
        compiled._imported_by.cache_clear()
        return compiled._source_digest("sebsf.layer.kernels")

    monkeypatch.setattr(compiled, "_ABOVE_PACKAGE", folder)
    for name, source in {"__init__": "", "constants": "A = 1", "unused": "", "kernels": statement}.items():
        write(f"sebsf/layer/{name}.py", source)
    first = digest()
    write("sebsf/layer/unused.py", "A = 2")
    assert digest() == first
    write("sebsf/layer/constants.py", "A = 2")
    assert digest() != first

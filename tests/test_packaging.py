"""It installs and runs outside the checkout."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import yaml

import sebsf

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_runs_a_scan_in_an_empty_folder(folder, source):
    copy = shutil.copytree(
        ROOT, folder / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__", "results", "tests")
    )
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=copy)
        requirement = next(copy.glob("dist/*.whl")).rename(folder / f"sebsf-{sebsf.__version__}-py3-none-any.whl")
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@localhost")
        for arguments in (("init",), ("add", "."), (*identity, "commit", "--message", "Copy")):
            run("git", *arguments, cwd=copy)
        requirement = f"git+{copy.as_uri()}"
    run(sys.executable, "-m", "venv", "--without-pip", "new")
    pip = (sys.executable, "-m", "pip", "--python", "new/bin/python", "install", "--no-compile")
    run(*pip, "--constraint", ROOT / "requirements.lock", requirement)
    shutil.rmtree(copy)
    (empty := folder / "empty").mkdir()
    for arguments in (("init",), ("run", "scan.yaml")):
        run(folder / "new/bin/sebsf", *arguments, cwd=empty, env=os.environ | {"PYTHONPATH": ""})
    assert set(pd.read_parquet(empty / "results/my-scan/relic.parquet")["status"]) == {"ok"}
    assert (empty / "results/my-scan/figures/omega_vs_m_X.pdf").exists() and list(folder.glob("new/**/sebsf/py.typed"))
    shutil.rmtree("new")


def test_the_conda_environment_agrees_with_the_project():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    ours = {requirement.replace("[reports]", "") for requirement in PROJECT["dependencies"]}  # conda's has that extra
    assert {*conda, *pip["pip"]} == ours | {"pip", f"python{PROJECT['requires-python']}"}


def test_the_citation_file_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == sebsf.__version__

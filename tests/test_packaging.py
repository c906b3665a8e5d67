"""It installs and runs outside the checkout."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import yaml

import sebsf

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def check_the_oldest_typer(environment, pip):
    """Before 0.18, typer with a new click passed None for a missing argument."""
    (floor,) = (name.replace(">=", "==") for name in PROJECT["dependencies"] if name.startswith("typer"))
    run(*pip, "install", "--no-compile", floor)
    refused = subprocess.run([environment / "bin/sebsf", "run"], capture_output=True, text=True, cwd=environment)
    assert refused.returncode == 2 and "Missing argument" in refused.stderr


def install_and_scan(environment, pip, requirement, empty):
    run(*pip, "install", "--no-compile", "--constraint", ROOT / "requirements.lock", requirement)
    empty.mkdir()
    for arguments in (("init",), ("run", "scan.yaml")):
        run(environment / "bin/sebsf", *arguments, cwd=empty, env=os.environ | {"PYTHONPATH": ""})
    assert set(pd.read_parquet(empty / "results/my-scan/relic.parquet")["status"]) == {"ok"}
    assert (empty / "results/my-scan/figures/omega_vs_m_X.pdf").exists()
    assert list(environment.glob("lib/*/site-packages/sebsf/py.typed"))


def test_a_wheel_and_a_git_url_each_run_a_scan_in_an_empty_folder(folder):
    """Both go into one environment in turn, so that the dependencies are fetched and the kernels compiled once."""

    def not_needed(parent, names):
        at_the_top = ("results", "build", "tests") if Path(parent) == ROOT else ()
        return shutil.ignore_patterns(".*", "__pycache__", *at_the_top)(parent, names)

    copy = shutil.copytree(ROOT, folder / "copy", ignore=not_needed)
    identity = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for arguments in (("init",), ("add", "."), (*identity, "commit", "--message", "Copy")):
        run("git", *arguments, cwd=copy)
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=copy)
    environment = folder / "environment"
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    pip = (sys.executable, "-m", "pip", "--python", environment / "bin/python")
    install_and_scan(environment, pip, next(copy.glob("dist/*.whl")), folder / "from the wheel")
    run(*pip, "uninstall", "--yes", "sebsf")
    assert not list(environment.glob("lib/*/site-packages/sebsf/**/*.py"))
    install_and_scan(environment, pip, f"git+{copy.as_uri()}", folder / "from git")
    check_the_oldest_typer(environment, pip)
    shutil.rmtree(environment)


def test_the_conda_environment_agrees_with_the_project():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    ours = {requirement.replace("[reports]", "") for requirement in PROJECT["dependencies"]}  # conda's has that extra
    assert {*conda, *pip["pip"]} == ours | {"pip", f"python{PROJECT['requires-python']}"}


def test_the_citation_file_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == sebsf.__version__

"""What Snakemake reruns, and what it leaves alone."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import platformdirs
import pytest

from sebsf.runs.bundled import SNAKEFILE

TABLE = Path("results/s/relic.parquet")


def snakemake(*options, code=0, workflow=("--snakefile", SNAKEFILE, "--configfile", "scan.yaml")):
    """As in a checkout, and without the environment's programs on the PATH."""
    command = [sys.executable, "-m", "snakemake", *workflow, *options]
    result = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PATH": os.defpath})
    assert result.returncode == code, result.stdout + result.stderr
    return result.stdout + result.stderr


def rules_in(log):
    return set(re.findall(r"^(?:local)?rule (\w+):", log, re.MULTILINE))


def test_each_change_reruns_only_what_it_must(write, write_scan):
    write(
        "mine.py", "import os\n\ndef extra(T, point):\n    return 1e-12 / (os.environ['OPENBLAS_NUM_THREADS'] == '1')\n"
    )
    write_scan(extra_sigma_v="mine.py:extra")
    snakemake()
    assert [path.name for path in Path("results").iterdir() if path.is_dir()] == ["s"]  # not the default scans too
    assert list(pd.read_parquet(TABLE)["status"]) == ["ok"] * 4  # with one thread
    shutil.rmtree(".snakemake")
    log = snakemake()
    assert "Nothing to be done" in log and "are not tracked: list them under `depends_on`" in log

    write_scan(extra_sigma_v="mine.py:extra", figures=[{"kind": "line", "x": "m_X"}])
    write("results/s/figures/omega_vs_m_X.png", "mine")
    log = snakemake()
    assert Path("results/s/figures/omega_vs_m_X.kept-1.png").rename("mine.png").read_text() == "mine"
    assert rules_in(log) == {"figures_s", "all"}

    next(Path("results/s/shards").rglob("*.parquet")).unlink()
    assert "rule solve" in snakemake("--dry-run")

    write_scan(m_X=[500, 1000, 2000])
    assert "--touch cannot make" in snakemake("--touch", code=2) and len(pd.read_parquet(TABLE)) == 4
    os.utime(TABLE, (2e9, 2e9))
    snakemake("--", str(TABLE))
    assert len(pd.read_parquet(TABLE)) == 6 and len(pd.read_parquet("results/s/previous/relic.parquet")) == 4
    assert not Path("results/s/figures").exists()


def test_a_bad_scan_file_stops_the_run_before_any_job(write_scan, shell):
    write_scan(n=101)
    assert "n must be a whole number" in shell("run", "scan.yaml", code=2).stderr
    assert not Path("results").exists()


def test_an_odd_folder_and_the_report(folder, write, shell):
    odd = "it's {a} $(touch x); *ü"
    write(f"{odd}/<i>{{m}} $x$.yaml", "{dark_matter: dirac, mediators: [{name: Y, field: dR, couplings: {b: 1}}]}")
    write(
        f"{odd}/{odd}.yaml",
        "scans: {ü-1.0: {model: '<i>{m} $x$.yaml', m_X: [500, 900], delta: 0.1, lambda: 1}}".encode("utf-16"),
    )
    shell("run", f"{odd}.yaml", cwd=odd)
    shell("run", f"{odd}.yaml", "--report", "report.html", cwd=odd)
    page = (folder / odd / "report.html").read_text()
    assert "omega_vs_m_X" in page and "open symbols" in page and "format 3, 2 points" in page
    assert "<i>(m)" not in page and not list(folder.rglob("x"))


def test_lint(write_scan):
    write_scan()
    assert "good condition" in snakemake("--lint")


USERS_RULES = """
rule all:
    default_target: True
    input: "count.txt"

rule count:
    input: TABLE
    output: "count.txt"
    run:
        shell("wc -c < {input} > {output}")

onstart:
    print("the user's hook")
"""
AS_A_MODULE = f"""
SCAN = {{"model": "F3SuR", "m_X": [500, 1e3], "delta": 0.01, "lambda": [0.1, 1], "figures": "none"}}

module sebsf:
    snakefile: {SNAKEFILE!r}
    config: {{"scans": {{"s": SCAN}}}}

use rule * from sebsf as sebsf_*
TABLE = rules.sebsf_tables_s.output
assert rules.sebsf_all and rules.sebsf_solve and rules.sebsf_figures_s
"""


@pytest.mark.parametrize(
    "start",
    [AS_A_MODULE, f'configfile: "scan.yaml"\ninclude: {SNAKEFILE!r}\nTABLE = "{TABLE}"\n'],
    ids=["module", "include"],
)
def test_a_users_rules_can_follow_ours(write, write_scan, start):
    write_scan()
    write("Snakefile", start + USERS_RULES)
    log = snakemake(workflow=("--cores", "1"))
    assert "the user's hook" in log
    assert len(pd.read_parquet(TABLE)) == 4 and int(Path("count.txt").read_text()) == TABLE.stat().st_size
    assert "Nothing to be done" in snakemake(workflow=("--cores", "1"))
    write_scan(lam=[0.1, 1, 2])
    write("Snakefile", start.replace("[0.1, 1]", "[0.1, 1, 2]") + USERS_RULES)
    snakemake("--no-hooks", workflow=("--cores", "1"))
    assert len(pd.read_parquet(TABLE)) == 6 and int(Path("count.txt").read_text()) == TABLE.stat().st_size


def test_a_module_without_a_config_takes_that_of_the_command_line(write, write_scan):
    write_scan()
    write("Snakefile", f"module sebsf:\n    snakefile: {SNAKEFILE!r}\n\nuse rule * from sebsf\n")
    for config in (("--configfile", "scan.yaml"), ("--config", "scan_file=scan.yaml")):
        assert "solve" in rules_in(snakemake(str(TABLE), "--dry-run", *config, workflow=("--cores", "1")))


def test_snakemakes_own_commands_tell_the_truth(write_scan):
    write_scan(direct_detection=True, figures=[{"kind": "line", "x": "m_X"}])
    snakemake("--no-hooks")
    whole, (shard,) = TABLE.read_bytes(), Path("results/s/shards").glob("relic-*/*")
    rows = [line.split("\t") for line in snakemake("--summary").splitlines() if line.startswith("results/")]
    assert str(shard) in [row[0] for row in rows] and {tuple(row[-2:]) for row in rows} == {("ok", "no update")}
    # For `params`, Snakemake 9.27 lists an output of each job of any workflow. The summary shows that none changed.
    assert all("results/" not in snakemake("--list-changes", kind) for kind in ("input", "code"))
    assert ".parquet" not in snakemake("--list-untracked")
    labels = set(re.findall(r'label = "(\w+)"', snakemake("--rulegraph")))
    assert labels == {"all", "plan", "solve", "derive", "tables_s", "figures_s"}

    written = shard.stat().st_ino, shard.stat().st_mtime_ns
    assert rules_in(snakemake("--forcerun", "solve")) == labels - {"plan"}
    assert (shard.stat().st_ino, shard.stat().st_mtime_ns) != written and TABLE.read_bytes() == whole

    times = TABLE.stat().st_atime_ns, TABLE.stat().st_mtime_ns
    TABLE.write_bytes(whole[:100] + bytes(600) + whole[700:])
    os.utime(TABLE, ns=times)
    assert not rules_in(snakemake("--", str(TABLE))) & {"solve", "derive"} and TABLE.read_bytes() == whole


def test_an_outdated_table_is_made_anew_without_snakemakes_records(write, write_scan, compute):
    write("m.yaml", "{dark_matter: dirac, mediators: [{name: Y, field: dR, couplings: {b: 1}}]}")
    write_scan(model="m.yaml")
    compute()
    first = pd.read_parquet(TABLE)["omega_h2"]
    write("m.yaml", Path("m.yaml").read_text().replace("dirac", "majorana"))
    os.utime("m.yaml", (1e9, 1e9))
    shutil.rmtree(".snakemake")
    snakemake("--", str(TABLE))
    assert (pd.read_parquet(TABLE)["omega_h2"] != first).all()


def test_a_home_or_results_that_cannot_be_written(write, write_scan, shell):
    write_scan()
    write("results", "This is a file, where a folder is needed.")
    assert "Error: results" in shell("run", "scan.yaml", code=1).stderr
    Path("results").unlink()
    shutil.rmtree(".snakemake")
    kernels = {"SEBSF_CACHE_DIR": os.environ.get("SEBSF_CACHE_DIR") or str(platformdirs.user_cache_path("sebsf"))}
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    shell("run", "scan.yaml", env=environment | kernels | {"HOME": os.devnull})
    assert len(pd.read_parquet(TABLE)) == 4


def test_immediate_submit_is_refused(write_scan, shell):
    write_scan()
    assert "nothing is planned" in shell("run", "scan.yaml", "--immediate-submit", "--notemp", code=2).stderr


def test_another_directory_and_a_retry_of_failed_points(write, write_scan, shell, cli, folder, compute, monkeypatch):
    write("mine.py", "import os\n\ndef extra(T, point):\n    return float(os.environ['SIZE'])\n")
    write_scan(extra_sigma_v="mine.py:extra")
    compute()
    Path("out").mkdir()
    Path("results").rename("out/results")
    assert "give it here too" in cli("status scan.yaml").out
    assert cli("status scan.yaml --directory out").out.split()[-3:] == ["4", "4", "4"]
    monkeypatch.setenv("SIZE", "1e-12")
    log = shell("run", "scan.yaml", "--directory", "out", "--retry-failed").stderr
    assert f"are in {folder / 'out' / TABLE}" in log and not Path("results").exists()
    assert cli("status scan.yaml --directory out").out.split()[-3:] == ["4", "4", "0"]


def test_a_term_that_may_count_twice_gets_one_warning(write, write_scan, shell):
    write("mine.py", "def extra(T, point):\n    return 1e-12\n")
    for radiative, warnings in ((None, 1), (True, 0)):
        write_scan(extra_sigma_v="mine.py:extra", radiative=radiative)
        assert shell("run", "scan.yaml", "--dry-run").stderr.count("count them twice") == warnings


def test_a_users_run_block_can_call_the_solver(write):
    call = 'sebsf.grid("F3SuR", m_X=[500, 600], delta=0.1, lam=1, extra_sigma_v=lambda T, point: 0.0)'  # This warns.
    write("Snakefile", f'import sebsf\nrule:\n    output: "t.csv"\n    run:\n        {call}.to_csv(output[0])\n')
    snakemake(workflow=("--cores", "1"))
    assert list(pd.read_csv("t.csv")["status"]) == ["ok", "ok"]

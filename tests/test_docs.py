"""The commands and code in the docs work, and their tables and links are current."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sebsf.errors import StatusKind
from sebsf.figure_specs import figure_choice, figures, limits, overlays, regions
from sebsf.results import FLAGS
from sebsf.scans import scan_file

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "config/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUNNABLE = [page for page in PAGES if re.search("```(sh|python)", page.read_text())]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: str(page.relative_to(ROOT)).removeprefix("docs/"))
def test_the_blocks_run(page, write, capsys):
    shutil.copytree(ROOT / "tests/models/toy", "toy")
    names, environment = {}, os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if file := re.match(r"# (\S+\.(yaml|py|txt))\n", block):
            write(file[1], block)
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            result = subprocess.run(["sh", "-e", "-c", block], capture_output=True, text=True, env=environment)
            assert result.returncode == 0, block + result.stdout + result.stderr
        elif language == "text":
            assert capsys.readouterr().out == block


@pytest.mark.parametrize(
    ("script", "page"),
    [("prescriptions", "from-sebsf4dm"), ("radiative", "from-sebsf4dm"), ("thermal_masses", "conversion")],
)
def test_a_table_is_what_its_command_prints(script, page, capsys):
    runpy.run_path(str(ROOT / f"docs/tables/{script}.py"))
    assert capsys.readouterr().out in (ROOT / f"docs/{page}.md").read_text()


def test_every_key_flag_and_status_is_documented():
    of_figures = [*figures.KINDS, *figure_choice.KEYS, *limits.KEYS, *overlays.KEYS, *regions.KEYS]
    of_figures += figure_choice.LEGEND_ENTRIES
    for page, names in (("python", [*FLAGS, *StatusKind]), ("scan-files", scan_file.KEYS), ("figures", of_figures)):
        text = (ROOT / f"docs/{page}.md").read_text()
        assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)).removeprefix("docs/"))
def test_links(page):
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)', page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", ["paper.yaml", "made-up-si-limit.txt", "made-up-sd-limit.txt"])
def test_the_tutorial_ends_with_the_example(name):
    example = (ROOT / "config/examples" / name).read_text()
    assert len(example.splitlines()) <= 25 and "MADE UP" in example
    assert example[example.find("scans:") if "scans:" in example else 0 :] in (ROOT / "docs/tutorial.md").read_text()

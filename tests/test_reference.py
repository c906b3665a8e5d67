"""The public docstrings are complete and their examples run. The generated pages and the notebooks are current."""

import doctest
import inspect
import re
import runpy
import shutil
from importlib.metadata import version
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from numpydoc.validate import validate

from sebsf.errors import StatusKind
from sebsf.inputs.settings import SETTINGS
from sebsf.models.calchep.model import CalchepModel
from sebsf.models.model_file import SimplifiedModel
from sebsf.models.ufo.model import UfoModel
from sebsf.results import FIELDS, Result
from sebsf.results.statuses import REASONS

ROOT = Path(__file__).parents[1]
reference = runpy.run_path(str(ROOT / "docs/tools/reference.py"))
sections, entries = reference["sections"], reference["entries"]

PUBLIC = reference["public_objects"]() | {each.__name__: each for each in (SimplifiedModel, CalchepModel, UfoModel)}
PUBLIC |= {
    f"{name}.{method}": getattr(each, method)
    for name, each in PUBLIC.items()
    for method, _, _ in entries(sections(each).get("Methods", ""))
}
# These are numpydoc's codes for a docstring, a summary, a parameter or a returned value that is missing or malformed.
FAULTS = {"GL06", "GL07", "GL08", "SS01", "PR01", "PR02", "PR03", "PR04", "PR07", "PR10", "RT01", "RT03", "EX01"}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_a_numpy_docstring(name):
    documented = PUBLIC[name]
    if inspect.isclass(documented):  # Users never call these constructors, so their parameters are not listed.
        assert documented.__doc__ and {"Attributes", "Examples"} <= sections(documented).keys()
    else:
        errors = validate(f"{documented.__module__}.{documented.__qualname__}")["errors"]
        assert [message for code, message in errors if code in FAULTS] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_runs(name, folder):
    shutil.copytree(ROOT / "tests/models/toy", "my_calchep_folder")
    runpy.run_path(str(ROOT / "tests/models/conftest.py"))["dmsimpt"]().write("my_ufo_folder")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, None)
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert outcome.attempted and not outcome.failed


def test_the_docstring_of_a_result_explains_each_field():
    explained = [name for names, _, _ in entries(sections(Result)["Attributes"]) for name in names.split(", ")]
    assert sorted(explained) == sorted(set(FIELDS) - set(SETTINGS))


def test_each_reason_for_a_null_is_explained():
    assert list(REASONS["status"]) == list(StatusKind)
    source = "".join(path.read_text() for path in (ROOT / "sebsf").rglob("*.py"))
    assert set(re.findall(r'NoAnswerError\(\s*"(\w+)"', source)) <= set().union(*REASONS.values())


def test_the_generated_pages_are_current():
    outdated = [path.name for path, text in reference["pages"]().items() if path.read_text() != text]
    if f"typer=={version('typer')}" not in (ROOT / "requirements.lock").read_text().split():
        outdated = [name for name in outdated if name != "commands.md"]  # typer lays it out, and releases differ.
    assert outdated == [], "Run `make reference`."


def run_notebook(name):
    """Runs the cells in this process, which has loaded the kernels already, and returns their variables."""
    variables = {}
    for cell in nbformat.read(ROOT / f"docs/notebooks/{name}.ipynb", as_version=4).cells:
        if cell.cell_type == "code":
            assert cell.execution_count, "Run `make gallery`."
            exec(cell.source, variables)
    return variables


def test_the_notebook_on_bound_states_shows_what_its_text_says():
    variables = run_notebook("bound-states")
    at_1000 = [rates["total"][64] for rates in variables["figure_3"].values()]
    assert variables["x"][64] == pytest.approx(1000) and at_1000 == sorted(at_1000)
    assert (variables["omega_h2"]["none"] / variables["omega_h2"]["full"]).is_monotonic_decreasing


def test_the_fit_finds_the_relic_density_below_the_limit():
    variables = run_notebook("fit")
    samples = variables["samples"]
    assert variables["sampler"].acceptance_fraction.mean() > 0.1
    assert samples["omega_h2"].mean() == pytest.approx(0.12, abs=0.01) and 0.005 < samples["omega_h2"].std() < 0.02
    assert samples["ratio"].quantile(0.75) < 1 and samples["ratio"].notna().all()

"""Scan files and point lists as people write and save them."""

import json
import re
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml

from sebsf.errors import InputError
from sebsf.scans import scan_file
from sebsf.scans.scan_file import read_scan_file
from sebsf.scans.schemas import SCHEMAS
from sebsf.store.identity import content_digest

CONFIG = Path(__file__).parents[2] / "config"
CLEAN = """\
# Größe
scans:
  s:
    model: F3SuR
    m_X: [500, 1100]
    delta: {from: 0.001, to: 0.1, points: 3, spacing: log}
    lambda: 0.001
    scenario: [no_transition, full]
    sommerfeld: false
"""
POINTS = "m_X,delta,lambda\n500,0.01,0.5\n1500,0.125,1.25\n"


@pytest.fixture
def content(write):
    def digest(text):
        return content_digest(read_scan_file(write("scan.yaml", text)).scans[0], "relic")

    return digest


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "  \n\n")),
        *(
            CLEAN.replace("lambda: 0.001", new)
            for new in ("lambda: 1e-3", "λ: 1.0E-3", "Lambda:\u00a0'.001'", "lam: [1d−3]")
        ),
        *(CLEAN.replace("lambda: 0.001", f"lambda: {new}") for new in ("1.*^-3", "10^-3", "1×10⁻³", "1*10^(-3)")),
        CLEAN.replace("delta", "Delta"),
        *(CLEAN.replace("500, 1100", new) for new in ("500.0, 1.1 TeV", "500GeV,1.1e3", "500, 1100, 0.5 tev")),
        *(
            CLEAN.replace("no_transition, full", new)
            for new in ("no-transition, Full", "1, 4", "No Transition, “full”")
        ),
        *(
            CLEAN.replace(*pair)
            for pair in (("delta", "δ"), ("false", "No"), ("F3SuR", "f3sur"), ("to: 0.1", "to: 10%"))
        ),
        re.sub("{.*}", "[0.001, 0.01, 0.1]", CLEAN) + "    n: 5.0\n",
    ],
)
def test_another_spelling_is_the_same_scan(content, text):
    assert content(text) == content(CLEAN) != content(CLEAN.replace("1100", "1101"))


BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{b}: &{b} [{f'*{a}, ' * 9}]\n" for a, b in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("lambda", "lamda"), "'lamda' is not a known key. Did you mean 'lambda'"),
        (CLEAN + "    m_X: 1\n", "line 10: the key 'm_X' is repeated"),
        (CLEAN + "    δ: 1\n", "'delta' and 'δ' are the same key"),
        (CLEAN + "    delta_m: 1\n", "keep one"),
        (CLEAN + "    n: 101\n", "n must be a whole number from 0 to 100"),
        (CLEAN + "    n:\n", "n has no value"),
        (CLEAN + "    n: []\n", "empty list"),
        (CLEAN + "    n: {from: 1, to: 2, points: 3}\n", "not whole"),
        (CLEAN + "    lam_H: 1\n", "go under `parameters`"),
        (CLEAN + "    parameters: {lam_H: 1}\n", "no parameter 'lam_H'"),
        (CLEAN + "    target: 0.1\n", "needs something to solve for"),
        (CLEAN + "    extra_sigma_v: absent.py:f\n", "there is no file absent.py"),
        (CLEAN + "    figures: [plane]\n", "needs `lambda: relic`"),
        (CLEAN + "    figures: [{kind: line, x: delta, at: {m_X: 7}}]\n", "the scan has no m_X = 7"),
        (CLEAN + "    figures: [{kind: line, x: delta, name: ../x}]\n", "name may have only"),
        (CLEAN + "\tn: 1\n", "spaces, not tabs"),
        (CLEAN.replace("    lambda: 0.001\n", ""), "lambda is missing"),
        (CLEAN.replace("lambda: 0.001", "lambda: 0,001"), "ambiguous"),
        (CLEAN.replace("lambda: 0.001", "lambda: [0,001]"), "as if a comma had cut"),
        (CLEAN.replace("lambda: 0.001", "lambda: [0,1, 0,5]"), "one number or two"),
        (CLEAN.replace("lambda: 0.001", "lambda: -1"), "lambda must be from 0"),
        (CLEAN.replace("lambda: 0.001", "lambda: .nan"), "is not a number"),
        (CLEAN.replace("lambda: 0.001", "lambda: !!python/object/apply:os.getpid []"), "tags are not read"),
        (CLEAN.replace("lambda: 0.001", "lambda: relic").replace("[500, 1100]", "relic"), "both `relic`"),
        (CLEAN.replace("to: 0.1", "to: 10 GeV"), "for GeV use delta_m"),
        (CLEAN.replace("from: 0.001", "from: 0"), "log range needs"),
        (CLEAN.replace("points: 3", "points: 1e12"), "more than the limit of 100,000,000"),
        (CLEAN.replace("points: 3", "points: 1000000000000"), "delta has 1,000,000,000,000 values"),
        (CLEAN + "    x: {from: 1, to: 9, points: 2e6}\n", "x has 2,000,000 values, more than 1,000,000"),
        (CLEAN + "    parameters: {a: {from: 1, to: 9, points: 1e300}}\n", "a has over 10¹⁵ values"),
        (re.sub("delta.*", "Δ: 10", CLEAN), "'Δ' may mean δ or Δm"),
        (re.sub("delta.*", "\u2206: 10", CLEAN), "'Δ' may mean δ or Δm"),
        (re.sub("delta.*", "Delta: 10", CLEAN), "'Delta', with values above 1, may mean δ or Δm"),
        (CLEAN.replace("lambda", "Λ"), "'Λ' may mean"),
        (CLEAN + "    m_Y: 2000\n", "delta and m_Y are both given"),
        (CLEAN.replace("1100", "1 meV"), "has the unit 'meV'"),
        (CLEAN.replace("delta", "δ").replace("Größe", "").encode("cp1253"), "line 6.*unknown code page"),
        *(
            (CLEAN.replace("  s:", f"  '{name}':"), "cannot name a folder")
            for name in ("../s", "/s", "..", "a;b", "-s")
        ),
        (BOMB, "expands to over"),
        ("a: &a [*a]", "without end"),
        ("[" * 100_000, "nest"),
        (b"PK\x03\x04\x14\0\0\0" + bytes(range(1, 200)), "not a text file"),
        ("", "must be a mapping"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_scan_file_is_refused_with_the_cause(content, text, message):
    with pytest.raises(InputError, match=message):
        content(text)


@pytest.mark.parametrize("key", ["m_Y", "mY", "M_y"])
def test_the_mediator_mass_is_a_key(write, key):
    (scan,) = read_scan_file(write("scan.yaml", re.sub("delta.*", f"{key}: [1.2 TeV, 1300]", CLEAN))).scans
    assert scan.grid.axis_of["m_Y"].values("m_Y").tolist() == [1200, 1300] and "delta" not in scan.grid.axis_of


@pytest.fixture
def listed(write, content):
    def digest(text):
        write("points.csv", text)
        return content("scans: {s: {model: F3SuR, points: points.csv}}")

    return digest


@pytest.mark.parametrize(
    "text",
    [
        POINTS.replace("\n", "\r\n").encode("utf-8-sig"),
        POINTS.replace(",", "\t").encode("utf-16"),
        POINTS.replace(",", ";").replace(".", ","),
        POINTS.replace(",", "   "),
        'm_X,Notes,delta,lambda\n500,"1,5",0.01,0.5\n1500,,0.125,1.25\n',
        "sep=;\n" + POINTS.replace(",", ";").replace(".", ",").replace("1500", "1.500,0"),
        "My points, März,\n,,\n".encode("cp1252") + POINTS.replace("\n", ",\n,,,\n").encode(),
        '"m_X [TeV]", "δ (%)", λ\n0.5, 1, "0.5"\n# a comment\n1.5, 12.5, 1.25\n',
        ",m_X,delta,lambda\n0,500,0.01,0.5\n1,1500,0.125,1.25\n2,500,1e-2,0.5",
    ],
)
def test_another_way_to_save_the_same_points(listed, text):
    assert listed(text) == listed(POINTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("m_X;delta;lambda\n1.500;0;1\n", "line 2: '1.500' is ambiguous"),
        ('m_X,delta,lambda\n"1,500",0.1,1\n', "line 2: '1,500' is ambiguous"),
        ("m_X;delta;lambda\n500;0,1;0.5\n", "Use one kind"),
        (POINTS.replace(".", ","), "line 2 has 5 cells under 3 titles"),
        (POINTS.replace("0.5", ""), "line 2: lambda: '' is not a number"),
        (POINTS.replace("\n500", "\n#REF!"), "line 2: m_X: '#REF!' is not a number"),
        (POINTS.replace("lambda", "lamda"), "Did you mean 'lambda'"),
        (POINTS.replace("lambda", "delta"), "delta is repeated"),
        (POINTS.partition("\n")[2], "no row of column titles"),
    ],
)
def test_an_ambiguous_list_is_refused_with_the_line(listed, text, message):
    with pytest.raises(InputError, match=message):
        listed(text)


def test_the_stored_schemas_are_current_and_admit_the_examples():
    for kind, schema in SCHEMAS.items():
        assert json.loads((CONFIG / f"{kind}.schema.json").read_text()) == schema
    assert set(SCHEMAS["scan"]["properties"]["scans"]["additionalProperties"]["properties"]) == set(scan_file.KEYS)
    for path in CONFIG.rglob("*.yaml"):
        document = yaml.safe_load(path.read_text())
        jsonschema.validate(json.loads(json.dumps(document)), SCHEMAS["scan" if "scans" in document else "model"])
        assert "scans" not in document or read_scan_file(path).scans
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(CLEAN.replace("lambda", "lamda")), SCHEMAS["scan"])


def test_a_scan_file_lists_every_file_that_was_read_for_it(write, write_scan, folder):
    toy = shutil.copytree(Path(__file__).parents[1] / "models" / "toy", folder / "toy")
    used = [
        *toy.glob("*.mdl"),
        write("toy.yaml", {"calchep": "toy", "parameters": {"MX": "m_X", "MY": "m_Y", "y": "lambda"}}),
        write("cards/top.par", "Mt 170\n"),
        write("list.csv", "m_X\n500\n600\n"),
        write("limit.txt", "100 1e-46\n1000 1e-45\n"),
        write("mine.py", "import helper_rates\ndef extra(T, point):\n    return 0.0\n"),
        write("helper_rates.py", ""),
        write("rates.dat", "1\n"),
    ]
    write("unused.txt", "")
    figure = {"kind": "line", "x": "m_X", "limits": [{"file": "limit.txt", "kind": "SI"}]}
    path = write_scan(
        model="toy.yaml",
        cards="cards/*.par",
        m_X=None,
        points="list.csv",
        direct_detection=True,
        extra_sigma_v="mine.py:extra",
        depends_on=["rates.dat"],
        figures=[figure],
    )
    for _ in range(2):  # The second time, the model's files are not parsed again.
        assert read_scan_file(Path("scan.yaml")).files == {path, *used}

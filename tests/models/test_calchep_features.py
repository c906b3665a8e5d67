"""What LanHEP and SARAH write, cards, models without ties, and large or faulty dark sectors."""

import json
import math

import pytest

import sebsf
from sebsf.dark_sector import reach
from sebsf.errors import InputError
from sebsf.models.cards import parse_card
from sebsf.solver import mass_point

# This is a Majorana fermion with a scalar partner of the up quark, in QCD alone.
BASE = {
    "vars": "GG|1.2\nEE|0.3135\nMX|500\nMY|525\ny|0.5\nMaux|1\nQ|100\n",
    "func": "half|y/2\n",
    "prtcls": "|G|G|21|2|0|0|8|G\n|u|U|2|1|0|0|3|\n|~x|~x|52|1|MX|0|1|\n|~y|~Y|2000002|0|MY|!wY|3|\n"
    "|s|S|0|2|Maux|0|3|*\n",
    "lgrng": """U|u|G||GG|G(m3)
G|G|G||GG|m1.m2*(p1.m3-p2.m3)+m2.m3*(p2.m1-p3.m1)+m1.m3*(p3.m2-p1.m2)
~Y|~y|G||GG|m3.p2-m3.p1
G|~y|S||i*GG*Maux|m1.m3
G|~Y|s||i*GG*Maux|m1.m3
~x|u|~Y||half|1+G5
U|~x|~y||half|1-G5
""",
}
TIES = {"MX": "m_X", "MY": "m_Y", "y": "lambda"}
POINT = {"m_X": 500, "delta": 0.05, "lam": 0.5}
AS_MICROMEGAS = {"sommerfeld": False, "scenario": "none", "prescription": "sebsf4dm"}
SECOND_PARTNER = {
    "vars": "MW|505\n",
    "prtcls": "|~w|~W|2000004|0|MW|!wW|3|\n|r|R|0|2|Maux|0|3|*\n",
    "lgrng": "~W|~w|G||GG|m3.(p2-p1)\nG|~w|R||i*GG*Maux|m1.m3\nG|~W|r||i*GG*Maux|m1.m3\n"
    "~x|u|~W||half|1+G5\nU|~x|~w||half|1-G5\n",
}
COLOURLESS = {
    "prtcls": lambda _: "|A|A|22|2|0|0|1|G\n|e|E|11|1|0|0|1|\n|~x|~x|52|1|MX|0|1|\n|~y|~Y|2000011|0|MY|!wY|1|\n",
    "lgrng": lambda _: (
        "E|e|A||-EE|G(m3)\n~Y|~y|A||-EE|m3.p2-m3.p1\nA|A|~Y|~y|2*EE^2|m1.m2\n~x|e|~Y||half|1+G5\nE|~x|~y||half|1-G5\n"
    ),
}
WITH_Z = {
    "vars": "MZ|91.19\ngZ|0.115\nc|0\n",
    "prtcls": "|Z|Z|23|2|MZ|0|1|G\n",
    "lgrng": "U|u|Z||gZ|G(m3)\n~Y|~y|Z||gZ*c|m3.p2-m3.p1\nG|Z|~Y|~y|2*gZ*c*GG|m1.m2\nZ|Z|~Y|~y|2*(gZ*c)^2|m1.m2\n",
}
HEAVY_SCALAR = {"vars": "MH|1e5\n", "prtcls": "|H|H|35|0|MH|!wH|1|\n", "lgrng": "H|~Y|~y||0.001|1\n"}


@pytest.fixture
def base(write):
    """The model with rows added to its tables, or with functions applied to them."""

    def loaded(ties=None, **changes):
        for table, text in BASE.items():
            change = changes.get(table, "")
            write(
                f"base/{table}1.mdl", "Base\nTable\n|Title|\n" + (change(text) if callable(change) else text + change)
            )
        return sebsf.load_model(write("base.yaml", {"calchep": "base", "parameters": ties}) if ties else "base")

    return loaded


def omega(model, **settings):
    return sebsf.relic_density(model, **settings).omega_h2


def sigma(model, initial, final, **settings):
    table = sebsf.cross_sections(model, **{"p_cm": 90, "alpha_s": 0.1} | settings)
    return table.set_index(["initial", "final"])["sigma"][initial, final]


@pytest.mark.parametrize(
    ("changes", "parameters", "expected"),
    [
        ({}, {}, 0.0633214),
        (COLOURLESS, {}, 1.46373),
        (HEAVY_SCALAR, {}, 0.0633214),
        (WITH_Z, {"y": 1, "c": 1}, 0.022763),
        ({"vars": lambda text: text.replace("MX|500\nMY|525", "f|1000"), "func": "MX|f/3\nMY|0.4*f\n"}, {}, 0.753214),
        (
            {
                "prtcls": "|d|D|1|1|0|0|3|\n|~w|~W|2000001|0|MW|!wW|3|\n|~01|~01|0|0|Maux|0|1|*\n",
                "vars": "MW|2000\n",
                "lgrng": "~x|d|~W||half|1+G5\nD|~x|~w||half|1-G5\n~01|~W|~y||i*EE*Maux|1\n~01|~Y|~w||i*EE*Maux|1\n",
            },
            {},
            0.0633071,
        ),
        (
            {
                "vars": "MG|3500\n",
                "prtcls": "|~g|~g|1000021|1|MG|!wG|8|\n",
                "lgrng": "~g|~g|G||GG|G(m3)\n~g|u|~Y||GG/Sqrt2|1+G5\nU|~g|~y||GG/Sqrt2|1-G5\n",
            },
            {},
            0.0594199,
        ),
    ],
    ids=["base", "colourless", "heavy fusion", "with Z", "derived masses", "real auxiliary", "octet"],
)
def test_against_micromegas(base, changes, parameters, expected):
    """The values are from darkOmega of micrOMEGAs 6.0, with Beps = 1e-12 and our plasma."""
    result = sebsf.relic_density(base(**changes), parameters=parameters, **AS_MICROMEGAS)
    assert result.omega_h2 == pytest.approx(expected, rel=0.005)
    assert result.lam is None and "gauge_dependent" not in result.flags


@pytest.mark.parametrize(
    "changes",
    [
        {"lgrng": lambda text: text.replace("m3.p2-m3.p1", "(2*p2+p3).m3")},
        {"func": lambda _: "half|y*2^3^2/128\n"},
        {"func": "=====\nhalf|1\n"},
        {
            "func": "ok|initQCD(0.1172,1.27,4.18,173)\ng3|sqrt(alphaQCD(Q)*4*3.14159265359)*one(ok)\n",
            "lgrng": lambda text: text.replace("GG", "g3"),
        },
        {"func": "as|alphaQCD(Q)\ng3|2*pow(Pi*as,0.5)\n", "lgrng": lambda text: text.replace("GG", "g3")},
    ],
    ids=["brackets", "powers", "end of the table", "SARAH's g3", "g3 in two steps"],
)
def test_other_spellings(base, changes):
    expected = omega(base())
    assert omega(base(**changes)) == pytest.approx(expected, rel=1e-9)


def test_the_levi_civita_tensor(base):
    """With g G G̃/4, Γ(P → g g) = g² m³/8π. On the pole, σ = 2π/p² × BR_in × BR_out for Majorana fermions."""
    mass, p, g = 2 * math.hypot(500, 90), 90, 1e-4
    model = base(
        vars=f"MP|{mass!r}\n",
        prtcls="|P|P|36|0|MP|!wP|1|\n",
        lgrng=f"~x|~x|P||i/10|G5\nG|G|P||{g}|eps(m1,m2,p1,p1+p2)\n",
    )
    to_dark, to_gluons = 0.1**2 * p / (8 * math.pi), g**2 * mass**3 / (8 * math.pi)
    expected = 2 * math.pi / p**2 * to_dark * to_gluons / (to_dark + to_gluons) ** 2
    assert sigma(model, "~x ~x", "g g") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("alphaQCD(1000)", 0.08702),
        ("MbRun(1000)", 2.374),
        ("MtRun(1000)", 142.3),
        ("McEff(1000)", 0.567),
        ("MbEff(1000)", 2.579),
        ("MtEff(1000)", 154.6),
        ("MtEff(300)", 173),
        ("bPoleMass()", 4.94),
        ("MbEff(2)", 4.94),
    ],
)
def test_the_functions_of_qcd(base, call, expected):
    """The values are those of micrOMEGAs 6.0."""
    model = base(
        func=f"L|initQCD5(0.1184,1.27,4.18,173)\nMu|{call}\n", prtcls=lambda text: text.replace("2|1|0", "2|1|Mu")
    )
    theory = model.theory({})
    assert theory.masses[theory.table.index["u"]] == pytest.approx(expected, rel=0.015)


def test_the_scale_is_each_pairs_own_unless_it_is_set(base):
    running = {"func": lambda _: "half|y*Q/2000\n"}
    for initial, final, Q in (("~x ~x", "u u~", 1000), ("~y ~y", "u u", 1050)):
        expected = sigma(base(), initial, final, parameters={"y": 0.5 * Q / 1000})
        assert sigma(base(**running), initial, final) == pytest.approx(expected, rel=1e-12)
    each_pair = omega(base(**running).with_card(parse_card("Q 100", "data.par")))
    assert omega(base(**running), parameters={"Q": 1050}) < each_pair < omega(base({"Q": 1000}, **running))
    assert omega(base({"Q": 1000}, **running)) == pytest.approx(omega(base()), rel=1e-12)


def test_cards_and_what_is_missing(base):
    changes = {
        "vars": lambda text: text.replace("MX|500\nMY|525\n", ""),
        "func": lambda _: (
            'MX|slhaVal("MASS",Q,1,52)\nMY|slhaVal("mass",0,1,2000002)\n'
            "a|first(MX)\nspare|second()\nb|third(spare)\nhalf|y*a*b\n"
        ),
    }
    expected, model = omega(base()), base(**changes)
    with pytest.raises(InputError, match=r"a: 'first' is an external .* b \(third\)\. .* blocks MASS") as refusal:
        omega(model)
    assert "second" not in str(refusal.value)
    model = model.with_card(parse_card("a 1\nb 0.5\nGG 9", "data.par"))
    with pytest.raises(InputError, match="lacks MASS 2000002"):
        omega(model.with_card(parse_card("BLOCK MASS\n 52 500", "short.slha")))
    whole = model.with_card(parse_card("BLOCK MASS\n 52 500\n 2000002 600", "whole.slha"))
    assert omega(whole, parameters={"MY": 525}) == pytest.approx(expected, rel=1e-12)
    assert whole.parameters["MY"] == 600 and whole.digest != model.digest
    for text, message in (("yy 1", "Did you mean 'y'"), ("half 1", "computes"), ("BLOCK MASS\n 52 1", "set nothing")):
        with pytest.raises(InputError, match=message):
            base().with_card(parse_card(text, "card"))


def test_masses_are_results_without_ties(base):
    expected, model = omega(base(TIES), **POINT), base()
    result = sebsf.relic_density(model)
    assert (result.m_X, result.m_Y, result.delta, result.lam) == (500, 525, pytest.approx(0.05), None)
    assert result.omega_h2 == pytest.approx(expected, rel=1e-12) == omega(model, **POINT)
    for wrong in ({"m_X": 400}, {"delta": 0.1}):
        with pytest.raises(InputError, match="is no parameter of base"):
            omega(model, **wrong)


def test_a_parameter_is_an_unknown(base):
    expected = sebsf.solve(base(TIES), m_X=500, delta=0.2).lam
    for between, sign in (((0.01, 3), 1), ((-3, 3), 1), ((-3, -0.1), -1)):
        found = sebsf.solve(base(), unknown="y", between=between, parameters={"MY": 600})
        assert found.parameters == {"MY": 600, "y": pytest.approx(sign * expected, rel=1e-4)}
    assert "EE enters nothing" in sebsf.solve(base(), unknown="EE", between=(0.1, 1), scenario="none").status
    for search, message in (
        ({"unknown": "y"}, "between must be"),
        ({"unknown": "y", "between": (3, 1)}, "between must be"),
        ({"unknown": "yy", "between": (1, 3)}, "Did you mean 'y'"),
        ({"unknown": "y", "between": (1, 3), "parameters": {"y": 1}}, "what you solve for"),
        ({}, "lam is no parameter of base: it enters nothing"),
    ):
        with pytest.raises(InputError, match=message):
            sebsf.solve(base(), **search)


def test_an_untied_partner_cannot_contradict_delta(base):
    model = base(TIES, **SECOND_PARTNER)
    with pytest.raises(InputError, match=r"~w has 505 GeV, .* write MW: m_Y"):
        omega(model, **POINT | {"delta": 0.25})
    assert sebsf.relic_density(model, **POINT | {"delta": 0.005}).status == "ok"


def test_a_sector_without_colour_has_every_table(base):
    model = base(**COLOURLESS)
    result = sebsf.relic_density(model)
    assert result.omega_h2 == omega(model, sommerfeld=False, scenario="none") and result.width is None
    assert omega(model, conversion=True) == pytest.approx(result.omega_h2, rel=0.005)
    assert not sebsf.yields(model)["Y_Y"].any()
    low, high = (omega(model, start="empty", parameters={"y": y, "MX": 1}) for y in (1e-9, 2e-9))
    assert 1 < high / low < 4  # Freeze-in grows as y², and the decays after freeze-out do not.


def test_a_broken_gauge_symmetry_is_flagged_and_named(base, shell):
    model = base(TIES, **WITH_Z)
    for point in (POINT, POINT | {"delta": 3, "lam": 3}):
        assert "gauge_dependent" in sebsf.relic_density(model, **point).flags
        assert "gauge_dependent" not in sebsf.relic_density(model, **point, parameters={"c": 1}).flags
    assert "~x ~y -> Z u" in json.loads(shell("models", "base.yaml", "--json").stdout)["description"]
    without_seagull = base(lgrng=lambda text: text.replace("i*GG*Maux", "0"))
    assert "gauge_dependent" in sebsf.relic_density(without_seagull).flags


def test_heavy_states_count_by_their_contribution(base, monkeypatch):
    """With a feeble y, only the heavy partners annihilate, though a fixed cut on their share would drop them."""
    model, lams = base(TIES, **SECOND_PARTNER), [1e-4, 0.01, 0.1, 2.0]
    axes = {"m_X": 500, "delta": [0.1, 0.7, 1.5], "parameters": {"MW": 1400}}
    table = sebsf.grid(model, lam=lams, **axes)
    alone = sebsf.relic_density(model, m_X=500, delta=0.7, lam=2.0, parameters={"MW": 1400})
    assert table["omega_h2"][7] == alone.omega_h2 and not any("~w" in channel for channel in alone.channels)
    assert sigma(model, "~w ~W", "g g", **POINT, parameters={"MW": 1400}) > 0
    rates = sebsf.effective_cross_section(model, **POINT, parameters={"MW": 1400}, x=[2, 10, 50])
    monkeypatch.setattr(mass_point, "REACHES", (reach.EVERYTHING,))
    whole = sebsf.grid(model, lam=lams, **axes)
    assert list(table["status"]) == list(whole["status"])
    assert list(table["omega_h2"]) == pytest.approx(list(whole["omega_h2"]), rel=1e-4, nan_ok=True)
    whole_rates = sebsf.effective_cross_section(model, **POINT, parameters={"MW": 1400}, x=[2, 10, 50])
    assert list(rates["total"]) == pytest.approx(list(whole_rates["total"]), rel=1e-4, abs=0)


def test_a_long_lived_state_beyond_reach_is_flagged(base):
    model = base(**SECOND_PARTNER | {"vars": "MW|5000\nw|1\n", "lgrng": SECOND_PARTNER["lgrng"].replace("half", "w")})
    for w, expected in ((0.1, []), (1e-9, ["out_of_equilibrium"])):
        assert sebsf.relic_density(model, parameters={"w": w}).flags == expected


def test_a_fusion_diverges_only_within_reach(base):
    model = base(**HEAVY_SCALAR)
    for mass in (1100, 1200):
        assert sebsf.relic_density(model, parameters={"MH": mass}).status.startswith("divergent")
    assert omega(model, parameters={"MH": 1480}) == pytest.approx(omega(model), rel=1e-4)
    assert omega(model, conversion=True) == pytest.approx(omega(model), rel=0.005)
    rates = sebsf.effective_cross_section(model, parameters={"MH": 2500}, x=[1, 25])
    assert [status.split(":")[0] for status in rates["status"]] == ["divergent", "ok"]


def test_a_gauge_symmetry_that_only_heavy_masses_show_to_be_broken_is_named(base, cli):
    """With these defaults a Z cannot be made at all."""
    light = {"vars": lambda text: text.replace("MX|500\nMY|525", "MX|20\nMY|21") + WITH_Z["vars"]}
    assert "gauge_dependent" not in sebsf.relic_density(base(**WITH_Z | light)).flags
    assert "At MX = 1000, MY = 1050, these channels break" in cli("models base").out
    assert "~x ~y -> Z u" in cli("models base -p MX=500 -p MY=525").out
    assert "break" not in cli("models base -p MX=500 -p MY=525 -p c=1").out


def test_a_mass_matrix_is_diagonalised(base):
    """The matrix [[a, b], [b, a]] has the eigenvalues a ∓ b, and the eigenvectors (1, ∓1)/√2."""
    rows = (
        "id|rDiagonal(2,a,b,a)\nMX|MassArray(id,1)\nMY|MassArray(id,2)\nhalf|-y*MixMatrix(id,1,1)*MixMatrix(id,1,2)\n"
    )
    inputs = {"vars": lambda text: text.replace("MX|500\nMY|525", "a|512.5\nb|12.5")}
    expected, model = omega(base()), base(func=lambda _: rows, **inputs)
    assert omega(model) == pytest.approx(expected, rel=1e-9)
    assert sebsf.relic_density(model, parameters={"a": 612.5}).m_X == pytest.approx(600)
    with pytest.raises(InputError, match="MX: 'MassArray' is an external C function"):
        omega(base(func=lambda _: rows.replace("rDiagonal", "cDiagonalH"), **inputs))


def test_the_loops_of_a_higgs_boson_are_found_among_the_vertices(base):
    """In the heavy limit, A is 4/3 for a fermion, 1/3 for a scalar and −7 for a vector (hep-ph/0503172)."""
    model = base(
        vars="Mh|1\nMF|1000\nMV|800\n",
        prtcls="|h|h|25|0|Mh|0|1|\n|f|F|8|1|MF|0|3|2\n|v|V|34|2|MV|0|1|3\n",
        func=lambda text: (
            text + 'gg|cabs(lGGhiggs(Mh,"h"))\naa|creal(lAAhiggs(Mh,"h"))\nodd|cabs(lGG5higgs(Mh,"h"))\n'
            "a|alphaQCD(Mh)/pi\nsums|creal(HggF(1e-9)+10*HggS(1e-9)+100*HggV(1e-9)+HggA(1)+Hgam1F(0.1))\n"
        ),
        lgrng="F|f|h||-MF/200|1+i*G5\n~Y|~y|h||-MY^2/100|1\nV|v|h||MV^2/50|m1.m2\nh|h|h||gg+aa+odd+a+sums|1\n",
    )
    gg, aa, odd, a, sums = (model.parameters[name] for name in ("gg", "aa", "odd", "a", "sums"))
    fermion, scalar = 4 / 3 / 200, 1 / 3 / 100
    assert gg == pytest.approx(a / 16 * (fermion * (1 + 11 / 4 * a) + scalar * (1 + 9 / 2 * a)), rel=1e-5)
    quarks = 3 * (2 / 3) ** 2 * (fermion * (1 - a) + scalar * (1 + 8 / 3 * a))
    assert aa == pytest.approx((7 / 100 - quarks) / (8 * math.pi * 137.036), rel=1e-5)
    assert odd == pytest.approx(a / 16 / 200, rel=1e-5)
    assert sums == pytest.approx(4 / 3 + 10 / 3 - 700 + math.pi**2 / 2 - 1)

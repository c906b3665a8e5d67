"""Models with partners: their widths, the laws of their rates, and what is refused."""

import math
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sebsf
from sebsf.annihilation.averages import Annihilation
from sebsf.annihilation.catalogue import Treatment, annihilations
from sebsf.annihilation.thermal import ThermalRange
from sebsf.bound_states.levels import bohr_momenta
from sebsf.bound_states.pairs import binding_pairs
from sebsf.dark_sector.batch import SectorBatch
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.sector import DarkSector
from sebsf.errors import InputError
from sebsf.models.model_file import SimplifiedModel
from sebsf.models.named import QCD_ONLY
from sebsf.qcd.strong_coupling import running_table

HERE = Path(__file__).parent
BGS = HERE / "bino_gluino_squark.yaml"
WIDTHS = pd.read_csv(HERE / "data" / "s_wave.csv", dtype=str).dropna()
SQUARK = {"name": "Yu", "field": "uR", "couplings": {"u": 1}}
GLUINO = {"name": "G", "type": "F8", "couplings": {"Yu": 1}}
POINT = {"m_X": 2000, "delta": 0.01}


def widths(model, m_X, delta):
    """Γ_dec/|ψ(0)|² by the pair's colours, then by (k_R, ε_R, 2S, power of √α_s), for λ = 0."""
    batch = SectorBatch(
        [DarkSector(sebsf.load_model(model).at(m_X, delta, 0.0, {}), 0.0, PRESCRIPTIONS["standard"], 1)]
    )
    thermal = ThermalRange(batch, np.array([[m_X / 30]]), np.array([m_X / 10]))
    thresholds = Annihilation(batch, annihilations(batch.rules, Treatment()), thermal).thresholds()
    found = {}
    for pair in binding_pairs(batch, thresholds):
        towers, coefficients = pair.towers, pair.towers.coefficients[:, 0]
        for order, tower, R in np.argwhere(coefficients).tolist():
            if not towers.orders[order].lam_power:
                channel = pair.coloured.binding_channels[R]
                key = (channel.strength, channel.exchange_sign, towers.two_spins[tower], towers.orders[order].gs_power)
                found.setdefault(tuple(sorted(pair.coloured.colours)), {})[key] = coefficients[order, tower, R]
    return found


@pytest.mark.parametrize("name", QCD_ONLY)
def test_the_widths_of_the_reference_table(name):
    """At this mass all six quarks are massless. A level that the table lacks must not decay at all."""
    mass, expected = 1e6, {}
    for row in WIDTHS[WIDTHS["model"] == name].itertuples():
        sign = {"8A": -1}.get(row.R, 1 if name.endswith("8") else 0)
        flavours = 6 if row.final == "q q~" else 1
        expected[float(Fraction(row.k_R)), sign, 2 * int(row.S), 4] = flavours * float(Fraction(row.width))
    if name in ("F3", "F6"):  # The S = 1 singlet decays into three gluons.
        singlet, colour_factor = {"F3": (4 / 3, 1), "F6": (10 / 3, 49 / 25)}[name]
        ratio = 5 * (math.pi**2 - 9) / (27 * math.pi) * colour_factor
        expected[singlet, 0, 2, 6] = expected[singlet, 0, 0, 4] * ratio
    (ours,) = widths(name, mass, 0.0).values()
    assert {key: value * mass**2 / math.pi for key, value in ours.items()} == pytest.approx(expected, rel=1e-6)


def test_the_widths_of_a_squark_with_a_gluino():
    """Into q g, (σv)_R = π α_s² M d_R [(4/3) δ_R,3/M − k_R/m_G]²/(24 m_Y), with M = m_Y + m_G."""
    m_G, m_Y = 1020.0, 1040.0
    ours = widths(BGS, 1000.0, 0.01)[3, 8]
    for k, s_channel in ((1.5, 4 / 3), (0.5, 0)):
        per_state = math.pi * (m_Y + m_G) * (s_channel / (m_Y + m_G) - k / m_G) ** 2 / (24 * m_Y)
        assert ours[k, 0, 1, 4] == pytest.approx(per_state * 3 * 16 / 2, rel=1e-9, abs=0)


@pytest.mark.parametrize("model", [*QCD_ONLY, BGS], ids=lambda model: Path(model).stem)
@given(m_X=st.floats(300, 3e4), n=st.integers(1, 6))
def test_the_order_of_the_schemes(model, m_X, n):
    """The levels form a resistor network, so 1 ≤ 4 ≤ 2 ≤ 3."""
    point = {"m_X": m_X, "delta": 0.002, "lam": 0.3, "n": n, "x": [3, 20, 300, 3000]}
    tables = [sebsf.effective_cross_section(model, **point, scenario=k) for k in (1, 4, 2, 3)]
    rates = np.array([table["bound_singlet"] + table["bound_triplet"] for table in tables])
    assert (rates[0] > 0).all() and (np.diff(rates, axis=0) >= -1e-9 * rates[1:]).all()


def test_a_tower_in_which_nothing_decays_stays_empty():
    """A vector's S = 2 levels have 16/3 of the S = 0 ones' σv, and its S = 1 levels none, however cold it gets."""
    table = sebsf.effective_cross_section("V8", m_X=3000, delta=0, n=3, x=[3, 1e7])
    assert list(table["bound_triplet"] / table["bound_singlet"]) == pytest.approx([16 / 3, 5], rel=1e-3)


def test_ionization_equilibrium_ends_with_the_deepest_level():
    binding = bohr_momenta(running_table(0.1184), np.array([1516.0]), 1, np.array([3.0])).ravel()[0] ** 2 / 3032
    above, below = (sebsf.relic_density("F8", m_X=3000, delta_m=f * binding, scenario=3) for f in (0.51, 0.49))
    assert above.omega_h2 > 0 and below.status.startswith("no_freeze_out")


@pytest.mark.parametrize("name", QCD_ONLY)
def test_a_model_with_qcd_alone_needs_no_coupling(name):
    result = sebsf.relic_density(name.lower(), **POINT)
    assert result.omega_h2 > 0 and (result.lam, result.width, result.c_tau) == (None, None, None)
    assert not {"out_of_equilibrium", "decay_closed", "late_decay"} & set(result.flags)
    assert f"colour {name[1]}" in sebsf.load_model(name).describe()
    with pytest.raises(InputError, match="conversion"):
        sebsf.relic_density(name, **POINT, conversion=True)


@pytest.mark.parametrize(("complex_one", "real_one"), [("C8", "S8"), ("D8", "F8"), ("W8", "V8")])
def test_a_complex_octet_annihilates_as_two_real_ones(complex_one, real_one):
    """That holds with the Sommerfeld effect, and for bound states where coherence plays no part."""
    two = SimplifiedModel("two", {"dark_matter": "majorana", "partners": [{"name": n, "type": real_one} for n in "AB"]})
    point = POINT | {"x": [10, 100], "scenario": "ionization_equilibrium"}
    ours, theirs = (sebsf.effective_cross_section(model, **point) for model in (complex_one, two))
    for column in ("annihilation", "bound_singlet", "bound_triplet"):
        assert list(ours[column]) == pytest.approx(list(theirs[column]), rel=1e-9, abs=0)


def test_the_order_of_the_partners_and_a_heavy_one_change_nothing():
    partners = [{"name": "A", "type": "V6"}, {"name": "B", "type": "F8", "splitting": "2"}]
    heavy = {"name": "C", "type": "S3", "splitting": "500"}
    plain, other = (
        sebsf.relic_density(SimplifiedModel("m", {"dark_matter": "dirac", "partners": listed}), **POINT).omega_h2
        for listed in (partners, [heavy, *reversed(partners)])
    )
    assert other == pytest.approx(plain, rel=1e-9)


def test_a_gluino_takes_a_coupling_for_each_quark(write):
    squark = SQUARK | {"couplings": {"u": 1, "c": 1}}
    gluino = GLUINO | {"couplings": {"Yu": {"u": "c_u", "c": 0.5}}}
    document = {"dark_matter": "majorana", "mediators": [squark], "partners": [gluino], "parameters": {"c_u": 1}}
    table = sebsf.cross_sections(write("m.yaml", document), **POINT, lam=0, p_cm=50, parameters={"c_u": 2})
    sigma = table[table["initial"] == "Yu G"].set_index("final")["sigma"]
    assert sigma["g u"] / sigma["g c"] == pytest.approx(16, rel=1e-4)


def test_a_sextet_decays_into_two_triplets_in_calchep_files(write):
    """On the pole of a sextet diquark, two top squarks reach u u with the peak of Breit and Wigner.

    Its colour coefficients are orthonormal, so its widths are those of a colourless scalar.
    """
    shutil.copytree(HERE.parent / "models" / "toy", "toy")
    p, y, mu = 90.0, 0.1, 20.0
    mass = 2 * math.hypot(420, p)
    rows = {
        "vars": f"MD|{mass!r}|\n",
        "prtcls": "up|u|U|2|1|0|0|3||u|U|\ndiquark|d6|D6|900|0|MD|!wD|6||d|D|\n",
        "lgrng": f"u|u|D6||{y}/2|1+G5\nU|U|d6||{y}/2|1-G5\n~y|~y|D6||{mu}|1\n~Y|~Y|d6||{mu}|1\n",
    }
    for table, text in rows.items():
        write(f"toy/{table}1.mdl", Path(f"toy/{table}1.mdl").read_text() + text)
    model = write("toy.yaml", {"calchep": "toy", "parameters": {"MX": "m_X", "MY": "m_Y", "y": "lambda"}})
    table = sebsf.cross_sections(model, m_X=400, delta=0.05, lam=0, p_cm=p).set_index(["initial", "final"])
    to_quarks, to_squarks = y**2 * mass / (32 * math.pi), mu**2 * p / (16 * math.pi * mass**2)
    peak = 2 * 4 * math.pi / p**2 * 6 / 9 * to_quarks * to_squarks / (to_quarks + to_squarks) ** 2
    assert table.loc[("~y ~y", "u u"), "sigma"] == pytest.approx(peak, rel=1e-6)


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("F8", {"prescription": "sebsf4dm", "scenario": "none"}, "weights of the SE.BSF4DM paper.* Y is not one"),
        ("S6", {"prescription": "sebsf4dm", "sommerfeld": False}, "widths of sebsf4dm and bsffast.* Y is not one"),
        ("V3", {"prescription": "bsffast"}, "scalar and fermion triplets only"),
        (BGS, {"prescription": "bsffast", "lam": 0.3}, "G is not one"),
        ("F8", {"colour_weights": {"Y Y -> g g": {1: 1}}}, "for two triplets"),
    ],
)
def test_what_exists_for_triplets_only_is_refused_by_name(model, settings, message):
    with pytest.raises(InputError, match=message):
        sebsf.relic_density(model, **POINT, **settings)


@pytest.mark.parametrize("prescription", ["sebsf4dm", "bsffast"])
def test_triplets_with_qcd_alone_take_every_prescription(prescription):
    """As λ → 0, only the electroweak charges tell F3SdR from them, once X has no weight."""
    point = {"m_X": 2000, "delta": 0, "x": 100, "n": 1, "prescription": prescription}
    ours = sebsf.effective_cross_section("F3", **point)["bound_singlet"].item() * (2 + 12) ** 2
    theirs = sebsf.effective_cross_section("F3SdR", **point, lam=0)["bound_singlet"].item() * (1 + 12) ** 2
    assert ours == pytest.approx(theirs, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("document", "partner", "message"),
    [
        ({"partners": "G"}, {}, "partners must be a list"),
        ({"partners": [{"name": "G"}]}, {}, "partner 1: type is missing"),
        ({"partners": [], "mediators": []}, {}, "mediators must be a list"),
        ({}, {"type": "M8"}, "'M8' is not a known type"),
        ({}, {"type": "D8"}, "only a partner of type F8"),
        ({"dark_matter": "real_scalar"}, {}, "only to scalar mediators"),
        ({}, {"couplings": {"Yy": 1}}, "'Yy' is no mediator"),
        ({}, {"couplings": {"Yu": {"b": 1}}}, "break electric charge"),
        ({}, {"couplings": {"Yu": [1]}}, "couplings: Yu"),
        ({"mediators": [SQUARK | {"couplings": {"u": 1, "t": 1}}]}, {}, r"as in \{Yu: \{u: 1, t: 1\}\}"),
        ({}, {"name": "g"}, "'g' is taken"),
        ({}, {"name": "Yu"}, "'Yu' is taken"),
        ({}, {"splitting": -1}, "partner G: .* lighter than X"),
    ],
)
def test_a_partner_that_makes_no_sense_is_refused(write, document, partner, message):
    plain = {"dark_matter": "majorana", "mediators": [SQUARK], "partners": [GLUINO | partner]}
    with pytest.raises(InputError, match=message):
        sebsf.load_model(write("m.yaml", plain | document))

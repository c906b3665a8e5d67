"""What a card says is used or reported, and what it leaves unset is named. All spectra here are made up."""

import json
import re
import shutil
from pathlib import Path

import pytest

import sebsf
from sebsf.errors import InputError, InputWarning
from sebsf.scans.scan_file import read_scan_file

MASSES = "BLOCK MASS\n 1000022 600\n 2000002 640\n"
SPECTRUM = MASSES + "BLOCK NMIX\n 1 1 0.99\n"
WITH_MU = SPECTRUM + "BLOCK HMIX Q= 1000\n 1 2000\n"
GENERATOR = "BLOCK SPINFO\n 1 Generator\n"


@pytest.fixture
def bino(folder, write):
    """Loads a CalcHEP model that reads its masses from a card, and has μ as a variable, with a card's text."""

    def loaded(*cards, variables="", factor="1", edit=lambda text: text):
        shutil.copytree(Path(__file__).with_name("bino"), "bino", dirs_exist_ok=True)
        write("bino/vars1.mdl", Path("bino/vars1.mdl").read_text() + variables)
        write("bino/func1.mdl", edit(Path("bino/func1.mdl").read_text().replace("0.5*Zn11", f"0.5*{factor}*Zn11")))
        files = [write(f"{n}.slha" if "BLOCK" in text else f"{n}.par", text) for n, text in enumerate(cards)]
        return sebsf.load_model("bino", card=files)

    return loaded


def test_mu_comes_from_the_spectrum(bino):
    by_hand = sebsf.relic_density(bino(SPECTRUM), parameters={"mu": 2000}).omega_h2
    assert sebsf.relic_density(bino(WITH_MU)).omega_h2 == by_hand
    assert by_hand == pytest.approx(0.04698, rel=2e-4)  # sebsf 0.2.0 gives this with -p mu=2000.
    orders = ([WITH_MU, "mu 500"], ["mu 500", WITH_MU], [WITH_MU, "# This sets nothing."])
    assert [bino(*cards).parameters["mu"] for cards in orders] == [500, 2000, 2000]
    assert bino(WITH_MU, "mu 500").digest != bino("mu 500", WITH_MU).digest


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("At", "BLOCK AU Q= 1000\n 1 1 0\n 3 3 7"),
        ("Ab", "BLOCK AD\n 3 3 7"),
        ("Am", "BLOCK AE\n 3 3 7"),
        ("Mq3", "BLOCK MSOFT Q= 1e16\n 43 1\nBLOCK MSOFT Q= 1000\n 43 7"),
        ("MH3", "BLOCK MASS\n 36 7"),
        ("Mtp", "BLOCK SMINPUTS\n 6 7"),
    ],
)
def test_the_other_variables_of_the_mssm_come_from_the_spectrum(bino, name, rows):
    assert bino(WITH_MU + rows, variables=f"{name}|1|\n", factor=name).parameters[name] == 7


def test_a_mass_that_is_a_variable_comes_from_the_spectrum(bino):
    model = bino(WITH_MU, variables="MSuR|900|\n", edit=lambda text: re.sub("MSuR.*\n", "", text))
    assert sebsf.relic_density(model).m_Y == pytest.approx(640)


def test_a_mass_that_the_model_computes_for_itself_is_warned_of(bino):
    def with_splitting(splitting):
        return bino(WITH_MU, edit=lambda text: re.sub("MSuR.*", f"MSuR|MNE1+{splitting}", text))

    assert with_splitting(40).doubts() == []
    assert "has MASS 2000002 = 640, but the model does not read that entry" in with_splitting(90).doubts()[0]


def test_an_input_that_a_card_may_mean_but_does_not_set_is_warned_of(bino, write, write_scan, cli):
    model = bino(WITH_MU + "BLOCK DMCOUP\n 1 0.5\n", variables="yDM|1|\n", factor="yDM")
    doubt = r"does not read \(DMCOUP 1\), but leaves these inputs at their defaults: yDM = 1\."
    for compute in (sebsf.relic_density, sebsf.grid):
        with pytest.warns(InputWarning, match=doubt):
            compute(model)
        compute(model, parameters={"yDM": 0.5})  # A warning would be an error here.
    assert re.search(doubt, cli("point bino --card 0.slha").err)
    scan_file = write_scan(model="bino", card="0.slha", m_X=None, delta=None, lam=None)
    assert re.search(doubt, *read_scan_file(scan_file).scans[0].doubts)
    report = json.loads(cli("models bino --card 0.slha --json").out)["card"]
    assert (report["unused"], report["not_set"]) == (["DMCOUP 1"], ["EE", "Maux", "yDM"])
    assert report["used"] == ["HMIX 1", "MASS 1000022", "MASS 2000002", "NMIX 1 1"]
    assert "Not used from 0.slha: DMCOUP 1" in cli("models bino --card 0.slha").out
    assert bino(WITH_MU, variables="yDM|1|\n", factor="yDM").doubts() == []


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("BLOCK MASS\n 1000039 1e-8", "gravitino"),
        ("BLOCK MODSEL\n 1 2", "gravitino"),
        ("BLOCK MASS\n 1000039 5000\n 1000021 4000\n 1000006 NaN\nDECAY 1000006 NaN", None),
        ("BLOCK MASS\n 1000015 610", r"MASS 1000015 \(610 GeV\)"),
        ("BLOCK RVLAMLQD\n 1 1 1 0.01", "breaks R parity"),
        ("BLOCK RVLAMLQD\n 1 1 1 0\nBLOCK IMNMIX\n 1 1 0", None),
        (GENERATOR + " 3 poor convergence", "warns: 'poor convergence'"),
        ("DECAY 2000002 1\nDECAY 2000002 2", None),
        ("DECAY 1000022 1e-12\n 1.0 2 1000039 22", r"decays of the dark matter \(DECAY 1000022\)"),
        ("DECAY 1000022 1e-6\nDECAY 2000002 1\n 1.0 2 1000022 2", None),
    ],
)
def test_physics_of_the_card_that_the_model_lacks_is_warned_of(bino, rows, doubt):
    doubts = bino(WITH_MU + rows).doubts()
    assert len(doubts) == bool(doubt) and all(re.search(doubt, each) for each in doubts)


@pytest.mark.parametrize(
    ("card", "message"),
    [
        (WITH_MU + "BLOCK IMNMIX\n 1 1 0.7", "IMNMIX 1 1 is not 0"),
        (WITH_MU + "BLOCK IMHMIX\n 1 300", "IMHMIX 1 is not 0"),
        (GENERATOR + " 4 a squark is tachyonic\n" + WITH_MU, "invalid: 'a squark is tachyonic'"),
        ("BLOCK MASS\n 6 173\n 52 700", "others that it lacks: MASS 52"),
    ],
)
def test_a_spectrum_that_the_model_cannot_describe_is_refused(bino, card, message):
    with pytest.raises(InputError, match=message):
        bino(card)


@pytest.mark.parametrize(
    ("card", "doubt"),
    [
        (WITH_MU.replace("MASS", "MASS # in TeV"), "line 1 names the unit TeV"),
        (WITH_MU.replace("2000\n", "2 # mu [TeV]\n"), "line 7 names the unit TeV"),
        (WITH_MU.replace("MASS", "MASS # for the LHC at 13 TeV") + "BLOCK UNREAD\n 1 2 # eV", None),
        ("mu 500\n" + WITH_MU, "line 1: 'mu 500' is in no BLOCK"),
        (WITH_MU + "DECAY 6 1.5\nmu = 500", "line 9: 'mu = 500' is in no BLOCK"),
        (SPECTRUM + "DECAY 6 1.5\nBLOK HMIX\n 1 2000", "line 7: 'BLOK HMIX' is no BLOCK"),
    ],
)
def test_what_a_card_says_beside_its_entries_is_warned_of(bino, card, doubt):
    doubts = bino(card).doubts()
    assert len(doubts) == bool(doubt) and all(doubt in each for each in doubts)


def test_a_ufo_refuses_or_doubts_another_models_card(ufo, write):
    with pytest.raises(InputError, match="others that it lacks: MASS 1000022"):
        sebsf.load_model(ufo, card=write("card.dat", "BLOCK MASS\n 6 173\n 250 91\n 1000022 700\n"))
    with pytest.warns(InputWarning) as caught:
        sebsf.relic_density(ufo, card=write("card.dat", "BLOCK MASS\n 52 700\n 2000006 735\n"))
    assert ["MYS3u1 = 840" in str(caught[0].message), "2000006 (735 GeV)" in str(caught[1].message)] == [True, True]


def test_a_repeated_width_is_the_last_and_a_stale_one_is_warned_of(new_ufo, write):
    ufo = new_ufo()
    ufo.particle("A0", 36, 1, mass=400, width=0.6, real=True)
    ufo.vertex("Xm Xm A0", "1", PL="0.1", PR="-0.1")
    ufo.vertex("b_ b A0", "Identity(1,2)", PL="0.1", PR="-0.1")

    def loaded(text):
        return sebsf.load_model(ufo.write(Path("toy").absolute()), card=write("card.dat", text))

    repeated = loaded("DECAY 25 1e-3\nDECAY 6 1.4\nDECAY 25 4e-3\nDECAY 6 1.4\n")
    assert (repeated.parameters["WH"], repeated.parameters["Wt"]) == (4e-3, 1.4)
    assert repeated.doubts() == ["card.dat, line 3: DECAY 25 is given again, and this last width counts."]
    assert "DECAY 36 Auto" in loaded("BLOCK MASS\n 36 1600\n").doubts()[0]
    assert loaded("BLOCK MASS\n 36 1600\nDECAY 36 Auto").doubts() == loaded("BLOCK MASS\n 36 9000\n").doubts() == []


SLHA1 = """BLOCK SMINPUTS\n 6 171\nBLOCK STOPMIX\n 1 1 0.6\n 1 2 0.8\n 2 1 -0.8\n 2 2 0.6\nBLOCK ALPHA\n -0.1
BLOCK HMIX Q= 900\n 1 500\n 3 244\n 101 7\nBLOCK AU Q= 900\n 1 1 50\n 3 3 1000\nBLOCK YU Q= 900\n 3 3 0.75
BLOCK MSOFT Q= 900\n 41 20\n 43 30\n"""
# These are the same values by the definitions of SLHA2 (arXiv:0801.0045).
SLHA2 = {
    "USQMIX": {(1, 1): 1, (1, 3): 0, (3, 3): 0.6, (3, 6): 0.8, (6, 3): -0.8, (6, 6): 0.6},
    "TU": {(1, 1): 0, (3, 3): 750},
    "MSQ2": {(1, 1): 400, (3, 3): 900},
    "VCKM": {(1, 1): 1},
    "FRALPHA": {(1,): -0.1},
    "HMIX": {(1,): 500},
}


@pytest.mark.parametrize("before", [[], ["BLOCK USQMIX\n 3 3 0.1\n"]])
def test_an_slha1_spectrum_is_its_slha2_form(new_ufo, write, before):
    ufo, rows = new_ufo(), ["BLOCK MASS\n 6 171"]
    for block, entries in SLHA2.items():
        rows.append(f"BLOCK {block}")
        for indices, value in entries.items():
            ufo.external(block + "".join(map(str, indices)), 0.3, block, *indices)
            rows.append(" ".join(map(str, (*indices, value))))
    model = sebsf.load_model(ufo.write("toy"))
    old = sebsf.load_model(model, card=[write(f"{n}.slha", text) for n, text in enumerate([*before, SLHA1])])
    new = sebsf.load_model(model, card=write("new.slha", "\n".join(rows)))
    assert old.parameters == new.parameters != model.parameters and old.digest == new.digest


def test_papers_spellings_of_a_models_name():
    assert {sebsf.load_model(name).name for name in ("S3M_uR", "s3m-ur", "S3M uR")} == {"S3MuR"}

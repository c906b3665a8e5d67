"""Cards are read as programs and people save them."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sebsf.errors import InputError
from sebsf.models.card_files import card_choices
from sebsf.models.cards import parse_card, read_card

SLHA = """<slha>
Block SPINFO
  1 SuSpect
block mass # Masses
\t1000022\t-1.5D+02 # ~chi
  25 1.25e2#h
  39 1.0-100
BLOCK ALPHA
  -0.11
BLOCK HMIX Q= 1.0e2
  1 10
BLOCK HMIX Q=1.0e4
  1 20
BLOCK QNUMBERS 52
  1 0
DECAY 6 Auto
decay -24 2.085
  1.0 2 11 -12
XSECTION 1.3e4 2212 2212 2 6 -6
 0 0 0 0 0 0 2.4e-4 MG5
</slha>
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_slha_file(write, encoding):
    card = read_card(write("card.dat", SLHA.replace("\n", "\r\n").encode(encoding)))
    assert [card.value("Mass", code) for code in (1000022, 25, 39, 6)] == [-150, 125, 1e-100, None]
    assert (card.value("alpha"), card.width(6), card.width(24), card.width(23)) == (-0.11, 0, 2.085, None)
    assert [card.value("HMIX", 1, scale=Q) for Q in (1, 1e3, 1e9)] == pytest.approx([10, 15, 20])
    with pytest.raises(InputError, match="several scales"):
        card.value("HMIX", 1)


def test_a_later_card_wins():
    card = parse_card("# micrOMEGAs\nMX 500 GeV\nlam = 1d-1\n", "data.par").then(parse_card("MX 600", "more.par"))
    assert card.variables == {"MX": 600, "lam": 0.1}


@pytest.mark.parametrize("row", ["25 125 GeV", "25", "2x 1", "23 92"])
def test_a_damaged_block_is_refused_when_it_is_needed(row):
    card = parse_card(f"BLOCK MASS\n 23 91\n {row}\nBLOCK OTHER\n 1 2\n", "card.dat")
    assert card.value("OTHER", 1) == 2
    with pytest.raises(InputError, match=r"card\.dat, line 3"):
        card.value("MASS", 23)


@pytest.mark.parametrize("value", ["1,5", "NaN", "-nan", "Infinity", "1e999", "*********"])
def test_a_damaged_value_spoils_only_its_own_entry(value):
    card = parse_card(f"BLOCK MASS\n 25 {value}\n 23 91\nDECAY 25 {value}\nDECAY 23 2.5\n", "card.dat")
    assert (card.value("MASS", 23), card.width(23)) == (91, 2.5)
    for block, line in (("MASS", 2), ("DECAY", 4)):
        with pytest.raises(InputError, match=f"line {line}"):
            card.value(block, 25)
    assert card.then(parse_card("BLOCK MASS\n 25 125", "later.dat")).value("MASS", 25) == 125


def test_only_the_slha_section_of_a_banner_is_the_card():
    before = "<MG5ProcCard>\ndecay t > w+ b\n</MG5ProcCard>\n"
    after = "<madspin>\ndecay t > w+ b\ndecay 6 9\nblock mass\n 25 1\n</madspin>"
    assert parse_card(before + SLHA + after, "banner.txt") == parse_card(SLHA, "card.dat")
    on_one_line = '<header><slha version="1"><![CDATA[\nBLOCK MASS\n 25 125\n]]></slha>\n'
    assert parse_card(on_one_line + after, "banner.txt") == parse_card("BLOCK MASS\n 25 125", "card.dat")


@pytest.mark.parametrize("value", ["1.6 TeV", "1.6 [TeV]", "16 MeV # light", "5 %", "1.6 e3", "1.6 *10^3", "1 600"])
def test_what_would_change_a_value_of_a_data_par_is_refused(value):
    with pytest.raises(InputError, match="line 2: micrOMEGAs would skip"):
        parse_card(f"MY 1700 GeV, or 1.7 TeV\nMX {value}", "data.par")


@pytest.mark.parametrize(
    "text",
    ["MX 1.6 + 2", "MX 1.6 lam 2", "MX 1.6 # TeV", "# masses in TeV\nMX 1.6", "MX 1.6 mass (TeV)", "MX 1\nMX 1.6"],
)
def test_a_doubtful_data_par_has_a_remark(text):
    card = parse_card(text + "\nMY 1700 % 1.7 TeV", "data.par")
    assert (card.variables["MX"], len(card.remarks)) == (1.6, 1)


def test_a_pattern_gives_each_file_with_its_par(write):
    for name in ("a10.slha", "a2.slha", "a2.par", "b.dat"):
        write(f"spectra/{name}", "MX 1")
    expected = [["c", "spectra/a2.slha", "spectra/a2.par"], ["c", "spectra/a10.slha"]]
    assert card_choices("c", "spectra/*.slha", Path()) == card_choices("c", "spectra/a*", Path()) == expected
    assert card_choices(None, [["x", "y"], "z"], Path()) == [["x", "y"], ["z"]]
    with pytest.raises(InputError, match="no file matches"):
        card_choices(None, "*.slha", Path())


WORDS = ["BLOCK", "DECAY", "MASS", "Q=", "Auto", "1", "-1", "0", "1e999", "1d3", "#", "\n", "\n", "x", "²", "9" * 5000]


@given(st.lists(st.sampled_from(WORDS), max_size=40), st.sampled_from(["card.dat", "restrict_x.dat"]))
def test_any_text_is_read_or_refused(words, name):
    try:
        card = parse_card(" ".join(words), name)
    except InputError as error:
        assert name in str(error)
    else:
        assert card.then(card).entries == card.entries

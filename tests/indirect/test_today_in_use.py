"""The laws of annihilation today, its two columns, and where they are null."""

import json
from pathlib import Path

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sebsf
from sebsf.annihilation.radiative import three_body_integral
from sebsf.qcd.strong_coupling import alpha_s, running_table

MODEL_FILES = Path(__file__).parents[1] / "reference/data"
ALPHA = 1 / 137.036
POINT = {"m_X": 500, "delta": 0.3, "lam": 1.4}


def rates_of(model, **point):
    return sebsf.annihilation_today(model, **point).set_index("final")["sigma_v"]


def result_of(model, **point):
    return sebsf.relic_density(model, **point, scenario="none", indirect_detection=True)


def hard_part(r, softest=0.8):
    """∫ dF/dx over x ≥ `softest`, from the closed form of the spectrum in arXiv:1203.1312."""

    def spectrum(x):
        R = mpmath.mpf(r) + 1
        logarithm = R * (R - 2 * x) / (2 * (R - x) ** 3) * mpmath.log(R / (R - 2 * x))
        return 2 * (1 - x) * (2 * x / (R * (R - 2 * x)) - x / (R - x) ** 2 - logarithm)

    with mpmath.workdps(40):
        return float(mpmath.quad(spectrum, [softest, 0.99, 0.9999, 1]))


@pytest.mark.parametrize("delta", [1e-6, 1e-3, 0.05, 1, 100])
def test_the_hard_photons_against_the_closed_form(delta):
    r = (1 + delta) ** 2
    assert three_body_integral(r, r, 0.8) == pytest.approx(hard_part(r), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("quarks", "emission", "loops"), [("uR", 1 / 3, 8 / 9), ("dR", 1 / 12, 1 / 18), ("1st", 5 / 24, 25 / 72)]
)
@given(kind=st.sampled_from(["S3M", "F3S", "F3C"]), m_X=st.floats(10, 1e4), delta=st.floats(0.01, 10))
def test_photons_and_gluons_differ_by_their_charges_alone(quarks, emission, loops, kind, m_X, delta):
    rates = rates_of(kind + quarks, m_X=m_X, delta=delta, lam=1)
    ratio = ALPHA / alpha_s(running_table(0.1184), m_X)
    assert rates["q q~ a"] / rates["q q~ g"] == pytest.approx(emission * ratio)
    assert rates["a a"] / rates["g g"] == pytest.approx(loops * ratio**2)


@pytest.mark.parametrize(
    "model", ["F3VtR", "F3C3rd", MODEL_FILES / "mixed.yaml", MODEL_FILES / "portal_dark_matter.yaml"]
)
def test_two_bodies_are_v_times_the_cross_section(model):
    table = sebsf.cross_sections(model, **POINT, p_cm=POINT["m_X"] * 1e-3 / 2)
    expected = table[table["initial"].isin(["X X", "X X~"])].set_index("final")["sigma"] * 1e-3 * 1.16733e-17
    ours = rates_of(model, **POINT).drop(["q q~ g", "q q~ a", "g g", "a a", "a Z"], errors="ignore")
    assert dict(ours) == pytest.approx(dict(expected), rel=1e-5, abs=0)


@pytest.mark.parametrize(("model", "kappa"), [("S3MdR", 1), ("F3CuR", 0.5)])
@pytest.mark.parametrize(("m_X", "counts_z"), [(140, False), (150, True)])
def test_the_two_sums(model, kappa, m_X, counts_z):
    point = POINT | {"m_X": m_X}
    rates, result, r = rates_of(model, **point), result_of(model, **point), 1.3**2
    hard = rates["q q~ a"] * hard_part(r) / hard_part(r, softest=0)
    line = rates["a a"] + counts_z * rates["a Z"] / 2 + hard / 2
    continuum = rates.drop(["q q~ a", "a a", "a Z"]).sum()
    assert (result.sigma_v_continuum, result.sigma_v_line) == pytest.approx(
        (kappa * continuum, kappa * line), abs=0, rel=1e-5
    )
    assert result.indirect_status == "ok"


def test_the_top_has_no_photon_and_z_and_no_hard_photons():
    table = sebsf.annihilation_today("S3MtR", **POINT).set_index("final")
    assert list(table.index[table["sigma_v"].isna()]) == list(table.index[table["status"] != "ok"]) == ["a Z"]
    assert result_of("S3MtR", **POINT).sigma_v_line == pytest.approx(table["sigma_v"]["a a"], abs=0, rel=1e-12)


def test_photon_and_z_is_closed_below_half_the_z_mass():
    assert rates_of("F3SuR", **POINT | {"m_X": 45})["a Z"] == 0 < rates_of("F3SuR", **POINT | {"m_X": 46})["a Z"]


@pytest.mark.parametrize(
    ("model", "m_X", "has_continuum", "reason"),
    [
        ("S3DuR", 500, True, "no_line"),
        ("S3DtR", 100, False, "no_channel"),
        ("F8", 500, False, "no_channel"),
        (MODEL_FILES / "portal_dark_matter.yaml", 500, True, "unsupported"),
    ],
)
def test_what_cannot_be_had_is_null_with_its_reason(model, m_X, has_continuum, reason):
    result = result_of(model, **POINT | {"m_X": m_X})
    assert (result.sigma_v_continuum is not None, result.sigma_v_line) == (has_continuum, None)
    assert result.indirect_status.startswith(f"{reason}:") and reason in str(result)


def test_the_sums_do_not_depend_on_the_choices_for_freeze_out():
    plain, other = result_of("F3SuR", **POINT), result_of("F3SuR", **POINT, prescription="sebsf4dm")
    assert (other.sigma_v_continuum, other.sigma_v_line) == (plain.sigma_v_continuum, plain.sigma_v_line)
    assert "1511.04452" in other.bibtex() and "1203.1312" in other.bibtex()
    assert "1203.1312" not in sebsf.relic_density("F3SuR", **POINT).bibtex()


def test_a_search_has_the_sums_of_its_solution_or_none():
    solved = sebsf.solve("F3SuR", m_X=500, delta=0.3, indirect_detection=True)
    assert solved.sigma_v_line == result_of("F3SuR", **POINT | {"lam": solved.lam}).sigma_v_line
    unsolved = sebsf.solve("F3SuR", m_X=50000, delta=1, indirect_detection=True)
    assert unsolved.sigma_v_continuum is None and unsolved.indirect_status.startswith("no_point")


def test_the_command_line(cli):
    printed = cli("point F3SuR --m-x 500 --delta 0.3 --lam 1.4 --indirect-detection --json").out
    assert json.loads(printed)["sigma_v_line"] == result_of("F3SuR", **POINT).sigma_v_line

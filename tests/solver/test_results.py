"""What holds for every result: steadiness, independence of the batch, and nulls with reasons."""

import numpy as np
import pandas as pd
import pytest

import sebsf
from sebsf.models.named import NAMED

POINT = {"m_X": 1000, "delta": 0.01, "lam": 0.01}
PORTAL = {
    "dark_matter": "real_scalar",
    "higgs_portal": 0.05,
    "mediators": [{"name": "Y", "field": "uR", "couplings": {"u": 1}}],
}


def largest_change_on_doubling(model, **axes):
    coarse, fine = (sebsf.grid(model, **axes, refine=refine)["omega_h2"] for refine in (1, 2))
    assert list(coarse.isna()) == list(fine.isna()) and not coarse.equals(fine)
    return (coarse / fine - 1).abs().max()


@pytest.mark.parametrize("model", ["F3SuR", "S3MuR"])
def test_steady_when_every_grid_is_doubled(model):
    axes = {"m_X": [100, 1000, 3e4], "delta": [0, 1e-3, 0.02, 0.3, 1.3], "lam": [1e-3, 0.3, 3]}
    assert largest_change_on_doubling(model, **axes, scenario=range(5), n=[1, 15]) < 0.002


def test_steady_through_the_top_threshold_and_the_higgs_resonance(write):
    assert (
        largest_change_on_doubling(["S3MtR", "F3V3rd"], m_X=np.linspace(80, 190, 23), delta=[0.1, 0.5], lam=1) < 0.005
    )
    masses = [*np.linspace(50, 85, 36), 62.4, 62.49, 62.5, 62.51]
    assert largest_change_on_doubling(write("portal.yaml", PORTAL), m_X=masses, delta=0.5, lam=0.1) < 0.005


@pytest.mark.parametrize("model", NAMED)
def test_every_named_model_gives_a_number_or_a_physical_reason(model):
    rng = np.random.default_rng(list(NAMED).index(model))
    for delta in (0, 10 ** rng.uniform(-4, -1), rng.uniform(0, 0.5), rng.uniform(0, 2), 2):
        result = sebsf.relic_density(
            model, m_X=50 * 2000 ** rng.uniform(), delta=delta, lam=1e-4 * 3e4 ** rng.uniform()
        )
        if result.omega_h2 is None:
            assert result.status.startswith(("divergent: ", "never_in_equilibrium: "))
        else:
            assert result.status == "ok" and 0 < result.omega_h2 < 1e13 and 1 < result.x_f < 60
            assert sum(result.channels.values()) == pytest.approx(1) and min(result.channels.values()) > 0


def test_no_x_depends_on_the_others():
    x = [0.5, 3, 25, 1e4]
    alone = pd.concat([sebsf.effective_cross_section("F3SuR", **POINT, x=each) for each in x], ignore_index=True)
    assert list(alone.columns) == ["x", "annihilation", "bound_singlet", "bound_triplet", "total"]
    pd.testing.assert_frame_equal(sebsf.effective_cross_section("F3SuR", **POINT, x=x), alone, check_exact=True)


def test_channel_shares_are_those_of_the_effective_cross_section():
    result = sebsf.relic_density("F3SuR", **POINT)
    rates = sebsf.effective_cross_section("F3SuR", **POINT, x=result.x_f).iloc[0]
    for tower in ("bound_singlet", "bound_triplet"):
        assert result.channels[tower] == pytest.approx(rates[tower] / rates["total"], rel=1e-3)
    assert next(iter(result.channels)) == "Yu Yu~ -> g g"


@pytest.mark.parametrize(
    ("model", "point", "kind"),
    [
        ("S3MtR", {"m_X": 80, "delta": 0.1}, "divergent"),
        ("F3SuR", {"m_X": 40, "delta": 0.1}, "divergent"),
        ("F3SuR", {"m_X": 1000, "delta": 100, "lam": 1e-6}, "never_in_equilibrium"),
        ("F3SuR", {"T_end": 100}, "no_freeze_out"),
        ("F3SuR", {"T_end": 5000}, "no_freeze_out"),
    ],
)
def test_a_point_without_an_answer_says_why(model, point, kind):
    result = sebsf.relic_density(model, **POINT | point)
    assert (result.omega_h2, result.x_f, result.channels) == (None, None, {}) and result.status.startswith(f"{kind}: ")
    assert result.status in repr(result)
    assert sebsf.yields(model, **POINT | point)["status"][0] == result.status


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"m_X": -1}, "m_X must be from"),
        ({"m_X": float("nan")}, "m_X must be a number"),
        ({"m_X": "1000"}, "m_X must be a number"),
        ({"delta": -0.1}, "lighter than X"),
        ({"delta_m": 10}, "keep one"),
        ({"lam": None}, "lam is missing"),
        ({"lam": True}, "lam must be a number"),
        ({"n": 101}, "from 0 to 100"),
        ({"n": 2.5}, "whole number"),
        ({"scenario": "ful"}, "Did you mean 'full'"),
        ({"sommerfeld": "no"}, "true or false"),
        ({"somerfeld": True}, "Did you mean 'sommerfeld'"),
        ({"parameters": {"lam_H": 1}}, "no parameter 'lam_H'"),
    ],
)
@pytest.mark.parametrize("function", [sebsf.relic_density, sebsf.grid])
def test_bad_input_names_the_key_and_the_fix(function, keywords, message):
    with pytest.raises(ValueError, match=message):
        function("F3SuR", **POINT | keywords)


def test_a_result_shows_a_users_text_as_text_and_cites_what_it_used(write):
    result = sebsf.relic_density(write("<b>.yaml", PORTAL), **POINT, scenario="none")
    assert "&lt;b&gt;.yaml" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert "2512.02155" in result.bibtex() and "2308.01336" not in result.bibtex()
    assert "2308.01336" in sebsf.relic_density("F3SuR", **POINT).bibtex()

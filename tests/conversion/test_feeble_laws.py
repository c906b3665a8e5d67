"""Laws that hold at every coupling, and the start without X."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import dblquad

import sebsf
from sebsf.conversion import chemistry
from sebsf.conversion.chemistry import Scatterings
from sebsf.conversion.crossings import thermal_excess
from sebsf.conversion.head_start import head_start
from sebsf.cosmology.plasma import PLANCK_MASS, degrees_of_freedom
from sebsf.dark_sector.variations import STABLE_LEVELS
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import checked_point
from sebsf.models.model_file import SimplifiedModel
from sebsf.models.named import NAMED
from sebsf.solver.effects import Effects
from sebsf.solver.outcomes import coupled_equations, outcomes
from sebsf.solver.tasks import SharedWork, Task

few = settings(max_examples=8)


def logarithmic(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


@few
@given(count=st.integers(2, 3), m_X=logarithmic(200, 3000), delta_m=logarithmic(5, 100), lam=logarithmic(1e-8, 1e-5))
def test_identical_mediators_give_the_merged_result(count, m_X, delta_m, lam):
    mediators = [{"name": f"Y{i}", "field": "uR", "couplings": {"u": "1"}} for i in range(count)]
    model = SimplifiedModel("identical", {"dark_matter": "majorana", "mediators": mediators})
    point = {"m_X": m_X, "delta_m": delta_m, "lam": lam, "conversion": True}
    apart = sebsf.relic_density(model, **point).omega_h2
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chemistry, "gauge_multiplets", lambda rules: ((0,), tuple(range(1, count + 1))))
        assert sebsf.relic_density(model, **point).omega_h2 == pytest.approx(apart, rel=1e-6)


@few
@given(
    model=st.sampled_from([name for name in NAMED if name[3:] not in ("tR", "uni")]),
    m_X=logarithmic(200, 5000),
    delta_m=logarithmic(10, 100),
    lam=logarithmic(1e-3, 2),
)
def test_where_conversion_is_fast_both_starts_give_the_equilibrium_result(model, m_X, delta_m, lam):
    point = {"m_X": m_X, "delta_m": delta_m, "lam": lam}
    assumed = sebsf.relic_density(model, **point)
    for start in ("equilibrium", "empty"):
        result = sebsf.relic_density(model, **point, conversion=True, start=start)
        assert (result.omega_h2, result.x_f) == pytest.approx((assumed.omega_h2, assumed.x_f), rel=0.005)
        assert result.channels and result.omega_h2_freeze_in is None and "reheating" not in result.flags


@few
@given(
    model=st.sampled_from(["S3MuR", "S3DdR", "F3SuR", "F3C1st"]),
    m_Y=logarithmic(1e3, 1e7),
    ratio=logarithmic(1e-9, 0.5),
)
def test_freeze_in_by_decays_meets_its_closed_form(model, m_Y, ratio):
    """Y = 135 g_Y Γ M_Pl/(8π³ √(4π³/45) g_s √g_ρ m_Y²), as in Hall et al., arXiv:0911.1120."""
    channels = sebsf.cross_sections(model, m_X=1000, delta=1, lam=1, p_cm=1000)
    mixed = channels[channels["initial"].str.fullmatch(r"X~? Y\w")]
    no_pairs = dict.fromkeys(mixed["initial"] + " -> " + mixed["final"], lambda v, tree, point: 0)  # nor q g → X Y
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Scatterings, "_scatterings", lambda *given: iter(()))
        result = sebsf.relic_density(model, m_X=ratio * m_Y, m_Y=m_Y, lam=1e-11, start="empty", n=0, sigma=no_pairs)
    states = (6 if model[0] == "S" else 12) * (2 if model.endswith("1st") else 1)
    g_rho, g_s = degrees_of_freedom(m_Y / 3, True)
    closed = (
        135
        * states
        * result.width
        * PLANCK_MASS
        / (8 * math.pi**3 * math.sqrt(4 * math.pi**3 / 45 * g_rho) * g_s * m_Y**2)
    )
    assert result.omega_h2_freeze_in == pytest.approx(2.742e8 * ratio * m_Y * closed, rel=0.01)


@pytest.mark.parametrize(("delta_m", "T"), [(2, 1), (10, 0.5), (10, 4), (40, 2)])
def test_the_crossings_against_their_double_integral(delta_m, T):
    def g(E, mass, T):
        occupied = float(E > 0) if T == 0 else 1 / (1 + math.exp(min(-E / T, 700)))
        return abs(E) * math.sqrt(E**2 - mass**2) * occupied

    def integral(T, low, high):
        def integrand(E_1, E_b):
            return g(E_1, 0, T) * g(delta_m - E_b - E_1, 0, T) * g(E_b, 4.7, T)

        return dblquad(integrand, low, high, -40 * T, lambda E_b: max(delta_m - E_b, 0) + 40 * T, epsrel=1e-5)[0]

    in_vacuum = integral(0, 4.7, max(delta_m, 4.7))
    expected = integral(T, 4.7, delta_m + 40 * T) + integral(T, -4.7 - 40 * T, -4.7) - in_vacuum
    assert thermal_excess(float(delta_m), 4.7, np.array([float(T)])).item() == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("real", "complex_"), [("S3M", "S3D"), ("F3S", "F3C"), ("F3V", "F3W")])
@pytest.mark.parametrize("quarks", ["tR", "uni", "3rd"])
def test_a_width_is_the_same_for_a_real_and_a_complex_X(real, complex_, quarks):
    """Either way Y has one decay, with one matrix element. Those of a real X are in off_shell_widths.csv."""
    point = {"m_X": 1000, "delta_m": [50, 170, 174, 230, 300, 3000], "lam": 1, "scenario": "none"}
    expected, widths = (list(sebsf.grid(kind + quarks, **point)["width"]) for kind in (real, complex_))
    assert widths == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("model", ["S3MtR", "S3DtR", "F3Vuni", "F3WtR", "F3S3rd", "F3C3rd"])
@pytest.mark.parametrize("threshold", [79.82436 + 4.7, 172, 1.15 * 172, 1.5 * 172])
def test_nothing_jumps_at_a_threshold(model, threshold):
    table = sebsf.grid(model, m_X=600, delta_m=[threshold - 1e-4, threshold + 1e-4], lam=3e-6, conversion=True)
    for column in ("omega_h2", "width"):
        assert table[column][0] == pytest.approx(table[column][1], rel=1e-3)


def test_one_call_covers_every_coupling_without_a_jump():
    table = sebsf.grid(
        "S3MbR", m_X=500, delta_m=20, lam=np.geomspace(1e-14, math.sqrt(4 * math.pi), 150), start="empty"
    )
    slopes = np.diff(np.log(table["omega_h2"])) / np.diff(np.log(table["lam"]))
    # Freeze-in rises as λ². Conversion washes X out as e^(−cλ²), whose slope is twice the e-folds that it has fallen.
    fall = math.log(table["omega_h2"].max() / table["omega_h2"].min())
    assert set(table["status"]) == {"ok"} and slopes.max() < 2.01 and slopes.min() > -2 * fall
    assert list(table["x_f"].isna()) == list(table["omega_h2_freeze_in"].notna())


def test_the_search_returns_the_smallest_coupling():
    found = sebsf.solve("S3MuR", m_X=500, m_Y=1000, start="empty")
    assert 1e-12 < found.lam < 3e-12 and found.omega_h2 == pytest.approx(0.12, rel=1e-3)
    assert "several_solutions" in found.flags and found.T_R == 1e5
    mass = sebsf.solve("S3MuR", m_Y=1000, lam=1e-9, start="empty", unknown="m_X", scenario="none")
    assert "several_solutions" not in mass.flags and mass.m_X == pytest.approx(0.001 * 0.12 / 0.14025, rel=0.02)


FEEBLE = {"model": "S3MuR", "m_X": 1e-3, "m_Y": 1000, "lam": 1e-9, "start": "empty"}


@pytest.mark.parametrize(
    ("flag", "strained", "safe"),
    [
        ("reheating", {"T_R": 1000}, {"T_R": 1e12}),
        ("reheating", {"model": "F3VtR", "m_X": 100, "lam": 1e-13}, {"model": "F3VuR", "m_X": 100, "lam": 1e-13}),
        ("reheating", {"m_X": 990, "lam": 0.1, "T_R": 20}, {"m_X": 990, "lam": 0.1, "T_R": 200}),
        ("warm", {"m_X": 14e-6}, {"m_X": 17e-6}),  # 15 keV in arXiv:2111.09321
        ("unconverged_levels", {"m_X": 500, "lam": 1e-14, "n": 4}, {"m_X": 500, "lam": 1e-10, "n": 4}),
        ("lasting_levels", {"model": "S3Muni", "m_Y": 1e6, "lam": 1e-13}, {"m_Y": 1e6, "lam": 1e-13}),
        ("lasting_levels", {"model": "F3Suni", "m_Y": 1e6, "lam": 1e-13}, {"model": "F3Suni", "m_Y": 1e6}),
    ],
)
def test_flag(flag, strained, safe):
    assert flag in sebsf.relic_density(**FEEBLE | strained).flags
    assert flag not in sebsf.relic_density(**FEEBLE | safe).flags


@pytest.mark.parametrize("scenario", ["no_transition", "efficient_transition", "full"])
def test_without_lasting_levels_each_flavour_annihilates_by_itself(scenario):
    """Three flavours then leave three times the superWIMPs of one, but for Y Ȳ → Y' Ȳ' and the top's width."""
    settings = {"m_X": 100, "m_Y": 1e6, "lam": 1e-13, "start": "empty", "scenario": scenario}
    three = sebsf.load_model("S3Muni")
    point = checked_point(settings, three)
    work = SharedWork(three, point, Extensions(), point.n)
    effects = Effects.of(point)._replace(variation=STABLE_LEVELS)
    omega_h2 = coupled_equations(work, effects, [point.lam]).omega_h2(X_share=0.0)
    assert omega_h2 == pytest.approx(3 * sebsf.relic_density("S3MuR", **settings).omega_h2, rel=0.02)


@pytest.mark.parametrize("lam", [1e-7, 2e-7, 3e-7, 1e-6])
def test_the_flag_freeze_in_compares_with_the_empty_start(lam):
    table = sebsf.grid("S3MbR", m_X=1000, delta_m=20, lam=lam, conversion=True, start=["equilibrium", "empty"])
    thermal, empty = table["omega_h2"]
    assert ("freeze_in" in table["flags"][0]) == (abs(empty / thermal - 1) > 0.01)


@given(model=st.sampled_from(["S3MbR", "F3SuR", "F3W3rd"]), delta=logarithmic(0.01, 3), lam=logarithmic(1e-9, 1e-6))
@few
def test_the_head_start_is_below_the_yield_of_the_empty_start(model, delta, lam):
    loaded = sebsf.load_model(model)
    point = checked_point({"m_X": 1000, "delta": delta, "lam": lam, "start": "empty"}, loaded)
    (solution,) = outcomes([Task(SharedWork(loaded, point, Extensions(), 5), lam)], Effects.of(point))
    history, mass_point, X = solution.history, solution.mass_point, solution.mass_point.sector.lightest
    in_equilibrium = np.exp(history.log_Y_eq[0] + history.populations.log_fractions[0, X]).clip(1e-99)
    share = solution.timeline.at(1.0, solution.total * np.exp(solution.log_fractions[X]) / in_equilibrium)
    assert (
        0 < head_start(mass_point.sector, history.widths(1.0)[0], mass_point.scatterings(1.0, 1.0), lam) < share * 1.01
    )


def test_a_point_outside_its_regime_names_the_setting():
    assert "`conversion`" in repr(sebsf.relic_density("S3MbR", m_X=500, delta_m=20, lam=1e-7))
    assert "`empty`" in repr(sebsf.relic_density("S3MbR", m_X=500, delta_m=20, lam=1e-11, conversion=True))
    assert "`empty`" in sebsf.relic_density("S3MuR", m_X=10, m_Y=5000, lam=1e-10).status


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"start": "equilibrium"}, "m_X must be from 1 .* set start to empty"),
        ({"start": "equilibrium", "m_X": 1, "m_Y": 2000}, "delta must be from 0 to 1000.* set start to empty"),
        ({"start": "equilibrium", "m_X": 500, "T_R": 1e5}, "T_R belongs to"),
        ({"m_X": 1e-7}, "m_X must be from 1e-06"),
        ({"T_R": 1}, "T_R must be at least"),
        ({"model": "F8"}, "needs a vertex"),
    ],
)
@pytest.mark.parametrize("function", [sebsf.relic_density, sebsf.grid])
def test_the_wider_limits_hold_for_the_empty_start_only(function, keywords, message):
    with pytest.raises(ValueError, match=message):
        function(**FEEBLE | keywords)

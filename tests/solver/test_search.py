import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import sebsf
from sebsf.inputs.point import checked_point
from sebsf.numerics.roots import Samples, add_together, add_where_needed, first_roots
from sebsf.solver.trials import first_trials


@pytest.mark.parametrize("model", ["F3SuR", "S3Muni", "F3W3rd"])
@pytest.mark.parametrize(
    ("unknown", "given"),
    [("lam", {"m_X": 1000, "delta": 0.1}), ("delta", {"m_X": 800, "lam": 0.3}), ("m_X", {"delta_m": 5, "lam": 0.3})],
)
@pytest.mark.parametrize("target", [0.12, 0.06])
def test_a_solution_gives_the_target(model, unknown, given, target):
    found = sebsf.solve(model, **given, unknown=unknown, target=target)
    again = sebsf.relic_density(model, m_X=found.m_X, delta=found.delta, lam=found.lam)
    assert again.omega_h2 == pytest.approx(target, rel=1e-3)
    assert found.omega_h2 == pytest.approx(again.omega_h2) and found.channels


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ({"m_X": 500, "delta": 0.01}, "underabundant"),
        ({"m_X": 5e4, "delta": 0.1}, "overabundant"),
        ({"m_X": 30, "delta": 0.1}, "divergent"),
        ({"m_X": 5e4, "lam": 0.1, "unknown": "delta"}, "overabundant"),
    ],
)
def test_without_a_solution_the_status_says_which_way(given, kind):
    result = sebsf.solve("F3SuR", **given)
    assert result.status.startswith(f"{kind}: ")
    assert result.omega_h2 is None and getattr(result, given.get("unknown", "lam")) is None


def test_of_several_solutions_the_largest_is_returned_and_flagged(write):
    mediators = [{"name": "Y", "field": "uR", "couplings": {"u": 1}}]
    model = write("portal.yaml", {"dark_matter": "real_scalar", "higgs_portal": 0.003, "mediators": mediators})
    found = sebsf.solve(model, delta=0.5, lam=0.1, unknown="m_X")  # on either side of the Higgs resonance
    assert "several_solutions" in found.flags and 62.5 < found.m_X < 64
    assert "several_solutions" not in sebsf.solve("F3SuR", m_X=1000, delta=0.1).flags


def test_the_search_spans_both_regimes():
    table = sebsf.grid("S3MbR", m_X=500, delta_m=[20, 60], lam="relic", conversion=True)
    assert table["lam"][0] < 1e-6 and table["lam"][1] > 0.1
    assert list(table["omega_h2"]) == pytest.approx([0.12, 0.12], rel=1e-3)
    assert table["omega_h2_limit"][0] < 0.12 < table["omega_h2_limit"][1]


def samples_of(function):
    return Samples(lambda wanted: [function(x) for _, x in wanted], number=0)


def largest_root(samples):
    return first_roots([samples], from_below=False).get(samples, (None, False))


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda x: (x - 2.4) ** 2 - 0.01, (2.5, True)),  # both roots lie between two samples
        (lambda x: math.nan if x < 2.3 else x - 2.4, (2.4, False)),  # beside a gap
        (lambda x: math.copysign(1, x - 2.4), (None, False)),  # a jump
    ],
)
def test_roots_that_the_samples_hide(function, expected):
    samples = samples_of(function)
    add_together({samples: np.arange(1.0, 6).tolist()})
    root, several = largest_root(samples)
    assert (root and round(root, 3), several) == expected


def test_a_bound_on_the_slope_spares_samples_and_loses_no_root():
    grid = np.linspace(0, 40, 81).tolist()
    samples = samples_of(lambda x: min(abs(x - 5), abs(x - 31)) - 0.7)
    add_where_needed({samples: (grid, np.diff(grid).tolist())})
    assert len(samples.values) < 30
    assert largest_root(samples) == (pytest.approx(31.7, abs=1e-4), True)


@given(
    model=st.sampled_from(["F3SuR", "S3MtR", "S3Duni", "F3W3rd", "F8"]),
    m_X=st.floats(400, 1e4),
    log_delta=st.floats(-4, 0),
    lam=st.floats(0.01, 3),
    n=st.sampled_from([0, 1, 8]),
    unknown=st.sampled_from(["delta", "m_X"]),
)
@example(model="F3SuR", m_X=400, log_delta=0, lam=0.01, n=0, unknown="delta")  # Coannihilation rules beyond δ = ½.
@settings(max_examples=12)
def test_the_abundance_keeps_the_bound_that_a_search_relies_on(model, m_X, log_delta, lam, n, unknown):
    loaded = sebsf.load_model(model)
    fixed = {"m_X": m_X, "delta": 10**log_delta, "n": n} | ({} if model == "F8" else {"lam": lam})
    del fixed[unknown]
    trials = first_trials(loaded, checked_point(fixed | {"unknown": unknown}, loaded), has_extensions=False)
    omega_h2 = sebsf.grid(loaded, **fixed, **{unknown: trials.values})["omega_h2"].to_numpy(float)
    assert not (abs(np.diff(np.log(omega_h2))) > trials.largest_changes).any()


@pytest.mark.parametrize("scenario", ["efficient_transition", "ionization_equilibrium"])
def test_a_search_relies_on_no_bound_where_the_binding_energy_makes_a_cliff(scenario):
    model = sebsf.load_model("F3Suni")
    point = checked_point({"m_X": 564, "lam": 0, "n": 12, "scenario": scenario, "unknown": "delta"}, model)
    assert first_trials(model, point, has_extensions=False).largest_changes is None


def test_the_unknown_must_not_be_given():
    with pytest.raises(ValueError, match="lam is given, but it is what you solve for"):
        sebsf.solve("F3SuR", m_X=1000, delta=0.1, lam=1)


def test_a_range_for_the_coupling_reaches_beyond_the_perturbative_limit():
    point = {"m_X": 3000, "delta": 1}
    assert sebsf.solve("S3MuR", **point).status.startswith("overabundant")
    found = sebsf.solve("S3MuR", **point, between=(0, 12))
    assert math.sqrt(4 * math.pi) < found.lam < 12 and "large_coupling" in found.flags and found.parameters == {}
    assert sebsf.relic_density("S3MuR", **point, lam=found.lam).omega_h2 == pytest.approx(0.12, rel=5e-4)


@pytest.mark.parametrize(
    ("unknown", "given", "around", "beside"),
    [
        ("lam", {"m_X": 1000, "delta": 0.1}, (0, 12), (2, 3)),
        ("lam", {"m_X": 500, "delta": 0.01, "conversion": True}, (0, 12), (0.1, 1)),
        ("delta", {"m_X": 800, "lam": 0.3}, (0, 0.5), (0.001, 0.01)),
        ("m_X", {"delta": 0.01, "lam": 0.3}, (500, 1e4), (300, 400)),
    ],
)
def test_a_range_gives_the_solution_only_if_it_holds_it(unknown, given, around, beside):
    usual, inside, outside = (
        sebsf.solve("F3SuR", unknown=unknown, **given, between=between) for between in (None, around, beside)
    )
    assert getattr(inside, unknown) == pytest.approx(getattr(usual, unknown), rel=5e-4)
    assert getattr(outside, unknown) is None and f"from {beside[0]:g} to {beside[1]:g}" in outside.status


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"delta": 0.1, "between": (-1, 3)}, "between: lam must be from 0"),
        ({"delta": 0.1, "between": 3}, "between must be the lowest and the highest lam"),
        ({"lam": 1, "unknown": "delta_m", "between": (1, 30)}, "Write unknown='delta'"),
    ],
)
def test_a_bad_range_is_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        sebsf.solve("F3SuR", m_X=1000, **keywords)


def test_lambda_max_moves_the_end_of_the_search_and_no_solution():
    usual = sebsf.solve("F3SuR", m_X=1000, delta=0.1)
    table = sebsf.grid("F3SuR", m_X=1000, delta=0.1, lam="relic", lambda_max=[0.99 * usual.lam, 1.01 * usual.lam, 50])
    assert table["status"][0].startswith("overabundant") and "perturbative" not in table["status"][0]
    assert list(table["lam"][1:]) == pytest.approx([usual.lam] * 2, rel=1e-4)
    with pytest.raises(ValueError, match="between and lambda_max"):
        sebsf.solve("F3SuR", m_X=1000, delta=0.1, lambda_max=5, between=(0, 12))

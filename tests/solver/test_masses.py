"""Any two of m_X, δ, Δm and m_Y describe a point."""

import json
from itertools import combinations, permutations

import pandas as pd
import pytest

import sebsf

MASSES = {"m_X": 800.0, "delta": 0.125, "delta_m": 100.0, "m_Y": 900.0}  # Floats hold all their ratios exactly.


@pytest.mark.parametrize("pair", list(combinations(MASSES, 2)))
def test_each_pair_gives_the_same_result(pair):
    expected = sebsf.relic_density("S3MuR", m_X=800, delta=0.125, lam=1, direct_detection=True)
    assert (
        sebsf.relic_density("S3MuR", **{name: MASSES[name] for name in pair}, lam=1, direct_detection=True) == expected
    )


@pytest.mark.parametrize(("fixed", "unknown"), list(permutations(MASSES, 2)))
def test_each_mass_can_be_solved_for_at_any_other(fixed, unknown):
    physics = {"lam": 1, "scenario": "none"}
    target = sebsf.relic_density("S3MuR", m_X=800, delta=0.125, **physics).omega_h2
    found = sebsf.solve("S3MuR", **{fixed: MASSES[fixed]}, unknown=unknown, target=target, **physics)
    assert getattr(found, fixed) == MASSES[fixed]
    again = sebsf.relic_density("S3MuR", m_X=found.m_X, delta=found.delta, **physics)
    assert again.omega_h2 == pytest.approx(target, rel=5e-4)
    if "several_solutions" in found.flags:
        assert getattr(found, unknown) > 0.999 * MASSES[unknown]
    else:
        assert {name: getattr(found, name) for name in MASSES} == pytest.approx(MASSES, rel=1e-3)
    row = sebsf.grid("S3MuR", **{fixed: MASSES[fixed], unknown: "relic"}, target=target, **physics).iloc[0]
    assert (row["m_X"], row["m_Y"]) == (found.m_X, found.m_Y)


def test_a_range_of_delta_holds_at_a_fixed_mediator_mass():
    found = sebsf.solve("F3SuR", m_Y=900, lam=0.3, unknown="delta", between=(0.01, 0.2))
    assert found.m_Y == 900 and 0.01 < found.delta < 0.2 and found.omega_h2 == pytest.approx(0.12, rel=5e-4)
    assert "m_Y = 900 GeV" in repr(sebsf.solve("F3SuR", m_Y=900, lam=0.3, unknown="delta", between=(0, 1e-3)))


@pytest.mark.parametrize(
    ("masses", "message"),
    [
        ({"m_Y": 100, "delta_m": 100}, "leaves no mass for X"),
        ({"m_Y": 100, "delta_m": 150}, "Give delta_m < m_Y"),
        ({"delta": 0, "delta_m": 10}, "only if both are above 0"),
        ({"delta": 0.1, "delta_m": 0}, "only if both are above 0"),
        ({"delta": 1e-6, "delta_m": 100}, "m_X, which follows from the other masses, must be from"),
        ({"m_Y": 10, "delta_m": 9.5}, "m_X must be from 1"),
        ({"m_Y": 900}, "m_X is missing"),
        ({"m_Y": 900, "delta": 0.125, "delta_m": 100}, "keep one"),
    ],
)
def test_masses_that_describe_no_model_are_refused(masses, message):
    for function in (sebsf.relic_density, sebsf.grid):
        with pytest.raises(ValueError, match=message):
            function("F3SuR", **masses, lam=1)


def test_a_grid_keeps_its_invalid_corner_and_can_be_computed_again():
    table = sebsf.grid("F3SuR", m_Y=[50, 700.1], delta_m=[20.3, 60], lam=["relic", 1])
    assert (
        list(table["status"].str.startswith("invalid"))
        == list(table["m_X"].isna())
        == [False] * 4 + [True] * 2 + [False] * 2
    )
    assert set(table["m_Y"]) == {50, 700.1} and set(table["delta_m"]) == {20.3, 60}
    again = sebsf.grid("F3SuR", points=table)
    pd.testing.assert_frame_equal(again[[*MASSES, "lam", "omega_h2"]], table[[*MASSES, "lam", "omega_h2"]], rtol=1e-9)


def test_the_command_line_takes_them(cli):
    found = json.loads(cli("point S3MuR --m-y 0.9TeV --delta-m 100 --lam 1 --json").out)
    assert {name: found[name] for name in MASSES} == MASSES
    assert json.loads(cli("solve S3MuR --m-x 3000 --delta 1 --lambda-max 12 --json").out)["lam"] > 3.6

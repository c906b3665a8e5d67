"""The band of a result."""

import pytest

import sebsf
from sebsf.dark_sector.variations import Variation
from sebsf.solver.effects import Effects

POINT = {"m_X": 1000, "delta": 0.02, "lam": 0.3}


@pytest.mark.parametrize(
    ("model", "settings", "parts"),
    [
        ("F3SuR", {}, 8),
        ("F3SuR", {"scenario": "none", "sommerfeld": False}, 2),
        ("S3Muni", {"lam": 3e-7, "conversion": True}, 11),
        ("S3MuR", {"lam": 1e-12, "start": "empty", "delta": 1}, 10),
        ("F8", {}, 8),
    ],
)
def test_the_band_is_the_envelope_and_the_centre_stays(model, settings, parts):
    plain, banded = (sebsf.relic_density(model, **POINT | settings, uncertainty=each) for each in (False, True))
    assert (banded.omega_h2, banded.flags, plain.omega_h2_low) == (plain.omega_h2, plain.flags, None)
    assert len(set(banded.variations.values()) - {plain.omega_h2}) == parts
    assert banded.omega_h2_low == min(banded.variations.values()) < plain.omega_h2
    assert banded.omega_h2_high == max(banded.variations.values()) > plain.omega_h2
    assert "hard scale × 2" in repr(banded)
    row = sebsf.grid(model, **POINT | settings | {"lam": [1, (POINT | settings)["lam"]]}, uncertainty=True).iloc[1]
    assert (row["omega_h2_low"], row["omega_h2_high"]) == (banded.omega_h2_low, banded.omega_h2_high)


@pytest.mark.parametrize("role", ["hard", "sommerfeld", "binding", "emission"])
@pytest.mark.parametrize("settings", [{}, {"lam": 4e-7, "conversion": True}])
def test_a_variation_is_the_whole_calculation_with_that_scale(role, settings, monkeypatch):
    """So nothing that a variation shares with the central value depends on its scale."""
    varied = sebsf.relic_density("F3S3rd", **POINT | settings, uncertainty=True).variations[f"{role} scale × 2"]
    central = Effects.of
    monkeypatch.setattr(Effects, "of", lambda point: central(point)._replace(variation=Variation(**{role: 2.0})))
    assert sebsf.relic_density("F3S3rd", **POINT | settings).omega_h2 == pytest.approx(varied, rel=1e-12)


def test_the_band_of_a_solved_coupling_and_of_the_boundary():
    found = sebsf.solve("F3SuR", m_X=1000, delta=0.1, uncertainty=True)
    assert found.lam_low < found.lam < found.lam_high
    assert found.omega_h2_limit_low < found.omega_h2_limit < found.omega_h2_limit_high
    at_the_top = sebsf.relic_density("F3SuR", m_X=1000, delta=0.1, lam=found.lam_high, uncertainty=True)
    assert at_the_top.omega_h2_high == pytest.approx(0.12, rel=1e-3)
    boundary = sebsf.solve("F3SuR", m_X=1000, lam=0, unknown="delta").delta
    near = sebsf.solve("F3SuR", m_X=1000, delta=1.005 * boundary, uncertainty=True)
    assert near.lam_low is None and near.lam_high > near.lam and None in near.lam_variations.values()


@pytest.mark.parametrize(("delta", "shift"), [(0.05, 0.01), (0.01, 0.10), (0.001, 0.52)])
def test_the_coherent_limit_is_in_the_band_and_flagged_only_where_it_matters(delta, shift, own_dipoles):
    """The shifts were computed for this project by a separate program."""
    result = sebsf.relic_density("S3Muni", m_X=1000, delta=delta, lam=0.01, uncertainty=True)
    assert result.variations["coherent flavours"] / result.omega_h2 - 1 == pytest.approx(shift, abs=0.006)
    assert ("degenerate_flavours" in result.flags) == (shift > 0.02)


@pytest.mark.parametrize(
    ("unknown", "fixed"), [("delta", {"m_X": 1000}), ("m_X", {"delta": 0.02}), ("m_X", {"m_Y": 1000})]
)
def test_at_the_ends_of_the_band_of_a_mass_the_band_of_omega_touches_the_target(unknown, fixed):
    point = fixed | {"lam": 0.3, "n": 1, "uncertainty": True}
    found = sebsf.solve("F3SuR", unknown=unknown, **point)
    low, high = getattr(found, f"{unknown}_low"), getattr(found, f"{unknown}_high")
    assert low < getattr(found, unknown) < high and found.lam_low is None
    # Ωh² rises with δ, and with m_X unless m_Y is fixed.
    least, most = (high, low) if "m_Y" in fixed else (low, high)
    assert sebsf.relic_density("F3SuR", **point, **{unknown: least}).omega_h2_high == pytest.approx(0.12, rel=5e-4)
    assert sebsf.relic_density("F3SuR", **point, **{unknown: most}).omega_h2_low == pytest.approx(0.12, rel=5e-4)
    assert {"delta": "δ band", "m_X": "m_X band"}[unknown] in repr(found)

    # A range that ends just beside the solution leaves the band open on that side alone.
    central = getattr(found, unknown)
    cut = sebsf.solve("F3SuR", unknown=unknown, **point, between=((low + 9 * central) / 10, (high + central) / 2 * 1.5))
    assert getattr(cut, f"{unknown}_low") is None and getattr(cut, f"{unknown}_high") == pytest.approx(high, rel=1e-4)

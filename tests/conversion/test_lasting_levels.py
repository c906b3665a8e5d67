"""Bound pairs of two flavours, whose ground state is stored. data/README.md gives the origin of the table."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sebsf
from sebsf.bound_states import lasting
from sebsf.bound_states.sampling import Sampling
from sebsf.cosmology.populations import pair_number
from sebsf.dark_sector.batch import Cases
from sebsf.dark_sector.variations import CENTRAL, COHERENT
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import checked_point
from sebsf.solver.effects import Effects
from sebsf.solver.outcomes import coupled_equations
from sebsf.solver.pair_rates import PairRates
from sebsf.solver.tasks import SharedWork

DATA = Path(__file__).parent / "data"
ROWS = list(pd.read_csv(DATA / "lasting_levels.csv").itertuples(index=False))
SUPER_WIMP = {"model": "S3Muni", "m_X": 1000, "m_Y": 1e6, "lam": 1e-13, "start": "empty"}
CLOSED = {"model": "S3Muni", "m_X": 1000, "delta_m": 0.3, "lam": 1e-6, "conversion": True}


def equations_at(model, variation=CENTRAL, **settings):
    loaded = sebsf.load_model(model)
    point = checked_point(settings, loaded)
    work = SharedWork(loaded, point, Extensions(), point.n)
    return coupled_equations(work, Effects.of(point)._replace(variation=variation), [point.lam])


def omega_h2(**settings):
    return equations_at(**settings).omega_h2(X_share=0.0 if settings.get("start") == "empty" else 1.0)


@pytest.mark.parametrize("row", ROWS, ids=["-".join(map(str, row[:6])) for row in ROWS])
def test_against_an_equation_for_every_level(row, request):
    point = {key: getattr(row, key) for key in ("model", "m_X", "delta_m", "lam", "scenario", "n", "start")}
    if row.model.endswith(".yaml"):
        point |= {"model": DATA / row.model, "parameters": {"c": row.c, "k": row.k}}
    assert sebsf.relic_density(**point, conversion=True).omega_h2 == pytest.approx(row.omega_h2_common, rel=0.02)
    request.getfixturevalue("own_dipoles")
    assert omega_h2(**point, conversion=True) == pytest.approx(row.omega_h2, rel=0.02)


@pytest.mark.parametrize("model", ["S3MuR", "F3W3rd", "S3D1st"])
def test_one_multiplet_has_no_store(model):
    (stores,) = equations_at(**SUPER_WIMP | {"model": model}).stores
    assert len(stores.layout) == 0


@pytest.mark.parametrize("n", [1, 6, 41])
def test_the_four_links_give_the_steady_state(n, monkeypatch):
    """Without the two photons of 2s, which the steady state lacks, ⟨σv⟩_eff = σ_D + σ_G γ/(γ + β)."""
    monkeypatch.setattr(lasting, "_TWO_PHOTONS", 0.0)
    monkeypatch.setattr(lasting, "_STEADY", math.inf)
    (solution,) = equations_at("S3Muni", m_X=1000, delta_m=10, lam=0.1, conversion=True, n=1).solutions()
    case, T = Cases.of_one_mass_point([0.1]), np.geomspace(20, 0.02, 12)
    states = PairRates([solution.mass_point], [T], T[:1], n).bound_states(Sampling.EVERY_T)
    singlet, _ = states.log_sigma_v("full", n, case, CENTRAL)[:, 0]
    towers = states.stored_towers("full", n, case, CENTRAL)
    assert len(towers) == 3
    for tower in towers:
        links = tower.log_capture, tower.log_bypass, tower.log_annihilation, tower.log_ionization
        sigma_G, sigma_D, gamma, beta = np.exp(links)[:, 0]
        steady = np.exp(singlet[states.species_pairs.index(pair_number(*tower.species))])
        assert tower.share * (sigma_D + sigma_G * gamma / (gamma + beta)) == pytest.approx(steady, rel=1e-6, abs=0)


def test_two_photons_give_the_lifetime_of_hydrogen():
    """Hydrogen has Γ(2s → 1s) = 8.23 s⁻¹, the value that codes for recombination use."""
    assert pytest.approx(8.23, rel=3e-3) == lasting._TWO_PHOTONS * 137.036**-8 * 510.999e-6 / 6.582120e-25


@pytest.mark.parametrize("variation", [CENTRAL, COHERENT])
def test_where_a_ground_state_annihilates_quickly_its_store_changes_nothing(variation, monkeypatch):
    """The coherent limit has stores within one species, and so this also checks their factor ½."""
    point = {"model": "S3Muni", "m_X": 3000, "delta_m": 0, "lam": 0.03, "conversion": True, "n": 1}
    assert len(equations_at(**point, variation=variation).stores[0].layout) < 3
    steady = omega_h2(**point, variation=variation)
    monkeypatch.setattr(lasting, "_STEADY", math.inf)
    assert len(equations_at(**point, variation=variation).stores[0].layout) == (6 if variation is COHERENT else 3)
    assert omega_h2(**point, variation=variation) == pytest.approx(steady, rel=1e-3)


@pytest.mark.parametrize("point", [SUPER_WIMP, CLOSED])
@pytest.mark.parametrize("start", [2.0, 0.1])
def test_it_does_not_matter_where_a_store_starts(point, start, monkeypatch):
    from_E_1 = omega_h2(**point)
    monkeypatch.setattr(lasting, "_STORE_STARTS", start)
    assert omega_h2(**point) == pytest.approx(from_E_1, rel=1e-4)


def test_stored_pairs_count_as_mediators_and_as_super_wimps():
    result, yields = sebsf.relic_density(**SUPER_WIMP, T_end=1), sebsf.yields(**SUPER_WIMP, T_end=1)
    assert list(yields["Y"]) == pytest.approx(list(yields["Y_X"] + yields["Y_Y"]), rel=1e-3, abs=0)
    assert 2.742e8 * 1000 * yields["Y_Y"].iloc[-1] == pytest.approx(result.omega_h2, rel=1e-3)
    assert result.omega_h2_super_wimp == pytest.approx(result.omega_h2, rel=1e-3)
    # By this T_end no mediator has decayed, and by the default nearly all have.
    assert sebsf.relic_density(**SUPER_WIMP).omega_h2 == pytest.approx(result.omega_h2, rel=1e-3)


def test_a_pure_p_wave_gives_no_width():
    """Two scalar mediators of different massless quarks cannot annihilate at rest."""
    point = {"m_X": 1000, "delta": 0.01, "lam": 1, "parameters": {"k": 1}, "conversion": True}
    (stores,) = equations_at(DATA / "two_splittings.yaml", **point).stores
    assert stores.survival.tolist() == [1.0] and np.exp(stores.log_rates[0, 2]).max() < 1e-200


@pytest.mark.parametrize(
    ("flag", "strained", "safe"),
    [
        ("lasting_levels", CLOSED, CLOSED | {"delta_m": 10}),  # The stored pairs cannot decay.
        ("lasting_levels", CLOSED | {"conversion": False}, CLOSED | {"conversion": False, "delta_m": 1}),
        ("lasting_levels", CLOSED | {"conversion": False}, CLOSED | {"conversion": False, "lam": 0.3}),
        ("lasting_levels", SUPER_WIMP | {"scenario": "efficient_transition"}, SUPER_WIMP),  # There is no store.
        ("hadronic_decay", CLOSED | {"delta_m": 0, "model": "S3MuR"}, CLOSED | {"delta_m": 10, "model": "S3MuR"}),
        ("hadronic_decay", SUPER_WIMP, SUPER_WIMP | {"lam": 1e-11}),
    ],
)
def test_flag(flag, strained, safe):
    assert flag in sebsf.relic_density(**strained).flags
    assert flag not in sebsf.relic_density(**safe).flags


def test_each_coupling_of_a_grid_has_its_own_stores():
    lams = [1e-9, 1e-5, 1e-3, 0.3]
    table = sebsf.grid(**CLOSED | {"lam": lams})
    assert list(table["omega_h2"]) == [sebsf.relic_density(**CLOSED | {"lam": lam}).omega_h2 for lam in lams]

"""The flags of two effects that the rates leave out. data/README.md gives the origin of the tables."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import sebsf
from sebsf.annihilation import off_shell
from sebsf.annihilation.catalogue import Treatment, annihilations
from sebsf.bound_states.colourless_forces import force_ratios
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.sector import DarkSector
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import checked_point, theory_at
from sebsf.models.model_file import SimplifiedModel
from sebsf.solver import left_out
from sebsf.solver.effects import Effects
from sebsf.solver.outcomes import outcomes
from sebsf.solver.tasks import SharedWork, Task

DATA = Path(__file__).parent / "data"
AS_MICROMEGAS = {"sommerfeld": False, "scenario": "none", "prescription": "sebsf4dm", "radiative": False}
SCALAR_PORTAL = SimplifiedModel(
    "scalar portal",
    {
        "dark_matter": "complex_scalar",
        "higgs_portal": "lam_H",
        "mediators": [{"name": "Y", "field": "QL", "couplings": {"u": "1"}}],
        "parameters": {"lam_H": "0.1"},
    },
)


def rows_of(table):
    rows = list(pd.read_csv(DATA / f"{table}.csv", comment="#").itertuples(index=False))
    return pytest.mark.parametrize("row", rows, ids=["-".join(map(str, row[:2])) for row in rows])


def solved(model, **settings):
    loaded = sebsf.load_model(model)
    point = checked_point(settings, loaded)
    return outcomes([Task(SharedWork(loaded, point, Extensions(), point.n), point.lam)], Effects.of(point))


@rows_of("forces")
def test_the_table_of_colourless_forces(row):
    point = {"model": row.model, "m_X": row.m_X, "m_Y": row.m_Y, "lam": row.lam}
    if row.model.endswith(".yaml"):
        point |= {"model": DATA / row.model, "parameters": {"lam_H": row.lam_H}}
    solutions = solved(**point)
    (w,), (epsilon,) = (
        left_out.enhanced_shares(solutions),
        force_ratios(solutions[0].history.rates.batch, [0], [row.lam]),
    )
    assert [w, epsilon, left_out._shift(epsilon, w)] == pytest.approx([row.w, row.epsilon, row.shift], rel=0.02)
    assert ("colourless_force" in sebsf.relic_density(**point).flags) == row.flag


@pytest.mark.parametrize("settings", [{"lam": 0.3}, {"lam": 1.5}, {"lam": 1e-6, "conversion": True}])
def test_the_enhanced_share_is_that_of_the_listed_channels(settings):
    point = {"model": "S3M3rd", "m_X": 1000, "m_Y": 1030, **settings}
    channels = sebsf.relic_density(**point).channels
    enhanced = [share for name, share in channels.items() if name.startswith(("bound", "Yt Yt~", "Yb Yb~"))]
    assert len(enhanced) > 10
    assert left_out.enhanced_shares(solved(**point)) == pytest.approx([sum(enhanced)], rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "is_flagged"),
    [
        ({"sommerfeld": False}, True),
        ({"scenario": "none"}, True),
        ({"sommerfeld": False, "scenario": "none"}, False),
        ({"lam": 1e-6, "conversion": True}, True),
        ({"lam": 1e-12, "start": "empty"}, False),  # There is no x_f.
        ({"model": "F8"}, False),
    ],
)
def test_the_force_needs_a_potential_a_triplet_and_a_freeze_out(settings, is_flagged):
    result = sebsf.relic_density(**{"model": "S3M1st", "m_X": 2000, "m_Y": 2020, "lam": 0.3} | settings)
    assert ("colourless_force" in result.flags) == is_flagged


@rows_of("off_shell")
def test_the_table_of_off_shell_states(row):
    values = {name: float(value) for name, value in (each.split("=") for each in row.parameters.split(";"))}
    if row.model == "LanHEP_S3MtR":
        point = {"model": "S3MtR", "m_X": values["MX"], "m_Y": values["MY"], "lam": values["lamY"]}
    else:
        portal = {"lam_H": values["lamCHRe11"]}
        point = {"model": SCALAR_PORTAL, "m_X": values["MXC1"], "m_Y": 1000, "lam": 0.3, "parameters": portal}
    result = sebsf.relic_density(**point, **AS_MICROMEGAS)
    if not 0.005 < abs(row.ratio - 1) < 0.05:
        assert ("off_shell" in result.flags) == (abs(row.ratio - 1) >= 0.05)
    # The estimate is rough, but it has the size of the effect.
    shift = left_out.shifts_by_off_shell_states(solved(**point, **AS_MICROMEGAS)).item()
    assert shift == pytest.approx(row.ratio - 1, rel=0.15, abs=0.03)


@pytest.mark.parametrize("open_at_rest", [40.0, 75.0, 81.0, 110.0])
def test_the_few_masses_of_a_fold_against_its_integral(open_at_rest):
    M, width, T = 80.0, 4.0, 4.0

    def rate(k):
        """This has the shape of an s wave's thermal average: a square root that goes over into a Boltzmann tail."""
        return math.sqrt(max(open_at_rest - k, 0) + T) * math.exp(-max(k - open_at_rest, 0) / T)

    def folded(k):
        return 2 * k * (k / M) ** 2 * M * width / math.pi / ((k**2 - M**2) ** 2 + (M * width) ** 2) * rate(k)

    expected = quad(folded, 0, 250, points=[M, open_at_rest])[0]
    k, weights = off_shell._off_shell_masses(off_shell._Unstable(2, M, width, 0.0), width, open_at_rest, T)
    assert rate(M) + weights @ list(map(rate, k)) == pytest.approx(expected, rel=0.02)


def test_a_fold_far_below_its_threshold_has_no_node_at_the_mass_0():
    """The MSSM's χ χ → Z H has such a fold, since H alone is heavier than the pair."""
    k, weights = off_shell._off_shell_masses(off_shell._Unstable(3, 91.2, 2.5, 0.0), 2.5, -900.0, 40.0)
    assert (k > 0).all() and np.isfinite(weights).all()


def test_a_fold_is_around_the_running_mass_that_the_amplitudes_have():
    model = sebsf.load_model("S3MtR")
    theory = theory_at(model, checked_point({"m_X": 160, "delta": 0.5, "lam": 1}, model))
    masses = [
        0.95 * mass if mass > 170 and not each.dark else mass
        for mass, each in zip(theory.masses, theory.table.particles, strict=True)
    ]
    with_lighter_top = theory._replace(masses=tuple(masses))

    def change(theory):
        sector = DarkSector(theory, 1.0, PRESCRIPTIONS["standard"], 1)
        catalogue = annihilations(sector.rules, Treatment(False, (), frozenset()))
        changes = off_shell.off_shell_changes(sector, catalogue, 1.0, np.array([7.0]))
        return sum(each.sigma_v.item() for each in changes if each.pair == 0)

    running = theory._replace(at_scale=lambda Q: with_lighter_top)
    assert change(running) == pytest.approx(change(with_lighter_top), rel=1e-9, abs=0)
    assert change(running) != pytest.approx(change(theory), rel=0.1, abs=0)


def test_the_flags_of_a_grid_are_those_of_its_points():
    table = sebsf.grid("S3M3rd", m_X=[150, 176, 1000], delta=[0.04, 1], lam=[0.1, 2])
    for flag in ("off_shell", "colourless_force"):
        assert 0 < np.sum([flag in flags for flags in table["flags"]]) < len(table)
    for row in table.itertuples():
        assert list(row.flags) == sebsf.relic_density("S3M3rd", m_X=row.m_X, delta=row.delta, lam=row.lam).flags

"""The coherent limit of degenerate flavours.

flavour_symmetric.csv was computed for this project by a separate program, written from the formulas alone, with the
prescription `standard` and the full network up to n = 5. It leaves out the widths of order λ⁴.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sebsf
from sebsf.bound_states.sampling import Sampling
from sebsf.dark_sector.batch import Cases
from sebsf.dark_sector.variations import CENTRAL, COHERENT
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.settings import Point
from sebsf.models.model_file import SimplifiedModel
from sebsf.solver.effects import Effects
from sebsf.solver.mass_point import MassPoint
from sebsf.solver.pair_rates import PairRates

POINTS = pd.read_csv(Path(__file__).with_name("flavour_symmetric.csv")).groupby(["model", "m_X", "delta", "lam"])


def bound_states(model):
    mass_point = MassPoint(sebsf.load_model(model), Point(m_X=1000.0, delta=0.01, lam=0.0), Extensions())
    return PairRates([mass_point], [np.array([50.0, 1.0])], np.array([50.0]), n_max=3).bound_states(Sampling.EVERY_T)


def two_mediators(first, second, splitting=1.0):
    mediators = [
        {"name": "A", "field": first, "couplings": {"u": "1"}},
        {"name": "B", "field": second, "couplings": {"s" if second == "dR" else "c": "1"}, "splitting": f"{splitting}"},
    ]
    return SimplifiedModel("two", {"dark_matter": "real_scalar", "mediators": mediators})


@pytest.mark.parametrize(("key", "rows"), [pytest.param(*each, id="-".join(map(str, each[0]))) for each in POINTS])
def test_the_reference_table(key, rows, monkeypatch):
    model, point = key[0], dict(zip(("m_X", "delta", "lam"), key[1:], strict=True))

    def bound():
        table = sebsf.effective_cross_section(model, **point, x=rows["x"])
        return list(table["bound_singlet"] + table["bound_triplet"])

    assert bound() == pytest.approx(list(rows["bound_incoherent"]), rel=0.005, abs=0)
    with monkeypatch.context() as patch:
        central = Effects.of
        patch.setattr(Effects, "of", lambda point: central(point)._replace(variation=COHERENT))
        assert bound() == pytest.approx(list(rows["bound"]), rel=0.005, abs=0)
    # For fermions this close to X, the widths of order λ⁴ lower Ωh² by 9%. With λ = 0 they are left out here too.
    point |= {"lam": 0} if (model, point["delta"]) == ("F3Suni", 0.001) else {}
    result = sebsf.relic_density(model, **point, radiative=False, uncertainty=True)
    assert result.variations["coherent flavours"] == pytest.approx(rows["omega_h2"].iloc[0], rel=0.01)


@pytest.mark.parametrize(
    ("model", "are_degenerate"),
    [
        ("S3Muni", True),
        ("F3SuR", False),
        ("F3W3rd", False),
        ("D8", False),
        (two_mediators("uR", "uR", splitting=1.001), True),  # They are 10 MeV apart, and the width is 12 MeV.
        (two_mediators("uR", "uR", splitting=1.002), False),
        (two_mediators("QL", "QL"), True),
        (two_mediators("uR", "dR"), False),
        (two_mediators("uR", "QL"), False),
    ],
)
def test_which_flavours_are_degenerate(model, are_degenerate):
    """Coherence leaves ionization equilibrium as it is, at any λ, and lowers the rate of the network."""
    states, cases = bound_states(model), Cases.of_one_mass_point([0.0, 0.4, 2.0])
    assert states.has_degenerate_flavours() == [are_degenerate]

    def ratio(scenario):
        plain, coherent = (
            np.exp(states.log_sigma_v(scenario, 3, cases, each)).sum(axis=(0, 2)) for each in (CENTRAL, COHERENT)
        )
        return coherent / plain

    assert ratio("ionization_equilibrium") == pytest.approx(1, rel=1e-10)
    assert (ratio("full") < 1).all() if are_degenerate else (ratio("full") == 1).all()

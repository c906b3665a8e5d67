"""Production at the LHC against separately derived cross sections; data/README.md gives the tables' origin."""

from pathlib import Path

import pandas as pd
import pytest

import sebsf
from sebsf.collider import partons
from sebsf.collider.signals import LhcSignals
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.sector import DarkSector

PRODUCTION = pd.read_csv(Path(__file__).parent / "data/production.csv", comment="#")
QCD = pd.read_csv(Path(partons.__file__).parent / "data/qcd.csv", comment="#")
COLUMNS = ["sigma_lhc_qcd", "sigma_lhc_pair", "sigma_lhc_same_sign", "sigma_lhc_associated"]


def cells_of(model, m_X, m_Y, lam, sqrt_s, refine=1):
    theory = sebsf.load_model(model).at(m_X, m_Y / m_X - 1, lam, {})
    return LhcSignals(DarkSector(theory, lam, PRESCRIPTIONS["standard"], refine), sqrt_s / 1000).at(lam)[0]


@pytest.mark.parametrize("row", list(PRODUCTION.itertuples(index=False)), ids=lambda row: f"{row.model}-{row.m_Y}")
def test_the_four_cross_sections(row):
    ours = cells_of(row.model, row.m_X, row.m_Y, row.lam, row.sqrt_s)
    expected = [getattr(row, name) for name in COLUMNS]
    assert [ours[name] for name in COLUMNS] == pytest.approx(expected, rel=0.02, abs=0)


@pytest.mark.parametrize("kind", ["S3", "F3", "F8"])
def test_qcd_alone(kind):
    rows = QCD[QCD["type"] == kind]
    ours = [cells_of(kind, 50, row.m_Y, 0.0, row.sqrt_s)["sigma_lhc_qcd"] for row in rows.itertuples()]
    assert ours == pytest.approx(list(rows["sigma"]), rel=0.03, abs=0)
    assert list(ours / rows["K"]) == pytest.approx(list(rows["sigma_lo"]), rel=0.01, abs=0)


@pytest.mark.parametrize(
    "point", [("S3MuR", 1, 100, 2), ("F3VuR", 20, 150, 1), ("F3SdR", 2490, 2500, 3), ("V8", 90, 100, 0)], ids=str
)
def test_the_integrals_have_converged(point):
    assert cells_of(*point, 13600) == pytest.approx(cells_of(*point, 13600, refine=4), rel=3e-3, abs=0)

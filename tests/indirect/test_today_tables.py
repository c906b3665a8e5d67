"""σv today against micrOMEGAs and the box diagrams; data/README.md gives the tables' origin and their tolerances."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sebsf
from sebsf.annihilation.radiative import value_at
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.sector import DarkSector
from sebsf.indirect.channels import AnnihilationToday

CM3_PER_S = 1.16733e-17
DATA = Path(__file__).parent / "data"
POINT = ["model", "m_X", "delta", "lam"]
RATES, SPECTRUM = pd.read_csv(DATA / "rates.csv"), pd.read_csv(DATA / "spectrum.csv")
WITH_TOP = ("S3Muni", "S3MtR", "F3StR")


def by_point(table):
    points = dict(iter(table.groupby(POINT)))
    return pytest.mark.parametrize(("point", "rows"), points.items(), ids=["-".join(map(str, p)) for p in points])


@cache
def rates_of(model, m_X, delta, lam):
    table = sebsf.annihilation_today(model, m_X=m_X, delta=delta, lam=lam)
    return dict(zip(table["final"], table["sigma_v"] / CM3_PER_S, strict=True))


def hard_photons(model, m_X, delta, lam, softest):
    sector = DarkSector(sebsf.load_model(model).at(m_X, delta, lam, {}), lam, PRESCRIPTIONS["standard"], 1)
    return value_at(AnnihilationToday(sector).hard_photons(softest), lam)


def of_its_quarks(point, quarks):
    """The tables list q q̄ g and q q̄ γ by flavour. Of S3Muni's three, each has the rate of its own model."""
    return (f"S3M{quarks[0]}R", *point[1:]) if point[0] == "S3Muni" else point


def compared(point, rows):
    """Yield the kind of each comparison, our value, the table's and the tolerance."""
    theirs, ours = dict(zip(rows["channel"], rows["sigma_v"], strict=True)), rates_of(*point)
    for channel in theirs:
        if len(channel.split()) == 2 and channel != "a Z":
            yield "two bodies" if "~" in channel else channel, ours[channel], theirs[channel], 1e-3
    for boson in ("g", "a", "a hard"):
        if light := [theirs[name] for quark in "ud" if (name := f"{quark} {quark}~ {boson}") in theirs]:
            alone = of_its_quarks(point, "u")
            value = hard_photons(*alone, 0.8) if boson == "a hard" else rates_of(*alone)[f"q q~ {boson}"]
            yield f"q q~ {boson}", value, sum(light), 1e-3
    if "c c~ a hard" in theirs:
        yield "c c~ a hard", hard_photons(*of_its_quarks(point, "c"), 0.8), theirs["c c~ a hard"], 0.03
    if "a Z" in theirs and point[0] not in WITH_TOP and (point[0] == "S3M1st" or point[2] >= 0.1):
        yield "a Z", ours["a Z"], theirs["a Z"], 0.1


@by_point(RATES)
def test_rates(point, rows):
    comparisons = list(compared(point, rows))
    assert comparisons
    for kind, ours, theirs, tolerance in comparisons:
        assert ours == pytest.approx(theirs, rel=tolerance, abs=0), kind
    if point[0] in WITH_TOP:
        assert np.isnan(rates_of(*point)["a Z"])
    if point[0].startswith(("S3D", "F3W")):
        assert rates_of(*point).keys() == set(rows["channel"])


def spectrum(point, x, step=1e-3):
    """dσv/dx is the slope of the rate above a cut, here from a difference of fourth order."""
    far_below, below, above, far_above = (hard_photons(*point, x + k * step) for k in (-2, -1, 1, 2))
    return (8 * (below - above) - (far_below - far_above)) / (12 * step)


@by_point(SPECTRUM)
def test_the_spectrum_of_photons(point, rows):
    for x, theirs in rows.groupby("x")["dsigma_v_dx"].sum().items():
        assert spectrum(of_its_quarks(point, "u"), x) == pytest.approx(theirs, rel=1e-3, abs=0)

"""Annihilation today and production at the LHC in imported models."""

import math

import numpy as np
import pytest

import sebsf
from sebsf.collider.partons import luminosities

SETTINGS = {"scenario": "none", "indirect_detection": True, "lhc": 13}
COLUMNS = ["sigma_v_continuum", "sigma_v_line", "sigma_lhc_qcd", "sigma_lhc_pair", "signal_jets", "lhc_m_Y"]


def test_a_ufo_has_the_numbers_of_the_named_model_and_reads_its_card_back(ufo):
    imported = sebsf.relic_density(ufo, **SETTINGS)
    named = sebsf.relic_density("S3MuR", m_X=800, m_Y=840, lam=0.7, **SETTINGS)
    expected = pytest.approx([getattr(named, name) for name in COLUMNS], rel=1e-4, abs=0)
    assert [getattr(imported, name) for name in COLUMNS] == expected
    imported.write_card("card.dat")
    assert sebsf.relic_density(ufo, card="card.dat", **SETTINGS).signal_jets == pytest.approx(imported.signal_jets)


def test_a_coupling_to_a_lepton_leaves_the_line_unknown_and_the_continuum_as_it_is(folder, new_ufo):
    plain, model = sebsf.relic_density(new_ufo().write("plain"), **SETTINGS), new_ufo()
    model.particle("L", 2000011, 1, 1, "-1", mass=3000, width=1)
    model.vertex("e_ Xm L", "1", PR="complex(0,1)")
    model.vertex("Xm e L_", "1", PL="complex(0,1)")
    result = sebsf.relic_density(model.write("lepton"), **SETTINGS)
    assert result.sigma_v_continuum == pytest.approx(plain.sigma_v_continuum, rel=1e-12, abs=0)
    assert result.sigma_v_line is None and result.indirect_status.startswith("unsupported")


def test_a_narrow_resonance_is_resolved(folder, new_ufo):
    """A scalar S couples to d d̄ with y, and to Y Ȳ with μ. It interferes with no other diagram, since d is massless.

    Its part is the Breit–Wigner σ(d d̄ → Y Ȳ) = y² μ² β/(32π ((s − M²)² + M²Γ²)).
    """
    mass, y, mu, m_Y = 2500, 0.06, 300, 840
    # The rest is 20 times as large as the resonance, so it needs more nodes before it can be subtracted.
    plain, model = sebsf.relic_density(new_ufo().write("plain"), scenario="none", lhc=13, refine=8), new_ufo()
    model.particle("S", 35, 1, mass=mass, width=0, real=True)
    model.vertex("d_ d S", "Identity(1,2)", PL=f"complex(0,1)*{y}", PR=f"complex(0,1)*{y}")
    model.vertex("YS3u1_ YS3u1 S", "Identity(1,2)", one=f"complex(0,1)*{mu}")
    result = sebsf.relic_density(model.write("resonant"), scenario="none", lhc=13)
    beta = math.sqrt(1 - 4 * m_Y**2 / mass**2)
    width = 3 * y**2 * mass / (8 * math.pi) + 3 * mu**2 * beta / (16 * math.pi * mass)
    # These nodes are dense on the peak, and also follow its tails, where the luminosity is far larger.
    ends = np.arcsinh((np.array([2.0001 * m_Y, 9100]) - mass) / width)
    M, table = mass + width * np.sinh(np.linspace(*ends, 20_000)), luminosities(13000)
    (L,) = table.at(np.array([table.number_of("d", "d~")]), M)
    breit_wigner = (M**2 - mass**2) ** 2 + (mass * width) ** 2
    sigma = y**2 * mu**2 * np.sqrt(1 - 4 * m_Y**2 / M**2) / (32 * math.pi * breit_wigner)
    expected = np.trapezoid(2 * L * sigma, np.log(M**2)) * 3.8938e8
    assert result.sigma_lhc_pair - plain.sigma_lhc_pair == pytest.approx(expected, rel=3e-3)

"""`width_ratio` of an imported model counts the mediators that are too heavy to matter in freeze-out."""

import math

import pytest

import sebsf


def test_a_heavy_mediator_can_be_the_widest(new_ufo, folder):
    """Γ(Y → X u) = λ² (m_Y² − m_X²)²/(16π m_Y³), from Σ|M|² = λ² (m_Y² − m_X²)."""
    ufo = new_ufo()
    ufo.particle("Y2", 1000002, 1, 3, "2/3", mass=4000, width=0)
    ufo.vertex("u_ Xm Y2", "Identity(1,3)", PR="complex(0,3)")
    ufo.vertex("Xm u Y2_", "Identity(2,3)", PL="complex(0,3)")
    result = sebsf.relic_density(ufo.write("toy"), scenario="none")
    assert result.mediator == "YS3u1" and list(sebsf.decays("toy")["particle"]) == ["YS3u1", "Y2"]
    assert result.width_ratio == pytest.approx(3**2 * (1 - (800 / 4000) ** 2) ** 2 / (16 * math.pi), rel=1e-9)

"""What a point is, and the forms in which a call may give it."""

import dataclasses
import inspect
import itertools
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline
from scipy.optimize import fsolve

import sebsf
from sebsf.inputs.settings import SETTINGS
from sebsf.models.theory import DELTA, LAM, M_X, Model
from sebsf.results import Result

POINT = {"m_X": 1000, "delta": 0.05, "lam": 0.5}


def test_m_Y_is_a_third_spelling_of_the_splitting():
    results = [
        sebsf.relic_density("F3SuR", m_X=1000, lam=0.5, **given)
        for given in ({"delta": 0.05}, {"delta_m": 50}, {"m_Y": 1050})
    ]
    assert results[0] == results[1] == results[2] and results[0].m_Y == 1050
    solved = sebsf.solve("F3SuR", m_Y=1050, lam=0.5, unknown="m_X", target=results[0].omega_h2)
    assert (solved.m_X, solved.m_Y) == (pytest.approx(1000, rel=1e-4), 1050)
    table = sebsf.grid("F3SuR", m_X=[1000, 2000], m_Y=[1050, "relic"], lam=0.5)
    assert [status.split(":")[0] for status in table["status"]] == ["ok", "ok", "invalid", "ok"]
    with pytest.raises(ValueError, match="lighter than X"):
        sebsf.relic_density("F3SuR", m_X=1000, m_Y=900, lam=0.5)
    with pytest.raises(ValueError, match="delta and m_Y are both given"):
        sebsf.relic_density("F3SuR", **POINT, m_Y=1050)


class Untied(Model):
    """F3SuR in terms of parameters of its own."""

    name, digest, coordinates, polynomial_in_lam = "untied", "", frozenset(), True

    def __init__(self):
        self.parameters, self.table = {"light": 1000.0, "heavy": 1050.0}, sebsf.load_model("F3SuR").table

    def theory(self, values):
        light, heavy = ((self.parameters | values)[name] for name in self.parameters)
        return sebsf.load_model("F3SuR").theory({M_X: light, DELTA: heavy / light - 1, LAM: 0.0})

    def describe(self):
        return ""


def test_a_model_need_not_have_m_X_delta_and_lambda():
    result = sebsf.relic_density(Untied(), parameters={"heavy": 1020})
    assert (result.m_X, result.delta, result.lam) == (1000, pytest.approx(0.02), None)
    assert result.omega_h2 == pytest.approx(sebsf.relic_density("F3SuR", m_X=1000, delta=0.02, lam=0).omega_h2)
    with pytest.raises(ValueError, match="m_X is no parameter of untied"):
        sebsf.relic_density(Untied(), m_X=500)


def test_every_setting_is_a_keyword_with_its_help():
    for name in SETTINGS.keys() - {"target"}:
        assert name in inspect.signature(sebsf.relic_density).parameters and f"{name} : " in sebsf.relic_density.__doc__


def test_a_result_keeps_the_form_that_it_was_released_with():
    released = "model m_X delta delta_m lam scenario n sommerfeld prescription conversion T_end parameters omega_h2 x_f"
    released = f"{released} target omega_h2_limit width c_tau status flags channels".split()
    result = sebsf.relic_density("F3SuR", **POINT)
    rebuilt = Result(*(getattr(result, name) for name in released))
    assert dataclasses.asdict(rebuilt).keys() >= set(released) and rebuilt.channels == result.channels
    assert pickle.loads(pickle.dumps(result)) == result
    assert list(sebsf.grid("F3SuR", **POINT).columns)[:19] == [
        n for n in released if n not in ("parameters", "channels")
    ]


@pytest.mark.parametrize("function", [sebsf.relic_density, sebsf.grid])
def test_none_is_no_scenario(function):
    with pytest.raises(ValueError, match='scenario="none"'):
        function("F3SuR", **POINT, scenario=None)


def test_an_array_of_one_element_is_a_number():
    expected = sebsf.relic_density("F3SuR", **POINT)
    arrays = {"m_X": np.array([1000]), "delta": CubicSpline([0, 1], [0.05, 0.05])(0.5), "lam": pd.Series([0.5])}
    assert sebsf.relic_density("F3SuR", **arrays, n=np.array([[5]]), sommerfeld=np.array([True])) == expected
    (lam,) = fsolve(
        lambda lam: sebsf.relic_density("F3SuR", **POINT | {"lam": lam}).omega_h2 / expected.omega_h2 - 1, 0.6
    )
    assert lam == pytest.approx(0.5)
    for refused in (np.array([0.5, 0.6]), np.ma.masked_array([0.5], [True]), np.array([np.nan])):
        with pytest.raises(ValueError, match="lam must be a number"):
            sebsf.relic_density("F3SuR", **POINT | {"lam": refused})


def test_the_callers_floating_point_settings_change_nothing():
    script = """
import numpy, sebsf
numpy.seterr(all="raise")
point = dict(m_X=1000, delta=0.05)
for start in ("equilibrium", "empty"):
    assert sebsf.solve("S3Muni", **point, conversion=True, start=start).omega_h2
    sebsf.yields("F3SuR", **point, lam=1, start=start)
sebsf.effective_cross_section("F3SuR", **point, lam=1, x=1e8)
assert sebsf.grid("F3SuR", **point, lam=1)["status"][0] == "ok" and numpy.geterr()["under"] == "raise"
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "masses", [range(1, 10**12), range(1, 10**30), itertools.count(1), np.broadcast_to(5.0, 10**12)]
)
def test_a_huge_axis_is_refused_at_once(masses):
    with pytest.raises(ValueError, match="m_X has more than"):
        sebsf.grid("F3SuR", **POINT | {"m_X": masses})


def test_the_citations_have_both_papers_of_sebsf4dm_and_inspires_keys():
    entries = sebsf.relic_density("F3SuR", **POINT).bibtex()
    assert "2601.03026" in entries and "@article{Garny:2021qsr,\n  ids = {Garny2021}" in entries

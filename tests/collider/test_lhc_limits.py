"""Files of limits over two masses, their interpolation, and the ratios to them. All the limits here are made up."""

import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import sebsf
from sebsf.collider.limit_files import read_lhc_limit
from sebsf.collider.limits import LhcLimit


def made_up(m_Y, m_X):
    """Its logarithm is linear in the masses, so any triangles interpolate it exactly."""
    return 2 * np.exp(-m_Y / 300 + m_X / 500)


POINTS = [(m_Y, m_X) for m_Y in range(400, 1300, 100) for m_X in range(0, m_Y, 100)]


def limit_over(points, kind="jets"):
    m_Y, m_X = np.array(points, dtype=float).T
    return LhcLimit(kind, 13.0, m_Y.tolist(), m_X.tolist(), made_up(m_Y, m_X).tolist())


def rows(cells, delimiter=","):
    return "".join(delimiter.join(map(str, cells(Y, X, made_up(Y, X)))) + "\n" for Y, X in POINTS)


def hepdata_yaml():
    def variable(name, units, values, *qualifiers):
        return {
            "header": {"name": name, "units": units},
            "values": [{"value": float(value)} for value in values],
            "qualifiers": [{"name": "-", "value": text} for text in qualifiers],
        }

    m_Y, m_X = np.array(POINTS).T
    masses = [
        variable(r"$m(\tilde{t})$", "GeV", m_Y),
        variable(r"$\Delta m(\tilde{t},\tilde{\chi}^0_1)$", "GeV", m_Y - m_X),
    ]
    limits = [
        variable("95% CL upper limit", "fb", factor * made_up(m_Y, m_X), kind, "13000")
        for kind, factor in (("Expected", 700), ("Observed", 1000))
    ]
    return yaml.safe_dump({"independent_variables": masses, "dependent_variables": limits})


def hepdata_csv():
    masses = r"$m_{\tilde{q}}$ [GeV],$m_{\tilde{q}}$ [GeV] LOW,$m_{\tilde{q}}$ [GeV] HIGH,$m_{\tilde{\chi}^0_1}$ [GeV]"
    blocks = [
        f"#: Limit,,,,{kind}\n{masses},Upper limit [pb]\n"
        + rows(lambda Y, X, s, f=factor: (Y, Y - 50, Y + 50, X, f * s))
        for kind, factor in (("Expected", 0.7), ("Observed", 1))
    ]
    return "#: name: Figure 1\n#: keyword cmenergies: 13000.0\n" + "\n".join(blocks)


FILES = {
    "titled": "m_Y [GeV],m_X [GeV],upper_limit [pb]\n" + rows(lambda Y, X, s: (Y, X, s)),
    "bare": rows(lambda Y, X, s: (Y, X, s), " "),
    "luminosity": "# CMS, 13 TeV, 137/fb\n" + rows(lambda Y, X, s: (Y, X, s)),
    "reordered": "UL (fb);mLSP (TeV);msquark (TeV)\n" + rows(lambda Y, X, s: (1000 * s, X / 1000, Y / 1000), ";"),
    "splitting": "m_Y,delta_m,limit\n" + rows(lambda Y, X, s: (Y, Y - X, s)),
    "difference": "m(stop) [GeV],m(stop)-m(N1) [GeV],xsec [pb]\n" + rows(lambda Y, X, s: (Y, Y - X, s)),
    "X and splitting": "m_DM\tΔm\tlimit\n" + rows(lambda Y, X, s: (X, Y - X, s), "\t"),
    "all three masses": "m_Y,m_X,dm,expected,observed\n" + rows(lambda Y, X, s: (Y, X, Y - X, 2 * s, s)),
    "with the theory": "m_Y,m_X,sigma_NNLL [pb],limit [pb]\n" + rows(lambda Y, X, s: (Y, X, 1 / Y, s)),
    "logarithm": "m_Y,m_X,log10(limit/fb)\n" + rows(lambda Y, X, s: (Y, X, 3 + math.log10(s))),
    "empty bins": rows(lambda Y, X, s: (Y, X, s)) + "400,500,0\n400,600,nan\n",
    "HEPData's YAML": hepdata_yaml(),
    "HEPData's CSV": hepdata_csv(),
}


@pytest.mark.parametrize("text", FILES.values(), ids=list(FILES))
def test_every_form_of_a_file_gives_the_same_limit(write, text):
    limit = read_lhc_limit(Path(write("limit.txt", text)), "jets")
    assert np.column_stack([limit.m_Y, limit.m_X]) == pytest.approx(np.array(POINTS))
    assert limit.sigmas == pytest.approx(limit_over(POINTS).sigmas)


def test_keys_name_the_columns_and_units_of_a_bare_file(write):
    path = Path(write("limit.txt", rows(lambda Y, X, s: (7, (Y - X) / 1000, Y / 1000, 1000 * s))))
    keys = {"mass_column": "3", "delta_m_column": "2", "column": "4", "unit": "fb", "mass_unit": "TeV"}
    assert read_lhc_limit(path, "top", keys).at(750, 320) == pytest.approx(made_up(750, 320))


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("m_Y,m_X\n500,100\n600,200\n700,100\n", "jets", "needs three columns"),
        (rows(lambda Y, X, s: (X, Y, s)), "jets", "X is heavier than Y"),
        (rows(lambda Y, X, s: (Y / 1000, X / 1000, s)), "jets", "mass_unit: TeV"),
        (FILES["bare"] + "1.000 400 0.01\n", "jets", "line 73 has m_Y = 1 GeV, far below its m_X"),
        (rows(lambda Y, X, s: (Y, X, -s)), "jets", "line 1: .* cannot be a limit"),
        (FILES["bare"] + "400 0 9\n", "jets", "line 1 and line 73 have the same masses"),
        ("500,100,1\n600,200,1\n700,300,1\n", "jets", "on one line"),
        (
            "m_Y,m_X,signal strength\n" + FILES["bare"].replace(" ", ","),
            "jets",
            "none of its columns is an upper limit",
        ),
        ("m_Y,delta,limit\n" + FILES["bare"].replace(" ", ","), "jets", "relative splitting"),
        ("# ATLAS, 8 TeV\n" + FILES["bare"], "jets", "names 8 TeV"),
        (FILES["titled"], "stable", "which columns are the masses"),
        (FILES["HEPData's YAML"], "stable", "2 independent"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_its_name(write, text, kind, message):
    with pytest.raises(ValueError, match=f"limit.txt.*{message}"):
        read_lhc_limit(Path(write("limit.txt", text)), kind)


@given(m_Y=st.floats(400, 1200), share=st.floats(0, 1))
def test_the_logarithm_is_interpolated_linearly(m_Y, share):
    m_X = share * (m_Y - 100)
    assert limit_over(POINTS).at(m_Y, m_X) == pytest.approx(made_up(m_Y, m_X))


def test_nothing_is_extrapolated_or_read_from_a_hole():
    limit = limit_over([(m_Y, m_X) for m_Y, m_X in POINTS if not 500 < m_Y < 1000])
    assert np.isnan(limit.at([399, 1201, 1100, 750, 501, np.nan], [100, 100, 1001, 200, 150, 100])).all()
    on_the_rim = np.array([[500, 500, 1000, 1000], [150, 200, 350, 400]])
    assert limit.at(*on_the_rim) == pytest.approx(made_up(*on_the_rim))


def test_a_limit_on_stable_particles_has_one_mass(write):
    limit = read_lhc_limit(Path(write("limit.txt", "mass [TeV],limit [fb]\n1,1\n0.6,4\n")), "stable")
    assert limit.at([599, 600, 800, 1001], 5) == pytest.approx([np.nan, 0.004, 0.002, np.nan], nan_ok=True)


def test_ratios_and_the_reasons_for_none():
    points = {"m_Y": [800, 800, 504, 1500, 2600, 400], "lam": [1, 1e-8, 1, 1, 1, 1]}
    table = sebsf.grid("S3MbR", m_X=500, points=points, scenario="none", lhc=13)
    limit = limit_over(POINTS, "bottom")
    assert limit.statuses(table) == ["ok", "lifetime", "lifetime_unknown", "outside", "outside", "no_point"]
    for qcd, column in ((False, "signal_bottom"), (True, "signal_bottom_qcd")):
        expected = [table[column][0] / made_up(800, 500), *[np.nan] * 5]
        assert limit.ratios(table, qcd) == pytest.approx(expected, nan_ok=True)
    limit.check_applies(table)
    other = limit_over(POINTS, "top")
    assert np.isnan(other.ratios(table)).all() and other.statuses(table)[0] == "no_decay"
    with pytest.raises(ValueError, match="kind: top counts decays into X and t"):
        other.check_applies(table)


@pytest.mark.parametrize(("lhc", "message"), [(13.6, r"for 13 TeV, but `lhc` is 13\.6"), (None, "`lhc: 13`")])
def test_a_result_at_another_energy_is_refused(lhc, message):
    result = sebsf.relic_density("S3MuR", m_X=500, m_Y=800, lam=1, lhc=lhc)
    with pytest.raises(ValueError, match=message):
        limit_over(POINTS).ratios(vars(result))

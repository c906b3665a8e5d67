"""A UFO gives the numbers of the named models, whose rules are written in other conventions."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sebsf
from sebsf.errors import InputError
from sebsf.models.ufo.colour import colour_weights
from sebsf.models.ufo.lorentz import lorentz_polynomial

I = "complex(0,1)"  # noqa: E741
POINT = {"m_X": 800, "delta": 0.05, "lam": 0.7}
F3SUR = "BLOCK MASS\n 51 800\n 5920002 840\n 52 1e9\n 2000002 1e9\nBLOCK DMF3U\n 1 1 0.7\n"
TIES = {"MXm": "m_X", "MYS3u1": "m_Y", "lamS3u1x1": "lambda"}


def omega(model, **settings):
    return sebsf.relic_density(model, **settings).omega_h2


def sigmas(model, **settings):
    table = sebsf.cross_sections(model, p_cm=300, alpha_s=0.09, **settings)
    return dict(zip(table.initial + " -> " + table.final, table.sigma, strict=True))


def test_a_folder_is_a_model_as_it_is(ufo):
    result = sebsf.relic_density(ufo)
    assert (result.m_X, result.delta, result.lam) == (800, pytest.approx(0.05), None)
    assert result.omega_h2 == pytest.approx(omega("S3MuR", **POINT), rel=1e-8)
    assert "mass of 1e+09 GeV or more: Xs, YF3u1" in sebsf.load_model(ufo).describe()


def test_a_card_or_parameters_choose_another_dark_sector(ufo, write):
    expected = pytest.approx(omega("F3SuR", **POINT), rel=1e-8)
    model = sebsf.load_model(ufo, card=write("card.dat", F3SUR))
    assert omega(model) == expected
    assert omega(ufo, parameters={"MXs": 800, "MYF3u1": 840, "lamF3u1x1": 0.7, "MXm": 1e9, "MYS3u1": 1e9}) == expected
    assert model.digest == sebsf.load_model(ufo, card=write("other.dat", "# A comment\n" + F3SUR.lower())).digest
    assert model.digest != sebsf.load_model(ufo, card=write("other.dat", F3SUR.replace("840", "841"))).digest


def test_ties_give_the_coordinates(ufo, write):
    model = sebsf.load_model(write("model.yaml", {"ufo": ufo, "parameters": TIES}))
    assert model.polynomial_in_lam
    solved, named = (sebsf.solve(each, m_X=600, delta=0.2) for each in (model, "S3MuR"))
    assert solved.lam == pytest.approx(named.lam, rel=1e-6)
    with pytest.raises(InputError, match="write MXm: m_X"):
        omega(write("model.yaml", {"ufo": ufo, "parameters": {"MYS3u1": "m_Y"}}), m_X=900, delta=0.1)


def test_a_negative_mass_is_a_phase(new_ufo, folder):
    """With both chiralities, m → −m is λ_L → −λ_L (ψ → iγ₅ψ), and so changes the cross sections."""
    ufo = new_ufo()
    ufo.external("left", 0.4, "NEW", 1)
    ufo.vertex("u_ Xm YS3u1", "Identity(1,3)", PL=f"{I}*left")
    ufo.vertex("Xm u YS3u1_", "Identity(2,3)", PR=f"{I}*left")
    ufo.files["particles"] = [
        line.replace("mass=Param.ZERO", "mass=Param.Mt") if line.startswith("u =") else line
        for line in ufo.files["particles"]
    ]
    model = ufo.write("toy")
    negative = sigmas(model, parameters={"MXm": -800})
    assert negative == pytest.approx(sigmas(model, parameters={"left": -0.4}), rel=1e-9, abs=0)
    assert negative != pytest.approx(sigmas(model), rel=1e-2, abs=0)


def test_a_scalar_octet_has_the_cross_sections_of_the_named_model(new_ufo, folder):
    ufo = new_ufo()
    ufo.particle("S", 9000001, 1, 8, mass=840, real=True)
    ufo.vertex("g S S", "f(1,2,3)", VSS="G")  # It is the triplet's vertex, with Tᵃ_bc = −i fᵃᵇᶜ.
    ufo.vertex("g g S S", ["f(-1,1,3)*f(2,4,-1)", "f(-1,1,4)*f(2,3,-1)"], g12=f"{I}*G**2")
    ufo.particle("N", 9000002, 1, mass=800, real=True)
    ufo.lorentz("current", "P(3,1)")
    ufo.vertex("N S g", "Identity(2,3)", current=f"1e-9*{I}")
    ours = sigmas(ufo.write("toy"), parameters={"MXm": 1e9, "MYS3u1": 1e9})
    named = sigmas("S8", m_X=800, delta=0.05)
    for final in ("g g", "t t~"):
        assert ours[f"S S -> {final}"] == pytest.approx(named[f"Y Y -> {final}"], rel=1e-9, abs=0)


def test_several_parities_need_a_name(ufo, write):
    both = {"MXs": 10, "MYF3u1": 20, "lamF3u1x1": 1}
    with pytest.raises(InputError, match=r"2 parities .* name one of Xm, Xs as `dark_matter`"):
        omega(ufo, parameters=both)
    model = sebsf.load_model(write("model.yaml", {"ufo": ufo, "dark_matter": "Xm", "parameters": both}))
    assert omega(model) == omega(ufo)
    assert "another stable sector: Xs, YF3u1" in model.describe()


def test_named_dark_matter_survives_the_rounding_of_an_angle(new_ufo, write):
    ufo = new_ufo()
    ufo.external("beta", 1.5707963, "HMIX", 10)
    ufo.vertex("ve_ Xm H", "1", PR="cmath.cos(beta)")
    model = write("model.yaml", {"ufo": ufo.write("toy"), "dark_matter": "Xm"})
    assert omega(model) == pytest.approx(omega("S3MuR", **POINT), rel=1e-8)
    with pytest.raises(InputError, match="no parity keeps Xm stable"):
        omega(model, parameters={"beta": 1.5})
    with pytest.raises(InputError, match="no parity keeps a new particle stable"):
        omega("toy")


def test_what_cannot_be_computed_is_refused_at_once_and_only_if_it_matters(new_ufo, folder):
    ufo = new_ufo()
    ufo.external("c", 0.0, "NEW", 1)
    ufo.lorentz("eps", "Epsilon(1,2,-1,-2)*P(-1,1)*P(-2,2)")
    ufo.lorentz("four", "Identity(2,1)*Identity(4,3)")
    ufo.vertex("a a YS3u1_ YS3u1", "Identity(3,4)", eps="c")
    ufo.vertex("Xm Xm e_ e", "1", four="c")
    ufo.vertex("Xm Xm H H H", "1", PL="c")
    ufo.vertex("YS3u1_ YS3u1 H", "Identity(1,2)", one="c*unused if c else 0")
    ufo.vertex("Xs Xs H H H", "1", one="1")  # Xs is switched off.
    ufo.particle("R", 39, 5, mass=3000, real=True)  # No dark pair fuses into any of these legs.
    ufo.vertex("W W_ R", "1", one="1")
    with pytest.raises(InputError, match=r"some_library\(\) is no function.*: YS3u1 YS3u1~ h") as refusal:
        omega(ufo.write("toy"), parameters={"c": 1})
    for named in ("Lorentz structure Epsilon: a a", "four fermions: Xm Xm", "5 legs: Xm Xm h h h"):
        assert named in str(refusal.value)
    assert "Xs" not in str(refusal.value)
    del ufo.files["vertices"][-3]
    assert omega(ufo.write("toy")) == pytest.approx(omega("S3MuR", **POINT), rel=1e-8)


def test_a_mixing_matrix_cannot_be_zero(new_ufo, folder):
    ufo = new_ufo()
    for name, block, column in (("a11", "AMIX", 1), ("a12", "AMIX", 2), ("b12", "IMAMIX", 2)):
        ufo.external(name, 0, block, 1, column)
    model = sebsf.load_model(ufo.write("toy"))
    with pytest.raises(InputError, match="mixing matrices are 0: AMIX"):
        omega(model)
    assert omega(model, parameters={"b12": 1}) > 0


def test_restrictions(ufo, write):
    write("toy/restrict_default.dat", "BLOCK MASS\n 52 700\nBLOCK DMS3U\n 1 1 9.999999e-1\n")
    write("toy/restrict_same.dat", "BLOCK MASS\n 52 500\n 2000002 500\n")
    assert [sebsf.load_model(name).parameters["MXm"] for name in ("toy", "toy-full", "toy-same")] == [700, 800, 500]
    assert sebsf.load_model("toy").parameters["lamS3u1x1"] == 1
    assert sebsf.load_model("toy", card="toy/restrict_same.dat").parameters["lamS3u1x1"] == 0.7
    result = sebsf.relic_density("toy-same", parameters={"MYS3u1": 600})
    assert (result.m_X, result.delta) == (600, 0)
    with pytest.raises(InputError, match="one parameter"):
        omega("toy-same", parameters={"MXm": 550, "MYS3u1": 600})
    with pytest.raises(InputError, match="Did you mean 'same'"):
        sebsf.load_model("toy-sane")


def test_a_width_from_a_card_is_the_total(new_ufo, folder, write):
    ufo = new_ufo()
    ufo.vertex("Xm Xm H", "1", PL=f"0.1*{I}", PR=f"0.1*{I}")
    model = sebsf.load_model(ufo.write("toy"))

    def computed(width):
        table = sebsf.load_model(model, card=width and write("card.dat", f"DECAY 25 {width}")).table
        return table.particles[table.index["h"]].computed_decays

    assert [computed(width) for width in (None, "0.004", "Auto", "0")] == ["dark", "none", "all", "thermal"]


@pytest.mark.parametrize(
    ("file", "statement", "message"),
    [
        ("vertices", "import os; os.remove('toy/lorentz.py')", "does not run a UFO"),
        ("particles", "Xm.mass = Param.MZ", "does not run a UFO"),
        ("couplings", "print 'Python 2'", "couplings.py is not valid Python"),
        ("lorentz", "x = " + "(" * 500 + ")" * 500, "lorentz.py is not valid Python"),
        ("vertices", "V = Vertex(particles=[P.nobody])", "particles.py has no nobody"),
        ("particles", "Q = Particle(name='Q')", "Q needs `spin`"),
    ],
)
def test_a_damaged_file_is_refused(new_ufo, folder, file, statement, message):
    ufo = new_ufo()
    ufo.files[file].append(statement)
    with pytest.raises(InputError, match=message):
        sebsf.load_model(ufo.write("toy"))
    assert Path("toy/lorentz.py").exists()


@pytest.mark.parametrize(
    ("card", "message"),
    [
        ("BLOCK NMIX\n 1 1 1", "sets no parameter"),
        ("MXn 500", "Did you mean 'MX"),
        ("BLOCK MASS\n 52 scan:[1, 2]", "line 2: .* scan of MadGraph"),
        ("BLOCK SPINFO\n 1 SPheno\nBLOCK MASS\n 52 500", "lacks the UFO's blocks DMF3U"),
        ("BLOCK USQMIX\n 1 3 0.9", "no such mixing"),
    ],
)
def test_a_card_that_does_not_fit_is_refused(new_ufo, write, card, message):
    ufo = new_ufo()
    ufo.external("RRu1x1", 1, "USQMIX", 1, 1)
    with pytest.raises(InputError, match=message):
        sebsf.load_model(ufo.write("toy"), card=write("card.dat", card))


def test_contracted_metrics_and_the_order_of_generators():
    spins = (1, 1, 2)
    assert lorentz_polynomial("Metric(3,-5)*Gamma(-5,2,1)", spins) == lorentz_polynomial("Gamma(3,2,1)", spins)
    colours, order = (8, 8, -3, 3), (1, 2, 3, 4)
    assert colour_weights("T(1,3,-1)*T(2,-1,4)", colours, order) == {False: 0.5, True: 0.5}
    assert colour_weights("f(1,2,-1)*T(-1,3,4)", colours, order) == {True: -1j}  # [Tᵃ, Tᵇ] = i f T


@given(st.data())
def test_any_edit_gives_a_theory_or_a_refusal(new_ufo, tmp_path_factory, data):
    ufo = new_ufo()
    lines = ufo.files[data.draw(st.sampled_from(sorted(ufo.files)))]
    row = data.draw(st.integers(1, len(lines))) % len(lines)
    start = data.draw(st.integers(0, len(lines[row])))
    text = data.draw(st.sampled_from(["", "0", "-1", "9" * 400, "**9e9", "/0", "(", ",", "None", "G", "1j", "é"]))
    lines[row] = lines[row][:start] + text + lines[row][start + data.draw(st.integers(0, 3)) :]
    try:
        theory = sebsf.load_model(ufo.write(tmp_path_factory.mktemp("ufo"))).theory({})
    except InputError as error:
        assert len(str(error)) < 3000
    else:
        assert len(theory.couplings) == len(theory.table.vertices)


@pytest.mark.parametrize(("portal", "is_flagged"), [(0.5, True), (1e-3, False)])
def test_a_missing_vertex_of_four_scalars_is_flagged_where_it_matters(new_ufo, folder, portal, is_flagged):
    ufo = new_ufo()
    ufo.vertex("Xs Xs H", "1", one=f"-complex(0,1)*{portal}*vev")
    point = {"parameters": {"MXm": 1e9, "MYS3u1": 1e9, "MXs": 500, "MYF3u1": 700, "lamF3u1x1": 1}}
    assert ("quartic_missing" in sebsf.relic_density(ufo.write("lacking"), **point).flags) == is_flagged
    ufo.vertex("Xs Xs H H", "1", one=f"-complex(0,1)*{portal}")
    assert "quartic_missing" not in sebsf.relic_density(ufo.write("whole"), **point).flags

"""Direct detection for imported models: the six kinds equal the named ones, and all others get the tree level."""

from pathlib import Path

import pandas as pd
import pytest

import sebsf
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.detection.any_model import scattering_of
from sebsf.detection.cross_sections import NucleonScattering
from sebsf.errors import NoAnswerError

I = "complex(0,1)"  # noqa: E741
DATA = Path(__file__).parents[1] / "reference/data"
SCALAR_X = {"MXm": 1e9, "MYS3u1": 1e9, "lamS3u1x1": 0, "MXs": 800, "MYF3u1": 840, "lamF3u1x1": 0.7}
POINT = {"m_X": 800, "m_Y": 840, "lam": 0.7}


def sigmas(model, **point):
    result = sebsf.relic_density(model, **point, direct_detection=True, scenario="none")
    assert result.omega_h2 > 0 and result.detection_status == "ok"
    return [result.sigma_si_p, result.sigma_si_n, result.sigma_sd_p, result.sigma_sd_n, result.sigma_si_xe]


def same(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def test_a_ufo_of_a_named_model(ufo):
    assert sigmas(ufo) == same(sigmas("S3MuR", **POINT))
    assert sigmas(ufo, parameters=SCALAR_X) == same(sigmas("F3SuR", **POINT))


def test_a_portal_is_read_with_its_sign_and_may_be_tied_to_lambda(new_ufo, write):
    ufo = new_ufo()
    ufo.external("portal", 0.5, "PORTAL", 1)
    ufo.vertex("Xs Xs H", "1", one=f"-{I}*portal*vev")
    ufo.vertex("Xs Xs H H", "1", one=f"-{I}*portal")
    assert sigmas(ufo.write("toy"), parameters=SCALAR_X) == same(sigmas(DATA / "portal_dark_matter.yaml", **POINT))
    tied = write("tied.yaml", {"ufo": "toy", "parameters": SCALAR_X | {"portal": "lambda", "lamF3u1x1": "1.4*lambda"}})
    assert sigmas(tied, lam=0.5) == same(sigmas(DATA / "portal_dark_matter.yaml", **POINT))


def test_a_calchep_model_without_z_and_higgs(write):
    ties = {"MX": "m_X", "MY": "m_Y", "y": "lambda"}
    model = write("toy.yaml", {"calchep": str(Path(__file__).parent / "toy"), "parameters": ties})
    assert sigmas(model, **POINT) == same(sigmas("S3MtR", **POINT))


def yukawa(ufo, quark, X, Y, chirality, anti_X=None):
    right, left = ("PR", "PL") if chirality == "R" else ("PL", "PR")
    ufo.vertex(f"{quark}_ {X} {Y}", "Identity(1,3)", **{right: f"{I}*0.7"})
    ufo.vertex(f"{anti_X or X} {quark} {Y}_", "Identity(2,3)", **{left: f"{I}*0.7"})


def test_a_mediator_that_takes_up_the_antiparticle_has_the_opposite_current(new_ufo, folder):
    def proton(second, anti_second):
        ufo = new_ufo()
        ufo.particle("Xd", 57, 2, mass=300, width=0)
        for place, (X, anti_X) in enumerate((("Xd", "Xd_"), (second, anti_second))):
            ufo.particle(f"Y{place}", 3000001 + place, 1, 3, "2/3", mass=400, width=0)
            yukawa(ufo, "u", X, f"Y{place}", "R", anti_X)
        theory = sebsf.load_model(ufo.write(second)).theory({"MXm": 1e9, "MYS3u1": 1e9, "lamS3u1x1": 0})
        return NucleonScattering(theory, PRESCRIPTIONS["standard"]).amplitudes(0.0)[0]

    alike, opposite = proton("Xd", "Xd_"), proton("Xd_", "Xd")
    assert alike.O_T > 0 and opposite == alike._replace(O_T=0, O_L=0, gamma=0)


def z_coupling(ufo):
    ufo.vertex("Xm Xm Z", "1", VL=f"{I}*1e-4", VR=f"-{I}*1e-4")


def z_prime(ufo):
    ufo.particle("Zp", 32, 3, mass=3000, width=10, real=True)
    ufo.vertex("Xm Xm Zp", "1", VL=f"{I}*0.1", VR=f"-{I}*0.1")
    ufo.vertex("u_ u Zp", "Identity(1,2)", V=f"{I}*0.1")


def higgs_yukawa(ufo):
    ufo.vertex("Xm Xm H", "1", PL=f"{I}*0.01", PR=f"{I}*0.01")


def both_chiralities(ufo):
    yukawa(ufo, "u", "Xm", "YS3u1", "L")


def singlet_with_a_left_handed_quark(ufo):
    yukawa(ufo, "t", "Xm", "YS3u1", "L")


def slepton(ufo):
    ufo.particle("L", 2000011, 1, 1, "-1", mass=900, width=0)
    ufo.vertex("e_ Xm L", "1", PR=f"{I}*0.1")
    ufo.vertex("Xm e L_", "1", PL=f"{I}*0.1")


def pseudo_dirac(ufo):
    ufo.particle("X2", 53, 2, mass=800.0001, width=0, real=True)
    yukawa(ufo, "u", "X2", "YS3u1", "R")


def mixing_mediators(ufo):
    ufo.particle("Y2", 1000002, 1, 3, "2/3", mass=900, width=0)
    yukawa(ufo, "u", "Xm", "Y2", "L")
    for legs in ("YS3u1_ Y2 H", "Y2_ YS3u1 H"):
        ufo.vertex(legs, "Identity(1,2)", one=f"{I}*100")


def second_higgs(ufo):
    ufo.particle("H2", 35, 1, mass=300, width=1, real=True)
    ufo.vertex("t_ t H2", "Identity(1,2)", PL=f"{I}*0.1", PR=f"{I}*0.1")
    ufo.vertex("YS3u1_ YS3u1 H", "Identity(1,2)", one=f"{I}*100")


@pytest.mark.parametrize(
    ("addition", "named"),
    [
        (z_coupling, "vertex Xm Xm Z"),
        (z_prime, "vertex Xm Xm Zp"),
        (higgs_yukawa, "vertex Xm Xm h"),
        (both_chiralities, "both chiralities of u"),
        (singlet_with_a_left_handed_quark, "weak charge"),
        (slepton, "vertex .*L"),
        (pseudo_dirac, "within 1 MeV"),
        (mixing_mediators, "vertex .*Y2"),
        (second_higgs, "may not be that of the Standard Model"),
    ],
)
def test_any_further_scattering_is_beyond_the_complete_formulas(new_ufo, folder, addition, named):
    addition(ufo := new_ufo())
    theory = sebsf.load_model(ufo.write("toy")).theory({})
    with pytest.raises(NoAnswerError, match=f"^unsupported: .*{named}"):
        NucleonScattering(theory, PRESCRIPTIONS["standard"])
    if addition is not pseudo_dirac:
        found = scattering_of(theory, PRESCRIPTIONS["standard"]).cross_sections(0.0)
        assert found.si_xenon_low <= found.si_xenon <= found.si_xenon_high and found.sd_proton > 0


def test_a_refused_model_keeps_its_abundance(new_ufo, folder):
    pseudo_dirac(ufo := new_ufo())
    result = sebsf.relic_density(ufo.write("toy"), direct_detection=True, scenario="none")
    assert result.omega_h2 > 0 and result.sigma_si_xe is None and result.sigma_sd_p is None
    assert "σ_SI, SD  none (unsupported: " in repr(result)


def test_a_negligible_vertex_leaves_the_numbers_of_the_named_model(new_ufo, folder):
    """The penguins of u vanish for a Majorana X, so here the two ways of computing have the same terms."""
    slepton(ufo := new_ufo())
    assert sigmas(ufo.write("toy")) == same(sigmas("S3MuR", **POINT))


def test_the_flag_reaches_a_scan_without_solving_a_point_again(new_ufo, write, write_scan, compute):
    ufo = new_ufo()
    ufo.particle("A", 36, 1, mass=3000, width=10, real=True)
    ufo.external("y", 1.0, "PSEUDO", 1)
    ufo.vertex("Xm Xm A", "1", PL="y", PR="-y")
    ufo.vertex("t_ t A", "Identity(1,2)", PL="1", PR="-1")
    ufo.write("toy")
    # Without the mediator's coupling, only a loop of the pseudoscalar scatters coherently.
    axes = {"model": "toy", "parameters": {"lamS3u1x1": [0.7, 1e-4]}, "n": 15, "scenario": "no_transition"}
    write_scan(**axes, m_X=None, delta=None, lam=None)
    compute()
    before = list(map(list, pd.read_parquet("results/s/relic.parquet")["flags"]))
    write_scan(**axes, m_X=None, delta=None, lam=None, direct_detection=True)
    assert compute() == {"detection": 2}
    table = pd.read_parquet("results/s/relic.parquet")
    assert before[1] and list(map(list, table["flags"])) == [before[0], [*before[1], "loops_missing"]]
    assert set(table["detection_status"]) == {"ok"} and table["sigma_si_xe_high"][1] > 2 * table["sigma_si_xe"][1]
    direct = sebsf.grid(**axes, direct_detection=True)
    pd.testing.assert_frame_equal(table.assign(flags=table["flags"].map(list)), direct, check_exact=True)

"""Cross sections on nucleons from a model's vertices, against closed forms and micrOMEGAs."""

import math
from pathlib import Path

import pytest

import sebsf
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.detection.any_model import AnyScattering, amplitudes_of
from sebsf.detection.cross_sections import NucleonScattering
from sebsf.detection.exchanges import Exchanges
from sebsf.detection.nucleons import PROTON

I = "complex(0,1)"  # noqa: E741
WITHOUT_RUNNING = PRESCRIPTIONS["sebsf4dm"]
ALONE = {"MXm": 1e9, "MYS3u1": 1e9, "lamS3u1x1": 0}  # This switches off the dark sector that each toy starts with.
M_N, F_G, SPINS = 0.939, 1 - 0.0153 - 0.0191 - 0.0447, {"u": 0.842, "d": -0.427, "s": -0.085}
HIGGS_SHARE = 1 - 7 * F_G / 9


@pytest.fixture
def toy(new_ufo, folder):
    return new_ufo()


def theory_of(ufo, **parameters):
    return sebsf.load_model(ufo.write("toy")).theory(ALONE | parameters)


def sigmas(ufo, **parameters):
    return AnyScattering(theory_of(ufo, **parameters), WITHOUT_RUNNING).cross_sections(0.0)


def to_cm2(m_X):
    return (m_X * M_N / (m_X + M_N)) ** 2 / math.pi * 3.893794e-28


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def add_z_prime(ufo, m_X, mass, g_X, g_u, g_d):
    ufo.particle("X", 57, 2, mass=m_X, width=0)
    ufo.particle("Zp", 32, 3, mass=mass, width=1, real=True)
    ufo.vertex("X_ X Zp", "1", V=f"{I}*{g_X}")
    for quark, g in (("u", g_u), ("d", g_d)):
        ufo.vertex(f"{quark}_ {quark} Zp", "Identity(1,2)", V=f"{I}*({g})")


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ((100, 1000, 1, 0.3, 0.3), (8.68803e-41, 8.68803e-41, 8.68803e-41)),
        ((500, 3000, 1, 0.1, -0.12), (8.60240e-45, 2.63448e-44, 3.29613e-45)),
        ((300, 650, 0.3, 0.02, 0.01), (1.36889e-43, 8.76090e-44, 1.06551e-43)),
    ],
)
def test_a_z_prime_against_micromegas(toy, inputs, expected):
    """The numbers are from `nucleonAmplitudes` of micrOMEGAs 6.0 for its model ZpPortal, run for this project."""
    add_z_prime(toy, *inputs)
    found = sigmas(toy)
    assert (found.si_proton, found.si_neutron, found.si_xenon) == near(expected, rel=1e-4)
    assert found.sd_proton == 0 and not found.has_missing_loops and not found.why_null


def test_a_light_boson_is_no_contact_interaction(toy):
    add_z_prime(toy, 100, 0.05, 1, 1e-6, 1e-6)
    found = sigmas(toy)
    assert found.si_xenon is None and found.why_null.startswith("unsupported: X exchanges Zp")


def test_a_majorana_fermion_with_an_axial_coupling(toy):
    """For the vertices i g γ^μ γ₅, σ_SD = 3 μ² g_X² (Σ g_q Δq)²/(π M⁴)."""
    toy.particle("X", 57, 2, mass=200, width=0, real=True)
    toy.particle("Zp", 32, 3, mass=2000, width=1, real=True)
    for line, colour, g in (("X X", "1", 0.5), ("u_ u", "Identity(1,2)", 0.2), ("s_ s", "Identity(1,2)", -0.7)):
        toy.vertex(f"{line} Zp", colour, VR=f"{I}*({g})", VL=f"-{I}*({g})")
    found = sigmas(toy)
    assert found.sd_proton == near(3 * to_cm2(200) * (0.5 * (0.2 * SPINS["u"] - 0.7 * SPINS["s"]) / 2000**2) ** 2)
    assert found.si_xenon < 1e-60 and found.has_missing_loops and found.si_xenon_high > 1e-60


@pytest.mark.parametrize(
    ("spin", "couplings", "mass_shift"),
    [
        (1, {"one": f"-{I}*0.3*vev"}, 0.3 / (2 * 400)),
        (2, {"PL": f"-{I}*0.001*vev", "PR": f"-{I}*0.001*vev"}, 0.001),
        (3, {"g12": f"{I}*0.3*vev"}, 0.3 / (2 * 400)),
    ],
)
def test_a_higgs_portal_gets_the_yukawa_couplings_of_massless_quarks(toy, spin, couplings, mass_shift):
    """A = (∂m_X/∂h)(∂m_N/∂h)/M_h² for any spin, with ∂m_N/∂h = (1 − 7f_G/9) m_N/v. The toy's u and d have no mass."""
    toy.particle("X", 57, spin, mass=400, width=0, real=True)
    toy.vertex("X X H", "1", **couplings)
    theory = theory_of(toy)
    proton, _, _ = amplitudes_of(theory, theory.table.index["X"], WITHOUT_RUNNING)
    assert proton.A_h == near(mass_shift * HIGGS_SHARE * M_N / 125**2)
    assert not AnyScattering(theory, WITHOUT_RUNNING).cross_sections(0.0).has_missing_loops


def test_a_massive_quark_without_a_yukawa_coupling_is_flagged_and_covered_by_the_range(toy):
    toy.particle("X", 57, 2, mass=400, width=0, real=True)
    toy.vertex("X X H", "1", PL=f"-{I}*0.1", PR=f"-{I}*0.1")
    theory = theory_of(toy)
    light = [theory.table.index[name] for name in ("u", "u~", "d", "d~")]
    massive = theory._replace(masses=tuple(0.01 if i in light else mass for i, mass in enumerate(theory.masses)))
    whole, lacking = (AnyScattering(each, WITHOUT_RUNNING).cross_sections(0.0) for each in (theory, massive))
    assert lacking.si_proton / whole.si_proton == near((1 - (0.0153 + 0.0191) / HIGGS_SHARE) ** 2)
    assert lacking.has_missing_loops and lacking.si_xenon < whole.si_xenon < lacking.si_xenon_high


def test_a_quartic_vertex_with_a_coloured_scalar(toy):
    """With −c X² |φ|²/2, a triplet's mass shifts by c X²/4m, and it counts ¼ as much as a quark."""
    toy.particle("X", 57, 1, mass=300, width=0, real=True)
    toy.particle("P", 1000004, 1, 3, "2/3", mass=700, width=0)
    toy.vertex("X X P_ P", "Identity(3,4)", one=f"-{I}*2")
    assert sigmas(toy).si_proton == near(to_cm2(300) * (2 / 27 * F_G * M_N / 4 * 2 / (4 * 300 * 700**2)) ** 2)


def add_mediator(ufo, spin, quark, left, right):
    """A complex X of mass 300 GeV, and a mediator of 500 GeV that couples it to both chiralities."""
    charge = "2/3" if quark in "uct" else "-1/3"
    ufo.particle("X", 57, spin, mass=300, width=0)
    ufo.particle("Y", 1000004, 1 if spin == 2 else 2, 3, charge, mass=500, width=0)
    L, R, conjugate_L, conjugate_R = (
        f"{I}*complex({z.real},{z.imag})" for z in (left, right, left.conjugate(), right.conjugate())
    )
    if spin == 2:
        ufo.vertex(f"X_ {quark} Y_", "Identity(2,3)", PL=L, PR=R)
        ufo.vertex(f"{quark}_ X Y", "Identity(1,3)", PL=conjugate_R, PR=conjugate_L)
    elif spin == 1:
        ufo.vertex(f"Y_ {quark} X", "Identity(1,2)", PL=L, PR=R)
        ufo.vertex(f"{quark}_ Y X_", "Identity(1,2)", PL=conjugate_R, PR=conjugate_L)
    else:
        ufo.vertex(f"Y_ {quark} X", "Identity(1,2)", VL=L, VR=R)
        ufo.vertex(f"{quark}_ Y X_", "Identity(1,2)", VL=conjugate_L, VR=conjugate_R)


@pytest.mark.parametrize("spin", [1, 2, 3])
def test_the_closed_forms_of_a_mediator_equal_its_diagrams(toy, spin):
    """This fixes their signs against those of a boson's exchange. They differ by terms of the order m_u/m_X."""
    add_mediator(toy, spin, "u", 0.4 + 0.3j, 0.9 - 0.2j)
    theory = theory_of(toy)
    X = theory.table.index["X"]
    closed, _, lacks_loops = amplitudes_of(theory, X, WITHOUT_RUNNING)
    diagrams = list(Exchanges(theory, X, pairs=()).on(PROTON))
    for ours, theirs in (("A_0", "A_h"), ("O_T", "O_T"), ("B", "B"), ("B_odd", "B_odd")):
        assert getattr(closed, ours) == near(sum(getattr(each, theirs) for each in diagrams), rel=2e-4)
    assert lacks_loops and closed.O_T and bool(closed.B_odd) == (spin > 1)


def test_the_loop_of_a_light_heavy_quark_is_its_tree_level_on_the_gluons(toy):
    """For m ≪ m_Y − m_X, the interference of the chiralities is (2/27) f_G m_N a/m, with a = −Re(L R*)/4D."""
    add_mediator(toy, 2, "c", 0.5, 0.8)
    theory = theory_of(toy)
    proton, _, _ = amplitudes_of(theory, theory.table.index["X"], WITHOUT_RUNNING)
    assert near(2 / 27 * F_G * M_N * -0.4 / (4 * (500**2 - 300**2)) / 1.27, rel=0.01) == proton.A_0


def test_the_estimate_of_the_penguins_has_the_size_of_the_known_ones():
    for model in ("S3DtR", "S3DbR", "F3CcR", "S3MtR"):
        theory = sebsf.load_model(model).at(500, 0.5, 1.0, {})
        complete, rough = (
            kind(theory, WITHOUT_RUNNING).cross_sections(1.0) for kind in (NucleonScattering, AnyScattering)
        )
        assert rough.has_missing_loops and 0.2 < rough.si_xenon_high / complete.si_xenon_high < 20


def test_a_named_model_with_a_portal_keeps_its_numbers():
    """A real scalar has no penguin that is computed, so nothing is lost."""
    theory = sebsf.load_model(Path(__file__).parents[1] / "reference/data/portal_dark_matter.yaml").at(
        800, 0.05, 0.7, {}
    )
    complete, general = (kind(theory, PRESCRIPTIONS["standard"]) for kind in (NucleonScattering, AnyScattering))
    for lam in (0.0, 0.7):
        assert general.cross_sections(lam)[:5] == near(complete.cross_sections(lam)[:5])

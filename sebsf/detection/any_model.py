"""Direct detection in a general model, such as the MSSM or one with a Z′.

It serves where the formulas for the t-channel models of `recognition.py` do not hold.

The amplitudes are the sum of `exchanges.py`, and of each pair of a mediator and a quark as in `amplitudes.py`, but
without the penguins. A mediator may couple to both chiralities, as X̄ (L P_L + R P_R) q Y†. Then |λ|² = |L|² + |R|², and
with κ = ν h Re(L R*) and the notation of `amplitudes.py` the pair has these further terms:

    u, d, s:  A₀ = m_N f_q a/m      B_odd = ± δq b            c, b, t:  A₀ = (2/27) f_G m_N a/m

    fermion X:  a = −κ/4D,  b = −κ/2D
    scalar X:   a = κ m_Y/(2 m_X D),  b = 0
    vector X:   a = b = −κ m_Y/(2 m_X D)

For a fermion X, the loop of c, b or t is known with its full mass, and A₀ = −κ f_G m_N m G′/18 (Drees and Nojiri,
hep-ph/9307208). The cross sections are reported even where omitted loops may matter. `missing_loops.py` estimates those
loops, for a warning flag and for the uncertainty range.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sebsf.dark_sector.couplings import ChiralCoupling, chiral_coupling
from sebsf.dark_sector.prescriptions import Prescription
from sebsf.detection.amplitudes import LIGHT_QUARKS, Amplitudes, PairScattering, quark_mass, summed
from sebsf.detection.at_rest import forward_diagrams, is_through_a_partner
from sebsf.detection.cross_sections import (
    CORRECTION_OF_EACH_TERM,
    HADRONIC,
    CrossSections,
    NucleonScattering,
    Scatterer,
    coherent_square,
    is_hadronic,
    on_xenon,
)
from sebsf.detection.electroweak import electroweak_inputs
from sebsf.detection.exchanges import Exchanges, coupling_mass
from sebsf.detection.loops import loops
from sebsf.detection.missing_loops import MissingLoops, vertices_of
from sebsf.detection.nucleons import M_N, NEUTRON, PROTON, Nucleon
from sebsf.detection.recognition import QUARKS, Couplings, Pair, dark_matter_of, unsupported
from sebsf.errors import NoAnswerError
from sebsf.models.theory import FERMION, SCALAR, Table, Theory
from sebsf.numerics.arrays import Floats
from sebsf.qcd.strong_coupling import running_table


def scattering_of(theory: Theory, prescription: Prescription) -> "NucleonScattering | AnyScattering":
    """Return the object that computes a model's dark matter–nucleon cross sections.

    It uses the complete one-loop formulas of the t-channel models if they apply, and otherwise the general calculation,
    which has no penguin diagrams. `NoAnswerError` is raised if neither supports the model.
    """
    try:
        return NucleonScattering(theory, prescription)
    except NoAnswerError:
        return AnyScattering(theory, prescription)


class _Mediation(NamedTuple):
    """A mediator that is exchanged when dark matter scatters on one quark, with its coupling to the two."""

    quark: str
    mediator: int  # This is the first place of it and its antiparticle in the model's table.
    sign: int  # It is +1 if the quark forms it with X, and −1 if with X̄.
    coupling: ChiralCoupling | None  # It is None if the vertex has another form than those of the six kinds.


class AnyScattering:
    """Computes the dark matter–nucleon cross sections of a general model at one set of masses, without penguin loops.

    `NoAnswerError` is raised if the model is not supported.
    """

    def __init__(self, theory: Theory, prescription: Prescription) -> None:
        self._theory, self._prescription, self._X = theory, prescription, dark_matter_of(theory)
        if not vertices_of(theory, self._X):
            raise unsupported(f"{theory.table.particles[self._X].name} has no vertex with a quark or the Higgs boson")

    def cross_sections(self, lam: float) -> CrossSections:
        """Return dark matter's spin-independent and spin-dependent nucleon cross sections in cm², in a general model.

        `lam` is the value of the dark-matter coupling λ.
        """
        theory = _at_lam(self._theory, lam)
        try:
            proton, neutron, lacks_loops = amplitudes_of(theory, self._X, self._prescription)
        except NoAnswerError as refusal:
            return CrossSections(why_null=str(refusal))
        scatterer = Scatterer.of(theory, self._X)
        vanishes_at_tree_level = bool(vertices_of(theory, self._X)) and not coherent_square(on_xenon(proton, neutron))
        is_doubtful = lacks_loops or vanishes_at_tree_level or any(scatterer.doubts(proton, neutron))
        return scatterer.cross_sections(proton, neutron)._replace(has_missing_loops=is_doubtful)


def amplitudes_of(theory: Theory, X: int, prescription: Prescription) -> tuple[Amplitudes, Amplitudes, bool]:
    """Return dark matter's amplitudes on the proton and on the neutron, and whether omitted loops could dominate them.

    `theory` holds a model's masses and couplings, and X is the index of dark matter in its particle table. The
    numerical value of the coupling λ must already be multiplied into the couplings.
    """
    mediations = list(_mediations(theory, X))
    for each in mediations:
        if is_hadronic(theory.masses[X], theory.masses[each.mediator], quark_mass(theory, each.quark)):
            raise NoAnswerError("hadronic", HADRONIC)
    running = running_table(theory.alpha_s_mz or prescription.alpha_s_mz)
    known = [each for each in mediations if each.coupling]
    pairs = [_ChiralPair(theory, X, each, running, prescription.runs_lam) for each in known]
    exchanges = Exchanges(theory, X, {(each.quark, each.mediator) for each in known})
    missing = MissingLoops(theory, X)

    def on(nucleon: Nucleon) -> Amplitudes:
        exchanged = list(exchanges.on(nucleon))
        # Bosons may cancel each other, as h and H do at a blind spot, but their corrections do not.
        cancelled = sum(abs(each.A_h) for each in exchanged) - abs(sum(each.A_h for each in exchanged))
        of_pairs = [part for pair in pairs for part in pair.on(nucleon)]
        return summed(
            [*exchanged, *of_pairs, missing.on(nucleon), Amplitudes(A_missing=CORRECTION_OF_EACH_TERM * cancelled)]
        )

    return on(PROTON), on(NEUTRON), missing.may_dominate or len(known) < len(mediations)


def _at_lam(theory: Theory, lam: float) -> Theory:
    """Return a copy of a model's masses and couplings in which the dark-matter coupling λ has the fixed value `lam`.

    Each vertex's coupling is multiplied by its power of `lam`, so that no explicit λ is left.
    """
    table = _without_lam(theory.table)
    if table is None:
        return theory
    pairs = zip(theory.table.vertices, theory.couplings, strict=True)
    return theory._replace(table=table, couplings=tuple(each * lam**vertex.lam_power for vertex, each in pairs))


@lru_cache(maxsize=32)
def _without_lam(table: Table) -> Table | None:
    if not any(vertex.lam_power for vertex in table.vertices):
        return None
    return Table(table.particles, tuple(vertex._replace(lam_power=0) for vertex in table.vertices))


def _mediations(theory: Theory, X: int) -> Iterator[_Mediation]:
    """Yield the mediator and the coupling of each s- or u-channel exchange in the scattering X q → X q on a quark.

    `NoAnswerError` is raised if the model also has X q → X̄ q.
    """
    table, dark_matter = theory.table, theory.table.particles[X]
    for quark in sorted(QUARKS & table.index.keys()):
        place = table.index[quark]
        if table.anti[X] != X and any(forward_diagrams(theory, X, place, table.anti[X])):
            raise unsupported(f"{dark_matter.name} turns into its antiparticle when it scatters on {quark}")
        exchanged = {each.exchanged for each in forward_diagrams(theory, X, place, X) if is_through_a_partner(each)}
        for mediator in sorted({min(each, table.anti[each]) for each in exchanged}):
            Y = table.particles[mediator]
            anti_Y = Y.antiname if Y.colour == table.particles[place].colour else Y.name
            sign = 1 if any(theory.vertices_with(quark, anti_Y, dark_matter.name)) else -1
            legs = (anti_Y, dark_matter.name if sign > 0 else dark_matter.antiname)
            has_usual_spin = Y.two_spin == (SCALAR if dark_matter.two_spin == FERMION else FERMION)
            yield _Mediation(quark, mediator, sign, chiral_coupling(theory, quark, legs) if has_usual_spin else None)


class _ChiralPair:
    """The contribution of one mediator and one quark to scattering on nucleons, for couplings of any chirality."""

    def __init__(self, theory: Theory, X: int, mediation: _Mediation, running: Floats, runs: bool) -> None:
        assert mediation.coupling is not None
        (left, right, _), quark, dark_matter = mediation.coupling, mediation.quark, theory.table.particles[X]
        is_real = dark_matter.name == dark_matter.antiname
        # Only the penguins would need to know of a doublet or of a Higgs portal.
        strength = abs(left) ** 2 + abs(right) ** 2
        pair = Pair(mediation.mediator, quark, strength, lam_power=0, is_doublet=False, sign=mediation.sign, portal=())
        couplings = Couplings(X, (pair,), (), electroweak_inputs(theory))
        self._alike = PairScattering(theory, couplings, pair, quark_mass(theory, quark), running, runs)
        self._kappa = (2 if is_real else 1) * self._alike.h * (left * right.conjugate()).real
        self._theory, self._X, self._mediation, self._odd_sign = theory, X, mediation, 0 if is_real else mediation.sign

    def on(self, nucleon: Nucleon) -> Iterator[Amplitudes]:
        """Yield the dark matter–nucleon amplitudes that are due to one mediator and one quark.

        The part that keeps the quark's chirality comes first. If the mediator couples to both chiralities, the part
        that flips the chirality follows.
        """
        yield self._alike.tree_and_box(nucleon)
        if self._kappa:
            yield self._flipping(nucleon)

    def _flipping(self, nucleon: Nucleon) -> Amplitudes:
        theory, quark, kappa, D = self._theory, self._mediation.quark, self._kappa, self._alike.D
        m_X, m_Y, m = theory.masses[self._X], theory.masses[self._mediation.mediator], coupling_mass(theory, quark)
        two_spin, f_G = theory.table.particles[self._X].two_spin, nucleon.gluon_mass_fraction
        if two_spin == FERMION:
            a, b = -kappa / (4 * D), -kappa / (2 * D)
        elif two_spin == SCALAR:
            a, b = kappa * m_Y / (2 * m_X * D), 0.0
        else:
            a = b = -kappa * m_Y / (2 * m_X * D)
        if quark in LIGHT_QUARKS:
            B_odd = self._odd_sign * nucleon.tensor_charges[quark] * b
            return Amplitudes(A_0=M_N * nucleon.mass_fractions[quark] * a / m, B_odd=B_odd)
        if two_spin == FERMION:
            return Amplitudes(A_0=-kappa * f_G * M_N * m * loops(FERMION, m_X, m_Y, m).G_flip / 18)
        # For a boson X only the limit of a quark that is light beside μ is known, and its error is of the order m/μ.
        A_0 = 2 / 27 * f_G * M_N * a / m
        return Amplitudes(A_0=A_0, A_missing=abs(A_0) * min(2 * m / self._alike.mu, 1.0))

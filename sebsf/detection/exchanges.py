"""The dark matter–nucleon amplitudes from the exchange of neutral bosons and from contact vertices, in any model.

A and O are the spin-independent scalar and vector amplitudes, and B and B_odd are spin-dependent. The nucleon's matrix
elements f, n_q, Δq and δq are in `nucleons.py`. a and b are the amplitudes on one particle of mass m.

They are defined by M/(4 m_X m) = a − 2b S_X·S, with the spins S_X of dark matter X and S of that particle. Their even
and odd parts are half the sum and half the difference of their values for X and X̄:

    A = m_N Σ_uds f_q a_even/m + (2/27) f_G m_N Σ_heavy w a_even/m        O = Σ_ud n_q a_odd
    B = Σ_uds Δq b_even                                                   B_odd = Σ_uds δq b_odd

The heavy particles are c, b, t and every new coloured one. Each couples X to the gluons by its share w in the running
of α_s, which is 1 for a quark (Shifman, Vainshtein and Zakharov, Phys. Lett. B 78 (1978) 443).
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from sebsf.amplitudes.diagrams import T_CHANNEL, Diagram
from sebsf.detection.amplitudes import EPSILON_OF_SPIN, LIGHT_QUARKS, Amplitudes
from sebsf.detection.at_rest import forward, forward_diagrams, is_through_a_partner
from sebsf.detection.electroweak import DEFAULT
from sebsf.detection.nucleons import M_N, Nucleon
from sebsf.detection.recognition import QUARKS, unsupported
from sebsf.models.theory import FERMION, SCALAR, VECTOR, Particle, Theory
from sebsf.qcd import colour
from sebsf.qcd.running_masses import RunningMasses

_LIGHTEST_EXCHANGED = 0.3  # GeV. A recoil of xenon has a momentum of up to 0.1 GeV.
_MASSES_AT_2_GEV = {"u": 2.16e-3, "d": 4.70e-3, "s": 93.5e-3}  # These are MS-bar masses, from the PDG of 2024.
_SHARE_OF_A_SPIN = {FERMION: 1.0, SCALAR: 1 / 4, VECTOR: -21 / 4}
# A quark without a vertex with a scalar is compared with the first of these that has one.
_HEAVIER_QUARKS = {"u": "ct", "c": "t", "d": "sbt", "s": "bt", "b": "t"}


class _Scattering(NamedTuple):
    """The amplitudes of X on one quark or heavy coloured particle, from one exchange or contact vertex.

    a is spin-independent and b spin-dependent. The odd parts change sign between X and X̄, and the even ones do not.
    """

    a_even_per_mass: float = 0.0
    a_odd: float = 0.0
    b_even: float = 0.0
    b_odd: float = 0.0


class Exchanges:
    """The tree-level dark matter–nucleon amplitudes of any model, from boson exchange and contact vertices.

    `pairs` lists combinations (quark's name, mediator's index). The diagrams in which dark matter scatters on that
    quark by exchanging that mediator are computed elsewhere, and left out here. `NoAnswerError` is raised if a boson is
    too light for the momentum transfer to be neglected.
    """

    def __init__(self, theory: Theory, X: int, pairs: Collection[tuple[str, int]]) -> None:
        self._theory, self._X, self._pairs = theory, X, pairs
        # The first key is the exchanged particle's place, and the second the target's name.
        self._found: dict[int, dict[str, _Scattering]] = defaultdict(dict)
        for place, target in enumerate(theory.table.particles):
            is_new = target.name not in QUARKS and target.antiname not in QUARKS and theory.masses[place] > 0
            is_counted = target.name in QUARKS or (is_new and place <= theory.table.anti[place])
            if is_counted and target.role == "physical" and colour.is_coloured(target.colour):
                self._add(place)

    def on(self, nucleon: Nucleon) -> Iterator[Amplitudes]:
        """Yield the dark matter–nucleon amplitudes from each exchanged particle, and from the contact vertices."""
        table = self._theory.table
        for exchanged, by_target in self._found.items():
            A = sum(
                _mass_share(table.particles[table.index[name]], nucleon) * each.a_even_per_mass
                for name, each in by_target.items()
            )
            supplied, doubtful = self._from_missing_yukawas(exchanged, nucleon)
            O = sum(nucleon.valence.get(name, 0) * each.a_odd for name, each in by_target.items())  # noqa: E741
            yield Amplitudes(
                A_h=M_N * (A + supplied),
                O_T=O,
                O_L=O,
                B=sum(nucleon.spins.get(name, 0.0) * each.b_even for name, each in by_target.items()),
                B_odd=sum(nucleon.tensor_charges.get(name, 0.0) * each.b_odd for name, each in by_target.items()),
                A_missing=M_N * abs(doubtful),
                B_missing=sum(EPSILON_OF_SPIN.get(name, 0.0) * abs(each.b_even) for name, each in by_target.items()),
            )

    def _add(self, place: int) -> None:
        theory, name = self._theory, self._theory.table.particles[place].name
        m = coupling_mass(theory, name) if name in QUARKS else theory.masses[place]
        anti_X = theory.table.anti[self._X]
        conjugates = {self._X: 0} if anti_X == self._X else {self._X: 1, anti_X: -1}  # Each has its sign in a_odd.
        for X, sign in conjugates.items():
            for diagram in forward_diagrams(theory, X, place, X):
                if self._counts(diagram, name):
                    a, b = (each / len(conjugates) for each in forward(theory, diagram, X, place, m))
                    so_far = self._found[diagram.exchanged].get(name, _Scattering())
                    parts = zip(so_far, (a / m, sign * a, b, sign * b), strict=True)
                    self._found[diagram.exchanged][name] = _Scattering(*map(sum, parts))

    def _counts(self, diagram: Diagram, target: str) -> bool:
        """Tell whether a tree diagram of dark matter scattering on `target` is added to the amplitude on nucleons.

        `target` names a quark or another coloured particle. The exchange of a dark partner counts only for u, d and s,
        and only if that partner and quark are not already treated separately, by analytic formulas. The exchange of a
        vector boson counts only for quarks. `NoAnswerError` is raised for a t-channel boson below 0.3 GeV.
        """
        theory, exchanged = self._theory, diagram.exchanged
        if is_through_a_partner(diagram):
            return target in LIGHT_QUARKS and (target, min(exchanged, theory.table.anti[exchanged])) not in self._pairs
        if diagram.topology != T_CHANNEL:
            return True
        boson = theory.table.particles[exchanged]
        if theory.masses[exchanged] < _LIGHTEST_EXCHANGED:
            raise unsupported(
                f"X exchanges {boson.name} with the nucleus, and below {_LIGHTEST_EXCHANGED} GeV that is a force of"
                " long range, which no σ describes"
            )
        return boson.two_spin == SCALAR or target in QUARKS

    def _from_missing_yukawas(self, exchanged: int, nucleon: Nucleon) -> tuple[float, float]:
        """Estimate the amplitude/m_N from a scalar's exchange with quarks whose Yukawa coupling the model omits.

        Many model files neglect the masses of light quarks, and with them their Yukawa couplings. Such a quark is given
        the same ratio of coupling to mass as a heavier quark. Two sums are returned. The first is added to the
        amplitude, and has the terms in which the scalar is a Higgs boson and the quark is massless in the model. The
        second enters only the error, and has the terms in which exactly one of these two conditions holds.
        """
        theory, by_target = self._theory, self._found[exchanged]
        scalar, supplied, doubtful = theory.table.particles[exchanged], 0.0, 0.0
        if exchanged < 0 or scalar.two_spin != SCALAR or scalar.role != "physical" or scalar.dark:
            return supplied, doubtful
        is_higgs = scalar.name == "h" or any(theory.vertices_with("Z", "Z", scalar.name))
        for quark, heavier in _HEAVIER_QUARKS.items():
            like = next((by_target[other] for other in heavier if other in by_target), None)
            if quark not in by_target and like:
                term = _quark_share(quark, nucleon) * like.a_even_per_mass
                is_massless = quark not in theory.table.index or not theory.masses[theory.table.index[quark]]
                supplied += term * (is_higgs and is_massless)
                doubtful += term * (is_higgs != is_massless)
        return supplied, doubtful


def coupling_mass(theory: Theory, quark: str) -> float:
    """Return the quark mass m in GeV that turns a scalar coupling to q̄ q into one to the operator m q̄ q.

    It is the model's own mass or, if the model has a massless quark, the running mass at M_Z.
    """
    return theory.masses[theory.table.index[quark]] or _running_masses()[quark]


@cache
def _running_masses() -> dict[str, float]:
    qcd = RunningMasses(alpha_s_mz=0.1184, m_c=1.27, m_b=4.18, M_t=DEFAULT.m_t, most_flavours=6)
    known = {quark: (mass, 2.0) for quark, mass in _MASSES_AT_2_GEV.items()}
    known |= {"c": (qcd.m_c, qcd.m_c), "b": (qcd.m_b, qcd.m_b), "t": (qcd.m_t, qcd.m_t)}
    return {quark: qcd.running(mass, scale, DEFAULT.M_Z) for quark, (mass, scale) in known.items()}


def _quark_share(quark: str, nucleon: Nucleon) -> float:
    return nucleon.mass_fractions.get(quark, 2 / 27 * nucleon.gluon_mass_fraction)


def _mass_share(particle: Particle, nucleon: Nucleon) -> float:
    """Return ∂ ln m_N/∂ ln m, the fraction of the nucleon's mass that is due to a coloured particle of mass m.

    It is f_q for u, d and s. For a heavy particle it is 2/27 of the gluons' fraction, times the particle's contribution
    to the running of α_s relative to a quark's.
    """
    triplets = _index(particle.colour) / _index(colour.TRIPLET) / (2 if particle.name == particle.antiname else 1)
    return _quark_share(particle.name, nucleon) * _SHARE_OF_A_SPIN[particle.two_spin] * triplets


def _index(representation: int) -> float:
    """Return the Dynkin index T of a colour representation, defined by Tr TᵃTᵇ = T δᵃᵇ."""
    return colour.casimir(representation) * colour.dimension(representation) / colour.dimension(colour.OCTET)

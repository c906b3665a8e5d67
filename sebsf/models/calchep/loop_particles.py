"""Find the particles in the loops of h → g g and h → γ γ, for micrOMEGAs' functions lGGhiggs and lAAhiggs."""

from sebsf.errors import InputError
from sebsf.models.calchep.interactions import Interaction
from sebsf.models.calchep.particles import NO_MASS, Field
from sebsf.models.calchep.variables import Variables
from sebsf.models.calchep.vertices import vertices_of
from sebsf.models.imported.arithmetic import Term
from sebsf.models.imported.polynomials import NotPolynomialError, as_number
from sebsf.models.theory import Monomial
from sebsf.qcd.colour import is_coloured

_CHARM, _CHARM_POLE_MASS = 4, 1.48  # micrOMEGAs takes this many GeV.
_POLE_MASSES = {5: "bPoleMass", 6: "tPoleMass"}


class LoopParticles:
    """Find, from a CalcHEP model's vertices, the particles that run in the loops of h → g g and h → γ γ."""

    def __init__(self, fields: dict[str, Field], interactions: list[Interaction], variables: Variables) -> None:
        self._fields, self._interactions, self._variables = fields, interactions, variables
        self._is_reading = False

    def __call__(self, higgs: str, is_even: bool) -> list[Term]:
        """List the particles in the loops of h → g g and h → γ γ, for the Higgs boson named `higgs` in a CalcHEP model.

        These are the massive charged or coloured particles that couple to it in pairs. The list is flat, with six
        numbers for each particle: twice its spin, its colour representation, its charge, its pole mass, its running
        mass, and its coupling. `is_even` selects the CP-even or the CP-odd coupling.
        """
        if higgs not in self._fields:
            raise InputError(f"'{higgs[:40]}' is not in the table of particles.")
        if self._is_reading:
            raise InputError(f"the loops of {higgs} depend on their own sum.")
        self._is_reading = True
        numbers = [number for each in self._interactions for number in self._loop(each, higgs, is_even)]
        self._is_reading = False
        return numbers

    def _loop(self, interaction: Interaction, higgs: str, is_even: bool) -> list[Term]:
        pair = [leg for leg in interaction.legs if leg != higgs]
        if len(interaction.legs) != 3 or len(pair) != 2:
            return []
        field, variables, arithmetic = self._fields[pair[0]], self._variables, self._variables.algebra.arithmetic
        particle = field.particle
        is_pair = particle.role == "physical" and particle.antiname == self._fields[pair[1]].particle.name
        if not is_pair or field.mass == NO_MASS or not (particle.charge or is_coloured(particle.colour)):
            return []
        mass = as_number(variables.parsed(field.mass, field.row), field.mass)
        terms = []
        for vertex, coupling in vertices_of(interaction, self._fields, dict.fromkeys(pair, mass), variables):
            if vertex.lam_power:
                raise NotPolynomialError
            terms += [coupling.scaled(weight) for weight, monomial in vertex.lorentz if _counts(monomial, is_even)]
        if not terms:
            return []
        factor = arithmetic.apply("creal" if is_even else "cimag", arithmetic.total(terms))
        kind = [Term(float(each)) for each in (particle.two_spin, particle.colour, particle.charge)]
        return [*kind, self._pole_mass(abs(field.pdg_code), mass), mass, factor]

    def _pole_mass(self, code: int, mass: Term) -> Term:
        if code in _POLE_MASSES:
            return self._variables.qcd_value(_POLE_MASSES[code])
        return Term(_CHARM_POLE_MASS) if code == _CHARM else mass


def _counts(monomial: Monomial, is_even: bool) -> bool:
    """Tell whether a Lorentz structure in a particle's Higgs vertex counts towards its loop in h → g g or γ γ.

    Only the structure of a mass term counts: 1 or g_μν for a CP-even Higgs boson (`is_even`), and γ₅ for a CP-odd one.
    """
    has_momenta = any(symbol.startswith("p") for dot in monomial.dots for symbol in dot)
    return not has_momenta and not monomial.epsilon and monomial.gammas == (() if is_even else ("5",))

"""Translates a simplified model into the parameters of the UFO DMSimpt v2 (Arina, Fuks and Mantani, arXiv:2001.05024).

MadGraph needs every input parameter in its parameter card. DMSimpt's variants NLO, 4FNS and LOmassive have different
ones, and MadGraph skips those that it does not know, so the card that is written has those of all three.
"""

from collections.abc import Iterator
from typing import NamedTuple

from sebsf.card_writing.slha import MASS
from sebsf.errors import InputError
from sebsf.models.cards import DECAY, SWITCHED_OFF, Address, Entry
from sebsf.models.dmsimpt import DOUBLET, QUARKS, FieldContent, Mediator, mediator_two_spin
from sebsf.models.standard_model import StandardModel
from sebsf.models.theory import SCALAR, Theory

DARK_MATTER_CODES = {
    "real_scalar": ("Xs", 51),
    "majorana": ("Xm", 52),
    "real_vector": ("Xv", 53),
    "complex_scalar": ("Xc", 56),
    "dirac": ("Xd", 57),
    "complex_vector": ("Xw", 58),
}
COUPLING_BLOCK = "DMS3U"  # Every version of the UFO has this block.
_GENERATIONS = (1, 2, 3)
_ALPHA_S_MZ = 0.1184  # MadGraph replaces it by that of the parton densities.


class _Family(NamedTuple):
    """The names and PDG codes of one mediator type, such as S3u, in all generations of the UFO model DMSimpt."""

    name: str  # It is the name of its λ without "lam", such as S3u.
    members: dict[str, int]  # Each has its name, and the PDG code of its first generation.

    @property
    def block(self) -> str:
        """Return the name of the SLHA block, such as DMS3U, for one mediator type's couplings λ in a parameter card."""
        return f"DM{self.name.upper()}"

    def codes(self, generation: int) -> dict[str, int]:
        """Map the names of the mediators of one type and generation to their PDG codes in the MadGraph model DMSimpt.

        Of an SU(2) doublet, the upper member comes first.
        """
        return {f"{name}{generation}": code + 2 * (generation - 1) for name, code in self.members.items()}


def _families(spin: str, doublet: int, singlet: int) -> dict[str, _Family]:
    """Return the scalar ("S") or fermion ("F") mediator types of the MadGraph model DMSimpt, with their PDG codes.

    The keys are the Standard Model fields that they couple to, such as "uR". A mediator's PDG code is that of its quark
    or lepton, plus the offset `doublet` for an SU(2) doublet, or `singlet` for a singlet.
    """
    return {
        DOUBLET: _Family(f"{spin}3Q", {f"Y{spin}3Qu": doublet + 2, f"Y{spin}3Qd": doublet + 1}),
        "uR": _Family(f"{spin}3u", {f"Y{spin}3u": singlet + 2}),
        "dR": _Family(f"{spin}3d", {f"Y{spin}3d": singlet + 1}),
        "LL": _Family(f"{spin}1L", {f"Y{spin}1Lv": doublet + 12, f"Y{spin}1Le": doublet + 11}),
        "eR": _Family(f"{spin}1e", {f"Y{spin}1e": singlet + 11}),
    }


_SCALARS, _FERMIONS = _families("S", 1_000_000, 2_000_000), _families("F", 5_910_000, 5_920_000)


def misfit(content: FieldContent) -> str:
    """Name a feature of the model that the MadGraph model DMSimpt cannot represent, or return "" if there is none.

    An example is "a Higgs portal".
    """
    if content.partners:
        return "partners"
    if content.higgs_portal or any(mediator.higgs_portal for mediator in content.mediators):
        return "a Higgs portal"
    if any(len(mediator.couplings) > 1 for mediator in content.mediators):
        return "a mediator that meets several quarks"
    places = [_place(content, mediator) for mediator in content.mediators]
    if len({(family.name, generation) for family, generation in places}) < len(places):
        return "two mediators for one quark field"
    if any(coupling.imag for mediator in content.mediators for _, coupling in mediator.couplings):
        return "a complex coupling"
    return ""


def pdg_codes(content: FieldContent) -> dict[str, int]:
    """Map dark matter and the mediators to their PDG codes in the UFO model DMSimpt.

    A mediator gets the code of the partner of the first quark it couples to. It is left out if another has that code.
    """
    codes = {"X": DARK_MATTER_CODES[content.dark_matter][1]}
    for mediator in content.mediators:
        family, generation = _place(content, mediator)
        for name, code in zip(mediator.particle_names, family.codes(generation).values(), strict=True):
            if code not in codes.values():
                codes[name] = code
    return codes


def inputs(content: FieldContent, theory: Theory, lam: float) -> dict[Address, Entry]:
    """Return every input parameter of the MadGraph model DMSimpt, by its SLHA block and index in the parameter card.

    The values are those of the given simplified model. Particles that it lacks get a huge mass, and their couplings are
    0.
    """
    if problem := misfit(content):
        raise InputError(f'DMSimpt cannot hold this model, which has {problem}. Use the format "slha".')
    entries = dict(_standard_inputs(content.standard_model))
    names = {code: name for name, code in DARK_MATTER_CODES.values()}
    strengths = {}
    for mediator in content.mediators:
        (family, generation), ((_, multiple),) = _place(content, mediator), mediator.couplings
        strengths[family.name, generation] = lam * multiple.real
    for family in (*_SCALARS.values(), *_FERMIONS.values()):
        for n in _GENERATIONS:
            strength = strengths.get((family.name, n), 0.0)
            entries[Address(family.block, (n, n))] = Entry(f"lam{family.name}{n}x{n}", strength)
            names |= {code: name for name, code in family.codes(n).items()}
    masses = {code: theory.masses[theory.table.index[name]] for name, code in pdg_codes(content).items()}
    for code, name in names.items():
        entries[Address(MASS, (code,))] = Entry(f"M{name}", masses.get(code, SWITCHED_OFF))
        entries[Address(DECAY, (code,))] = Entry(f"W{name}", 0.0)
    return entries


def _place(content: FieldContent, mediator: Mediator) -> tuple[_Family, int]:
    families = _SCALARS if mediator_two_spin(content.dark_matter) == SCALAR else _FERMIONS
    (quark, _), *_ = mediator.couplings
    return families[mediator.field], QUARKS[mediator.field].index(quark) + 1


def _standard_inputs(sm: StandardModel) -> Iterator[tuple[Address, Entry]]:
    fermions = {  # Each has the names of its mass and of its Yukawa mass.
        1: ("MD", "ymdo", sm.m_d),
        2: ("MU", "ymup", sm.m_u),
        3: ("MS", "yms", sm.m_s),
        4: ("MC", "ymc", sm.m_c),
        5: ("MB", "ymb", sm.m_b),
        6: ("MT", "ymt", sm.m_t),
        11: ("Me", "yme", sm.m_e),
        13: ("MMU", "ymm", sm.m_mu),
        15: ("MTA", "ymtau", sm.m_tau),
    }
    rows = [
        ("SMINPUTS", 1, "aEWM1", sm.alpha_em_inverse),
        ("SMINPUTS", 2, "Gf", sm.G_F),
        ("SMINPUTS", 3, "aS", sm.alpha_s_MZ or _ALPHA_S_MZ),
        ("CKMBLOCK", 1, "cabi", 0.0),
        ("LOOP", 1, "MU_R", sm.M_Z),
        (MASS, 23, "MZ", sm.M_Z),
        (MASS, 25, "MH", sm.M_h),
        (DECAY, 6, "WT", sm.width_t),
        (DECAY, 23, "WZ", sm.width_Z),
        (DECAY, 24, "WW", sm.width_W),
        (DECAY, 25, "WH", sm.width_h),
    ]
    for code, (mass_name, yukawa_name, mass) in fermions.items():
        rows += [(MASS, code, mass_name, mass), ("YUKAWA", code, yukawa_name, mass)]
    for block, index, name, value in rows:
        yield Address(block, (index,)), Entry(name, value)

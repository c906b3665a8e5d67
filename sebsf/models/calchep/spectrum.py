"""Set variables of a CalcHEP model from an SLHA file, where the model's own files do not read them from it.

micrOMEGAs' MSSM reads masses and mixings with `slhaVal`. But μ, m_A and the trilinear couplings are plain variables,
which its C code copies from the spectrum. The same is done here, and also for any variable that is a particle's mass.
"""

import re
from collections.abc import Collection, Mapping, Sequence

from sebsf.models.calchep.particles import Field
from sebsf.models.card_use import LAST_STANDARD_CODE
from sebsf.models.cards import MASS, Address, Card

Sources = Mapping[str, Sequence[Address]]  # For each variable, the first of these entries that a card has sets it.
_NEUTRALINO = 1000022
_SOFT_MASSES = {"MG": 0, "Ml": 30, "Mr": 33, "Mq": 40, "Mu": 43, "Md": 46}  # Add the name's digit for MSOFT's index.
_IN_THE_MSSM: Sources = {
    "mu": [Address("HMIX", (1,))],
    "tb": [Address("HMIX", (2,))],
    "MH3": [Address(MASS, (36,))],
    **{name: [Address(block, (3, 3))] for name, block in {"At": "AU", "Ab": "AD", "Al": "AE"}.items()},
    **{
        name: [Address(block, (2, 2)), Address(block, (3, 3))]
        for name, block in {"Au": "AU", "Ad": "AD", "Am": "AE"}.items()
    },
    **{f"{name}{i}": [Address("MSOFT", (first + i,))] for name, first in _SOFT_MASSES.items() for i in (1, 2, 3)},
}
_TOP_MASS = [Address("SMINPUTS", (6,)), Address(MASS, (6,))]
_IN_ANY_MODEL: Sources = {"alfSMZ": [Address("SMINPUTS", (3,))], "MbMb": [Address("SMINPUTS", (5,))], "Mtp": _TOP_MASS}
# W and Z are not here, since a model may get its weak angle from their masses, for which the pole masses will not do.
_STANDARD_MASSES = {6: _TOP_MASS, 15: [Address("SMINPUTS", (7,)), Address(MASS, (15,))], 25: [Address(MASS, (25,))]}
_STANDARD_NAME = re.compile(
    r"(?i)EE|[SC]W|Q|GF|aS|aEWM1|al(?:f|pha)_?(?:S|E).*|M[cb]M[cb]|M[cbt]p|s[12][23]|cabi|ym\w+"
)


def variable_sources(fields: Sequence[Field], variables: Collection[str]) -> Sources:
    """Map the variables of a CalcHEP model to the SLHA entries that can set them, such as `tb` to HMIX 2.

    If several entries are listed for a variable, the first that a card has is used.
    """
    is_supersymmetric = any(field.pdg_code == _NEUTRALINO for field in fields)
    sources = {**_IN_ANY_MODEL, **(_IN_THE_MSSM if is_supersymmetric else {})}
    for name in variables:
        codes = {abs(field.pdg_code) for field in fields if field.mass == name and field.particle.role == "physical"}
        if len(codes) == 1 and (code := min(codes)):
            sources[name] = [Address(MASS, (code,))] if code > LAST_STANDARD_CODE else _STANDARD_MASSES.get(code, [])
        elif codes:  # Several particles share this mass, which a spectrum may tell apart.
            sources[name] = []
    return {name: addresses for name, addresses in sources.items() if name in variables}


def variable_values(card: Card, sources: Sources) -> tuple[dict[str, float], set[Address]]:
    """Return the values that a parameter card gives to CalcHEP variables, and the SLHA entries that they came from.

    A data.par sets a variable by its name. An SLHA file sets it through the entries that `sources` lists for it.
    """
    values: dict[str, float] = {}
    taken: dict[str, Address] = {}
    for each in card.files:
        for name, addresses in sources.items():
            for address in addresses:
                if (value := each.value(address.block, *address.indices)) is not None:
                    values[name], taken[name] = value, address
                    break
        values |= each.variables
        taken = {name: address for name, address in taken.items() if name not in each.variables}
    return values, set(taken.values())


def standard_variables(fields: Sequence[Field], variables: Collection[str]) -> frozenset[str]:
    """Return those of a CalcHEP model's `variables` that a parameter card may safely leave at their defaults.

    These are the Standard Model's inputs, and the masses of auxiliary fields, which cancel in amplitudes.
    """
    known = [
        each for each in fields if 0 < abs(each.pdg_code) <= LAST_STANDARD_CODE or each.particle.role != "physical"
    ]
    names = {name for field in known for name in (field.mass, field.width)}
    return frozenset(name for name in variables if name in names or _STANDARD_NAME.fullmatch(name))

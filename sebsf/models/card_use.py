"""Compares a parameter card with the model that reads it: which entries were used, and which inputs keep defaults.

A short card that changes two masses is meant to leave the rest alone. But if a card has entries that the model does not
read while inputs of the model stay unset, the two may be the same quantity under different SLHA blocks or indices, or
the card may be another model's. Such a result comes with a warning.
"""

import math
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.cards import DECAY, GENERATOR, MASS, SWITCHED_OFF, Address, Card

NEGLIGIBLE_MIXING = 1e-4
LAST_STANDARD_CODE = 25  # The PDG codes up to that of the Higgs boson are the Standard Model's.
_STANDARD_BLOCKS = ("SMINPUTS", "YUKAWA", "CKMBLOCK", "WOLFENSTEIN", "VCKMIN", "LOOP")
_ABOUT_THE_PROGRAMS = (GENERATOR, "DCINFO", "MODSEL")
_GRAVITINO = 1000039
_GAUGE_MEDIATION = 2  # This value of MODSEL 1 implies a light gravitino, whether or not the card lists it.
WITHIN_REACH = 3.0  # Up to this multiple of m_X, a particle can coannihilate with X or be a resonance.
_FIRST_BOSON_WITH_MASS = 23  # The masses of the quarks run, so that those of a card are not compared.
_NOTICEABLE = 0.01
_MOST_NAMED = 8
_WIDTH = 100


class ModelMass(NamedTuple):
    """A particle's mass after a model has read its parameter card, with the name of the parameter that holds it."""

    name: str  # It is that of the parameter or the constraint.
    value: float
    is_dark: bool
    is_overridden: bool  # A model file or a data.par sets it, on purpose.


class CardUse(NamedTuple):
    """A record of which entries of a parameter card a model reads, and which of its parameters keep their defaults."""

    card: Card
    read: frozenset[Address]  # The model takes these entries from a card that has them.
    needed: frozenset[str]  # A mass, a width or a coupling depends on each of these parameters.
    defaults: Mapping[str, complex]  # These are the needed parameters that neither the card nor a model file sets.
    safe_defaults: frozenset[str]  # The defaults of these parameters hold for any card, as the Standard Model's do.
    codes: frozenset[int]  # These are the PDG codes of all the model's particles, without their signs.
    masses: Mapping[int, ModelMass]  # They go by PDG code.
    has_ties: bool  # If so, the masses follow m_X or δ, and the values in `masses` are placeholders.
    warnings: Mapping[str, str] = {}  # Each holds unless the user sets the parameter that is its key.

    @property
    def m_X(self) -> float:
        """Return the mass of the lightest dark particle after the model has read its parameter card.

        It is infinite if no such mass is known, as when the masses are expressions in the inputs m_X or δ, which change
        from point to point.
        """
        dark = [mass.value for mass in self.masses.values() if mass.is_dark and math.isfinite(mass.value)]
        return math.inf if self.has_ties else min(dark, default=math.inf)

    def doubts(self, given: Collection[str]) -> list[str]:
        """List warnings that a model may not match its parameter card, as when it ignores a mass that the card gives.

        `given` names the parameters that the user sets explicitly. There is no warning about those.
        """
        remarks = [text for text, address in self.card.remarks if address is None or address in self.read]
        warnings = [text for name, text in self.warnings.items() if name not in given]
        return [
            *dict.fromkeys(remarks),
            *warnings,
            *self._other_masses(given),
            *self._left_at_defaults(given),
            *self._missing_physics(),
        ]

    def report(self) -> dict[str, list[str]]:
        """List the entries of a parameter card that a model uses and ignores, and the model parameters left unset."""
        addresses, variables = sorted(self.card.entries), self.card.variables
        return {
            "used": [str(each) for each in addresses if each in self.read] + [n for n in variables if n in self.needed],
            "unused": [str(each) for each in addresses if each not in self.read]
            + [name for name in variables if name not in self.needed],
            "not_set": list(self.defaults),
        }

    def describe(self) -> str:
        """Return a text that lists the used and unused entries of a parameter card, and the inputs it does not set."""
        lines, variables = [], self.card.variables
        for title, is_used in (("Used from", True), ("Not used from", False)):
            names = _by_block(self.card, [each for each in self.card.entries if (each in self.read) == is_used])
            names += [name for name in variables if (name in self.needed) == is_used]
            lines.append(f"{title} {self.card.name}: {'; '.join(names) or 'nothing'}")
        defaults = ", ".join(f"{name} = {value:g}" for name, value in self.defaults.items())
        lines.append(f"Not set by it, and so at their defaults: {defaults or 'nothing'}")
        return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in lines)

    def _other_masses(self, given: Collection[str]) -> Iterator[str]:
        """Yield a warning for each mass in a parameter card that the model ignores, using a value over 1% different.

        There is no warning for quarks and leptons, or for a mass that the user sets explicitly. `given` names the
        parameters that the user sets.
        """
        for code, mass in self.masses.items():
            address = Address(MASS, (code,))
            is_meant = self.has_ties or mass.is_overridden or mass.name in given
            if code >= _FIRST_BOSON_WITH_MASS and address in self.card.entries and address not in self.read:
                in_card = _size(self.card, address)
                if not is_meant and abs(in_card - mass.value) > _NOTICEABLE * in_card:
                    yield (
                        f"{self.card.name} has {address} = {in_card:g}, but the model does not read that entry, and"
                        f" has {mass.name} = {mass.value:g}. Set that mass, or its inputs, under `parameters`."
                    )

    def _left_at_defaults(self, given: Collection[str]) -> Iterator[str]:
        dark_widths = {Address(DECAY, (code,)) for code, mass in self.masses.items() if mass.is_dark}
        unset = [
            f"{name} = {value:g}"
            for name, value in self.defaults.items()
            if name not in self.safe_defaults and name not in given and name not in self.warnings
        ]
        unused = [
            address
            for address in self.card.entries
            if address not in self.read
            and address.block not in _ABOUT_THE_PROGRAMS
            and not is_standard(address)
            and address not in dark_widths
        ]
        if unset and (unused or GENERATOR in self.card.blocks):
            entries = _some(_by_block(self.card, unused), "; ")
            reason = f"has entries that the model does not read ({entries})" if unused else "is a whole spectrum"
            yield (
                f"{self.card.name} {reason}, but leaves these inputs at their defaults: {_some(unset)}."
                " If it was meant to set them, give them under `parameters` or in a data.par."
            )

    def _missing_physics(self) -> Iterator[str]:
        """Yield a warning for each feature of a parameter card that the model lacks and that can change Ωh².

        These are a light gravitino, other new particles below 3 m_X, R-parity violation, and decays of the dark matter.
        """
        card, m_X = self.card, self.m_X
        lacking = {code: mass for code, mass in _new_masses(card).items() if code not in self.codes}
        if _GRAVITINO not in self.codes:
            is_implied = _GAUGE_MEDIATION in card.entries.get(Address("MODSEL", (1,)), {}).values()
            if lacking.pop(_GRAVITINO, 0.0 if is_implied else math.inf) < m_X:
                yield (
                    f"{card.name} has a gravitino, which the model lacks. Where it is lighter than X, X decays into it,"
                    " and Ωh² is only what X would have if it were stable."
                )
        if near := [f"{code} ({mass:g} GeV)" for code, mass in lacking.items() if mass < WITHIN_REACH * m_X]:
            yield (
                f"{card.name} has particles that the model lacks, and that are light enough to change Ωh² or to let X"
                f" decay: MASS {_some(near)}."
            )
        violating = {
            key.block for key in card.entries.keys() - self.read if key.block.startswith("RV") and _size(card, key)
        }
        if violating:
            yield f"{card.name} breaks R parity ({_some(sorted(violating))}), but in the model X is stable."
        for code, mass in self.masses.items():
            if mass.is_dark and mass.value == m_X and Address(DECAY, (code,)) in card.decaying:
                yield f"{card.name} lists decays of the dark matter (DECAY {code}), but in the model it is stable."


def is_standard(address: Address) -> bool:
    """Tell whether an entry of an SLHA card, such as SMINPUTS 3 or MASS 6, is a parameter of the Standard Model."""
    is_of_a_particle = address.block in (MASS, DECAY) and len(address.indices) == 1
    return address.block in _STANDARD_BLOCKS or (is_of_a_particle and abs(address.indices[0]) <= LAST_STANDARD_CODE)


def check_same_particles(card: Card, codes: Collection[int], unphysical: Collection[int] = ()) -> None:
    """Raise `InputError` if a parameter card seems to belong to another model.

    That is so if it gives masses to new particles, and none of them is among the model's PDG `codes`. The `unphysical`
    codes, of ghosts and Goldstone bosons, are ignored, since MadGraph lists those for every model.
    """
    for each in card.files:
        new = [code for code in _new_masses(each) if code not in unphysical]
        if set(new) - {_GRAVITINO} and set(new).isdisjoint(codes):
            raise InputError(
                f"{each.name} sets no new particle of this model, and has others that it lacks:"
                f" MASS {_some(map(str, new))}. Check that it is the right card."
            )


def check_imaginary_parts(card: Card, read: Collection[Address]) -> None:
    """Raise `InputError` if an SLHA card has a complex entry of which the model reads only the real part.

    SLHA2 puts imaginary parts in separate blocks, such as IMNMIX for NMIX. `read` has the entries that the model reads.
    """
    for address in read:
        imaginary = Address(f"IM{address.block}", address.indices)
        if imaginary not in read and _size(card, imaginary) > NEGLIGIBLE_MIXING * max(_size(card, address), 1):
            raise InputError(
                f"{card.name}: {imaginary} is not 0, but the model reads only the real part, {address}."
                " Use a model with complex parameters, or a spectrum with real mixings and signed masses."
            )


def _size(card: Card, address: Address) -> float:
    return max(map(abs, card.entries.get(address, {}).values()), default=0.0)


def _new_masses(card: Card) -> dict[int, float]:
    """Return the masses that a parameter card gives to particles beyond the Standard Model, by PDG code.

    A mass of 10⁹ GeV or more removes a particle from the model, and is left out.
    """
    addresses = (each for each in card.entries if each.block == MASS and len(each.indices) == 1)
    masses = {abs(address.indices[0]): _size(card, address) for address in addresses}
    return {code: mass for code, mass in masses.items() if code > LAST_STANDARD_CODE and mass < SWITCHED_OFF}


def _by_block(card: Card, addresses: Iterable[Address]) -> list[str]:
    """Return one label for each SLHA block among `addresses`, such as "HMIX 3, 4" for two entries of HMIX.

    If a block has several entries in the card and `addresses` has them all, the label is just the block's name.
    """
    names = []
    for block, group in groupby(sorted(addresses), key=lambda address: address.block):
        indices = [" ".join(map(str, address.indices)) for address in group]
        is_whole = len(indices) > 1 and len(indices) == sum(address.block == block for address in card.entries)
        names.append(block if is_whole else f"{block} {', '.join(indices)}".strip())
    return names


def _some(names: Iterable[str], separator: str = ", ") -> str:
    listed = list(names)
    more = f" and {len(listed) - _MOST_NAMED} more" if len(listed) > _MOST_NAMED else ""
    return separator.join(name[:80] for name in listed[:_MOST_NAMED]) + more

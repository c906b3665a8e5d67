"""Read the external parameters of a UFO model from a parameter card, and check that the card fits the model."""

from collections.abc import Mapping
from typing import TypeVar

from sebsf.errors import InputError, suggestion
from sebsf.models.card_use import NEGLIGIBLE_MIXING, check_imaginary_parts
from sebsf.models.cards import DECAY, GENERATOR, Address, Card
from sebsf.models.ufo.slha1 import translated

Value = TypeVar("Value")


def card_values(card: Card, addresses: Mapping[str, Address]) -> dict[str, float]:
    """Return the values that a parameter card gives to a UFO model's parameters, by the parameters' names.

    `addresses` has the SLHA block and indices of each parameter. Other entries of the card's blocks are ignored.
    """
    _check_mixings(card, set(addresses.values()))
    check_imaginary_parts(card, set(addresses.values()))
    values = {name: card.value(address.block, *address.indices) for name, address in addresses.items()}
    for name, value in card.variables.items():
        if name not in addresses:
            raise InputError(f"{card.name}: the model has no parameter {name[:40]}. {suggestion(name, addresses)}")
        values[name] = value
    return {name: value for name, value in values.items() if value is not None}


def check_sets_something(card: Card, addresses: Mapping[str, Address]) -> None:
    """Raise `InputError` if a parameter card sets none of a UFO model's parameters, since it must be the wrong card."""
    if card and not card_values(translated(card, set(addresses.values()))[0], addresses):
        raise InputError(f"{card.name} sets no parameter of this model. Check that it is the right card.")


def is_left_out_if_zero(address: Address, default: float) -> bool:
    """Tell whether a UFO parameter is an imaginary part, in an SLHA block such as IMNMIX, whose default is 0.

    Spectrum generators omit such entries when they vanish, so their absence from a card is no fault.
    """
    return address.block.startswith("IM") and not default


def check_whole_spectrum(card: Card, addresses: Mapping[str, Address], defaults: Mapping[str, float]) -> None:
    """Raise `InputError` if a card from a spectrum generator lacks an SLHA block that the UFO model needs.

    That block would keep the UFO's defaults, which belong to a different spectrum.
    """
    blocks = {address.block for name, address in addresses.items() if not is_left_out_if_zero(address, defaults[name])}
    missing = sorted(blocks - card.blocks - {DECAY})
    if GENERATOR in card.blocks and missing:
        raise InputError(
            f"{card.name} is a whole spectrum, but lacks the UFO's blocks {', '.join(missing[:20])}."
            " Add them, or list a card that has them before it."
        )


def mixing_matrices(addresses: Mapping[str, Address]) -> dict[str, list[str]]:
    """Map each SLHA block of a mixing matrix, such as NMIX, to the UFO parameters for its real and imaginary parts."""
    blocks = {address.block.removeprefix("IM") for address in addresses.values() if address.indices == (1, 2)}
    return {
        block: [name for name, address in addresses.items() if address.block in (block, f"IM{block}")]
        for block in sorted(blocks)
        if block.endswith("MIX")
    }


def merged_names(card: Card, addresses: Mapping[str, Address]) -> dict[str, list[str]]:
    """Map each UFO parameter to the group of parameters that a MadGraph restriction card has made equal to it.

    A group includes the parameter itself. Parameters that belong to no group are left out.
    """
    by_address = {address: name for name, address in addresses.items()}
    groups = ([by_address[address] for address in group if address in by_address] for group in card.merged)
    return {name: group for group in groups if len(group) > 1 for name in group}


def spread(values: Mapping[str, Value], merged: Mapping[str, list[str]]) -> dict[str, Value]:
    """Return the parameter `values`, with each also given to the parameters that must equal it.

    A MadGraph restriction card makes groups of UFO parameters equal, and `merged` maps each parameter to its group. Two
    different values within a group raise `InputError`.
    """
    every = dict(values)
    for name in values.keys() & merged.keys():
        for other in merged[name]:
            if every.setdefault(other, values[name]) != values[name]:
                first, second = sorted((name, other))
                raise InputError(f"the restriction card makes {first} and {second} one parameter. Set only one.")
    return every


def _check_mixings(card: Card, wanted: set[Address]) -> None:
    """Raise `InputError` if a parameter card has a mixing-matrix element above 10⁻⁴ that the UFO model does not read.

    The masses in the card would then belong to other eigenstates than the model's. `wanted` are the SLHA entries that
    the model reads.
    """
    blocks = {address.block for address in wanted}
    for address, by_scale in card.entries.items():
        is_matrix = len(address.indices) == 2  # In spite of its name, HMIX is a list of μ, tan β, v and m_A².
        is_mixing = is_matrix and address.block.endswith("MIX") and address.block.removeprefix("IM") in blocks
        if is_mixing and address not in wanted and max(map(abs, by_scale.values())) > NEGLIGIBLE_MIXING:
            raise InputError(f"{card.name}: {address} is not 0, but the UFO has no such mixing. Use one that has.")

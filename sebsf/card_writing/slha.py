"""Formats a parameter card: an SLHA file with QNUMBERS blocks for new particles (Alwall et al., arXiv:0712.3311)."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from sebsf.models.cards import DECAY, MASS, Address, Entry
from sebsf.models.theory import Particle
from sebsf.version import __version__

_PROTON = 2212


class Branching(NamedTuple):
    """One decay in the DECAY table of a parameter card: its branching ratio, and the PDG codes of its products."""

    ratio: float
    products: tuple[int, ...]


class State(NamedTuple):
    """A dark particle (and its antiparticle) as a parameter card lists it: its PDG code, mass, width and decays."""

    particle: Particle
    pdg_code: int
    mass: float
    width: float
    branchings: Sequence[Branching]


class CrossSection(NamedTuple):
    """One XSECTION block of a parameter card: the cross section σ(p p → A B) in pb, at the energy √s in GeV."""

    sqrt_s: float
    products: tuple[int, ...]  # These are the PDG codes of A and B.
    sigma: float


def card_text(
    heading: Sequence[str],
    inputs: Mapping[Address, Entry],
    states: Sequence[State],
    cross_sections: Sequence[CrossSection] = (),
) -> str:
    """Return the text of an SLHA card with these comments, input parameters, dark particles and cross sections.

    Where `inputs` and `states` have the same particle, its mass comes from `inputs`, since the sign matters, and its
    width from `states`.
    """
    entries = {Address(MASS, (state.pdg_code,)): Entry(state.particle.name, state.mass) for state in states}
    entries |= inputs
    for state in states:
        entries[Address(DECAY, (state.pdg_code,))] = Entry(state.particle.name, state.width)
    branchings: dict[tuple[int, ...], Sequence[Branching]] = {(state.pdg_code,): state.branchings for state in states}
    lines = [f"# {_one_line(line)}" for line in heading]
    in_order = sorted(entries, key=lambda address: (address.block == DECAY, address))
    for block, addresses in groupby(in_order, key=lambda address: address.block):
        lines += [] if block == DECAY else [f"BLOCK {block}"]
        for address in addresses:
            name, value = entries[address]
            indices = " ".join(f"{index:>3}" for index in address.indices)
            lines.append(f"{DECAY if block == DECAY else ' '} {indices} {_number(value)} # {_one_line(name)}")
            for ratio, products in branchings.get(address.indices, ()) if block == DECAY else ():
                lines.append(f"   {_number(ratio)} {len(products)} {' '.join(map(str, products))} # branching ratio")
    for state in states:
        lines += _quantum_numbers(state)
    for sqrt_s, products, sigma in cross_sections:
        lines.append(f"XSECTION {sqrt_s:.2E} {_PROTON} {_PROTON} {len(products)} {' '.join(map(str, products))}")
        # The six numbers would name the scales, the orders and the partons. No one order describes a rate with K.
        lines.append(f"  0 0 0 0 0 0 {sigma:.8E} sebsf {__version__}")
    return "\n".join(lines) + "\n"


def _quantum_numbers(state: State) -> Iterator[str]:
    """Yield the lines of a particle's QNUMBERS block. Each ends in a comment, without which SModelS drops the block."""
    particle = state.particle
    yield f"BLOCK QNUMBERS {state.pdg_code} # {particle.name}"
    yield f"  1 {round(3 * particle.charge)} # 3 times the charge"
    yield f"  2 {particle.two_spin + 1} # 2S+1"
    yield f"  3 {particle.colour} # colour"
    yield f"  4 {int(particle.name != particle.antiname)} # 1 if the antiparticle is distinct"


def _number(value: float | None) -> str:
    return "Auto" if value is None else f"{value: .14e}"


def _one_line(text: str) -> str:
    return " ".join(text.split())

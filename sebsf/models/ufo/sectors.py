"""Find the dark sector of a UFO model from the Z₂ symmetries of its vertices, since a UFO does not mark it.

A Z₂ parity makes each species even or odd, such that all Standard Model particles and all vertices are even. These
conditions are linear equations mod 2. The code calls a species protected if it is odd under some solution: the lightest
such species cannot decay. Only vertices with a nonzero coupling at the given point count.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.cards import SWITCHED_OFF
from sebsf.models.theory import Particle
from sebsf.qcd.colour import is_coloured

_MOST_LISTED = 12
Legs = tuple[str, ...]  # Here each leg is the name of a species, which stands for the antiparticle too.


class Sectors(NamedTuple):
    """The Z₂-odd particles of a UFO model: those of the dark sector, and those of any other stable sector."""

    dark: frozenset[str]
    apart: frozenset[str]  # These belong to another stable sector, and are left out.


def sectors(vertices: Collection[Legs], new: Mapping[str, Particle], dark_matter: str | None) -> Sectors:
    """Find which of a UFO model's non-Standard-Model particles, `new`, are Z₂-odd and so form the dark sector.

    If the vertices have several independent Z₂ symmetries, `dark_matter` must name a particle. The dark sector is then
    that particle and the odd ones that it can turn into. The remaining odd particles are returned separately.
    """
    in_a_vertex = {leg for legs in vertices for leg in legs}
    names = [name for name in new if name in in_a_vertex]
    if dark_matter and dark_matter not in names:
        raise InputError(
            f"dark_matter: {dark_matter} is switched off by its mass, or all of its couplings are 0. Set them."
        )
    solutions = _parities(vertices, names)
    protected = frozenset().union(*solutions)
    if dark_matter and dark_matter not in protected:
        raise InputError(f"dark_matter: no parity keeps {dark_matter} stable. Set the couplings of its decays to 0.")
    if not solutions:
        raise InputError(
            "no parity keeps a new particle stable, so there is no dark matter. Check the couplings."
            " If only the rounding of a card breaks it, name the `dark_matter` in a model file."
        )
    if len(solutions) == 1:
        return Sectors(protected, frozenset())
    if not dark_matter:
        neutral = [name for name in names if name in protected and _could_be_dark_matter(new[name])]
        raise InputError(
            f"{len(solutions)} parities keep {listed([name for name in names if name in protected])} stable."
            f" Switch off those that you do not need, with a card that gives them the mass {SWITCHED_OFF:g}, or"
            f" name one of {listed(neutral) or 'the neutral ones'} as `dark_matter` in a model file."
        )
    dark = _joined_to(dark_matter, vertices, protected)
    for legs in vertices:
        if sum(leg in dark for leg in legs) % 2:
            raise InputError(f"the vertex {' '.join(legs)} joins two stable sectors. Only one Z₂ is supported.")
    return Sectors(dark, protected - dark)


def odd_by_rounding(
    strong: Collection[Legs], faint: Collection[Legs], new: Sequence[str], dark_matter: str
) -> set[Legs]:
    """Return the vertices with tiny couplings (`faint`) that must be dropped to keep `dark_matter` stable.

    Such couplings arise when a parameter card gives a mixing angle like π/2 with only a few digits. The result is empty
    if the particle is stable anyway, or if it also decays through the vertices with couplings of ordinary size
    (`strong`).
    """
    if dark_matter in frozenset().union(*_parities([*strong, *faint], new)):
        return set()
    protected = frozenset().union(*_parities(strong, new))
    dark = _joined_to(dark_matter, strong, protected) if dark_matter in protected else frozenset()
    return {legs for legs in faint if sum(leg in dark for leg in legs) % 2}


def listed(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    """Join up to `most` names with commas, and count the rest, as in "a, b and 3 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _could_be_dark_matter(particle: Particle) -> bool:
    return not (particle.charge or is_coloured(particle.colour))


def _parities(vertices: Collection[Legs], names: Sequence[str]) -> list[frozenset[str]]:
    """Return a basis of the Z₂ symmetries of the vertices, each as the set of particles that are odd under it.

    This is Gaussian elimination mod 2. At first each particle in `names` has a parity of its own. A vertex that breaks
    some parities removes one of them, and replaces each of the others by its product with that one.
    """
    solutions = [frozenset([name]) for name in names]
    for legs in vertices:
        odd_legs = {leg for leg in legs if legs.count(leg) % 2}
        broken = [solution for solution in solutions if len(solution & odd_legs) % 2]
        if broken:
            solutions = [each ^ broken[0] if each in broken else each for each in solutions if each != broken[0]]
    return solutions


def _joined_to(first: str, vertices: Collection[Legs], protected: frozenset[str]) -> frozenset[str]:
    """Return the particle `first` and all Z₂-odd particles that a chain of vertices can turn it into.

    `protected` is the set of all particles that are odd under some Z₂ symmetry of the vertices.
    """
    ends = ([leg for leg in legs if leg in protected] for legs in vertices)
    links = [set(pair) for pair in ends if len(pair) == 2]
    reached = {first}
    while more := set().union(*(link for link in links if link & reached)) - reached:
        reached |= more
    return frozenset(reached)

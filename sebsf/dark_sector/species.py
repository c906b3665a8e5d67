"""Lists the species of the dark sector. A species is a dark particle together with its antiparticle.

Annihilation rates are stored for each unordered pair of species, under the index `pair_number`. With ⟨σ_ij v⟩ averaged
over particles and antiparticles, the number of annihilations per volume and time is ½ Σ_ij ⟨σ_ij v⟩ n_i n_j, summed
over ordered pairs.
"""

from functools import lru_cache
from typing import NamedTuple

from sebsf.amplitudes.decays import internal_states
from sebsf.amplitudes.diagrams import Rules
from sebsf.cosmology.populations import pair_number
from sebsf.models.theory import VECTOR
from sebsf.qcd import colour


class Species(NamedTuple):
    """A dark species: a particle together with its antiparticle, and their total number of internal states."""

    name: str
    particles: tuple[int, ...]  # The places in the model's table of the particle and of a distinct antiparticle.
    states: int  # g counts spin, colour and the antiparticle.
    is_coloured: bool


@lru_cache(maxsize=128)
def dark_species(rules: Rules) -> tuple[Species, ...]:
    """Return the dark species, each a particle with its antiparticle, in the order of the model's list of particles."""
    found = []
    for place in rules.dark:
        particle, members = rules.particles[place], tuple(sorted({place, rules.anti[place]}))
        if place == members[0]:
            states = len(members) * internal_states(particle)
            found.append(Species(particle.name, members, states, colour.is_coloured(particle.colour)))
    return tuple(found)


@lru_cache(maxsize=128)
def species_numbers(rules: Rules) -> dict[int, int]:
    """Map the index of each dark particle to the index of its species, which it shares with its antiparticle."""
    return {particle: number for number, species in enumerate(dark_species(rules)) for particle in species.particles}


def species_pair(rules: Rules, first: int, second: int) -> int:
    """Return the index of the pair of species that two dark particles belong to, under which their rates are stored.

    A species is a particle together with its antiparticle, so Y Y and Y Ȳ have the same index.
    """
    numbers = species_numbers(rules)
    return pair_number(numbers[first], numbers[second])


def combinations_of_members(rules: Rules, first: int, second: int) -> int:
    """Count the ordered pairs that can be formed from the two given dark particles' species, antiparticles included.

    For Y and Ȳ there are four: Y Y, Y Ȳ, Ȳ Y and Ȳ Ȳ. For a Majorana X and Y there are also four: X Y, X Ȳ, Y X and Ȳ
    X.
    """
    species, numbers = dark_species(rules), species_numbers(rules)
    orders = 1 if numbers[first] == numbers[second] else 2
    return orders * len(species[numbers[first]].particles) * len(species[numbers[second]].particles)


@lru_cache(maxsize=128)
def gauge_multiplets(rules: Rules) -> tuple[tuple[int, ...], ...]:
    """Group the dark species that turn into each other by absorbing a gauge boson, and return each group's indices.

    For example, the two members of an SU(2) doublet form one group, and a singlet is a group by itself.
    """
    numbers = species_numbers(rules)
    multiplets = {number: {number} for number in numbers.values()}
    bosons = [boson for boson in rules.visible if rules.particles[boson].two_spin == VECTOR]
    for particle, number in numbers.items():
        for boson in bosons:
            for other in numbers.keys() & rules.fusions(particle, boson):
                joined = multiplets[number] | multiplets[numbers[other]]
                multiplets |= dict.fromkeys(joined, joined)
    return tuple(sorted({tuple(sorted(multiplet)) for multiplet in multiplets.values()}))

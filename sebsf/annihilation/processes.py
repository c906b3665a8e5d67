"""Lists the 2 → 2 processes of a model, and gives their names and their combinatorial weights in ⟨σv⟩."""

from collections.abc import Iterable
from itertools import combinations_with_replacement

from sebsf.amplitudes.diagrams import NOTHING, Rules
from sebsf.amplitudes.families import Process, final_pairs, in_shared_order
from sebsf.dark_sector.radiative_channels import THREE_BODY
from sebsf.dark_sector.species import combinations_of_members


def processes(rules: Rules, initial: Iterable[int], final: Iterable[int], conjugates: bool = False) -> list[Process]:
    """List the 2 → 2 processes from any two of the `initial` particles to any two `final` ones that conserve charge.

    Of two initial pairs that are charge conjugates of each other, only the first is listed, unless `conjugates` is set.
    Pairs that are too heavy to take part in coannihilation are left out.
    """
    starts = [start for start in initial_pairs(rules, initial, conjugates) if rules.counts(*start)]
    return processes_from(rules, starts, final)


def initial_pairs(rules: Rules, particles: Iterable[int], conjugates: bool = False) -> list[tuple[int, int]]:
    """List the unordered pairs that can be formed from these particles.

    Of two pairs that are charge conjugates of each other, only one is listed, unless `conjugates` is set.
    """
    pairs = combinations_with_replacement(particles, 2)
    return [pair for pair in pairs if conjugates or pair <= rules.table.conjugate_pair(pair)]


def processes_from(rules: Rules, starts: Iterable[tuple[int, int]], final: Iterable[int]) -> list[Process]:
    """List the processes from each initial pair in `starts` to every pair of `final` particles with the same charge."""
    ends = list(combinations_with_replacement(final, 2))
    return [in_shared_order(rules, process) for start in starts for process in final_pairs(rules, start, ends)]


def pair_share(rules: Rules, process: Process) -> float:
    """Return the weight of a process in ⟨σ_ij v⟩, which is averaged over the particles and antiparticles of i and j.

    It is the fraction of all such pairs that are the process's initial pair or its charge conjugate. For example, of Y
    Y, Y Ȳ, Ȳ Y and Ȳ Ȳ, the pair Y Ȳ has the weight ½. So has Y Y, which stands for Ȳ Ȳ too.
    """
    a, b = sorted(process[:2])
    orders = 1 if a == b else 2
    conjugates = 1 if rules.table.conjugate_pair((a, b)) == (a, b) else 2
    return orders * conjugates / combinations_of_members(rules, a, b)


def channel_name(rules: Rules, process: Process) -> str:
    """Return the name of a process, such as "Yu Yu~ -> g g". Its charge conjugate has the same name."""
    if NOTHING in process:
        return f"{' '.join(rules.particles[leg].name for leg in process[:2])} -> {THREE_BODY}"
    a, b, c, d = (rules.particles[leg].name for leg in rules.table.representative(process))
    return f"{a} {b} -> {c} {d}"

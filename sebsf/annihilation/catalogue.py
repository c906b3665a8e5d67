"""Lists all annihilation processes of a model, grouped by initial state. The list serves for any masses and couplings.

Processes with the same external masses and spins form a *family*. A family's |M|² is split into *rows*, one for each
process, colour channel and order in λ and α_s. The rows are summed into *terms*, one for each pair of species and
order. Families whose initial particles have the same masses and colours contribute to the same terms.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.decays import internal_states
from sebsf.amplitudes.diagrams import Rules
from sebsf.amplitudes.families import Family, Process, families
from sebsf.amplitudes.spins import DIRECT, MIRROR, MOST_TOTAL_SPINS, forms_needed, total_spin_parts
from sebsf.annihilation.openings import NO_COLOUR_CHANNEL, ListedFamily, NamedChannel, Rows
from sebsf.annihilation.processes import channel_name, pair_share, processes
from sebsf.annihilation.sommerfeld import Weights, manual_weights
from sebsf.dark_sector.species import dark_species, species_pair
from sebsf.dark_sector.thresholds import BindingState, can_bind
from sebsf.errors import InputError
from sebsf.qcd import colour


class Treatment(NamedTuple):
    """Says which annihilations get the s-wave Sommerfeld factor with fixed colour weights, and which are omitted.

    The fixed weights are those of the code SE+BSF4DM (arXiv:2512.02155) or the user's. A process is omitted if the user
    supplies its cross section. Of the equivalent ways to write a process, the one that `Table.representative` returns
    is used.
    """

    s_wave: bool = False  # Whether every channel gets the s-wave Sommerfeld factor with SE+BSF4DM's colour weights.
    weights: tuple[tuple[Process, Weights], ...] = ()  # These channels get it with the user's colour weights.
    replaced: frozenset[Process] = frozenset()  # These are left out of the rates.


class Term(NamedTuple):
    """The label of one term of the cross section ⟨σ_ij v⟩: the pair of species i and j, and the powers of λ and g_s."""

    pair: int  # of species
    lam_power: int
    gs_power: int  # of √α_s
    is_like_sign: bool  # Whether it is of Y Y or Ȳ Ȳ, for a particle Y that is not its own antiparticle.


class InitialState:
    """All annihilation processes whose initial particles have the same masses and colour dimensions.

    They share their Sommerfeld factors and their thermal averaging. `members` lists them in families, which are sets of
    processes with the same external masses and spins.
    """

    def __init__(self, rules: Rules, members: list[Family], treatment: Treatment) -> None:
        self._rules, self._treatment = rules, treatment
        self.legs = members[0].legs[:2]
        coloured = [colour.is_coloured(rules.particles[leg].colour) for leg in self.legs]
        self.has_potential, self.is_colourless = all(coloured), not any(coloured)
        pairs = dict.fromkeys(self._colours(family.legs) for family in members if self.has_potential)
        self._colour_channels = list(dict.fromkeys(each for pair in pairs for each in colour.channels(*pair)))
        self.strengths = np.array([channel.strength for channel in self._colour_channels])
        named = [self._named_channels(family) for family in members]
        shares = [_shares(family, channels) for family, channels in zip(members, named, strict=True)]
        self.terms = sorted({term for by_row in shares for row in by_row for term in row})
        self.pairs, self.lam_powers, gs_powers, like_sign = np.array(self.terms, dtype=np.int64).reshape(-1, 4).T.copy()
        self.alpha_powers, self.like_sign_terms = gs_powers / 2, np.flatnonzero(like_sign)
        self.highest_lam_power = max((term.lam_power for term in self.terms), default=0)
        self.binding_states = sorted({state for family in members for _, state in self._binding_states(family)})
        # So many of the forms of |M|² in `amplitudes.spins` are needed.
        self.forms = [self._forms(family) for family in members]
        self.families = [self._listed(*parts) for parts in zip(members, named, shares, strict=True)]
        self.rows_of = lru_cache(maxsize=256)(partial(Rows, self.families))  # It takes places among the families.

    def check_weights_exist(self) -> None:
        """Raise `InputError` if fixed colour weights are asked for, and an initial particle is no colour triplet.

        These are the weights of the colour channels in the Sommerfeld factor of the code SE+BSF4DM. They exist only for
        triplets and antitriplets.
        """
        for particle in (self._rules.particles[leg] for leg in self.legs):
            if self._treatment.s_wave and not colour.is_triplet(particle.colour):
                raise InputError(
                    "prescription: sebsf4dm takes the Sommerfeld effect with the colour weights of the SE+BSF4DM paper."
                    f" These exist only for colour triplets, and {particle.name} is not one. Use the prescription"
                    " standard, or switch sommerfeld off."
                )

    def _colours(self, process: Process) -> tuple[int, int]:
        return self._rules.particles[process[0]].colour, self._rules.particles[process[1]].colour

    def _two_spins(self, process: Process) -> tuple[int, int]:
        return self._rules.particles[process[0]].two_spin, self._rules.particles[process[1]].two_spin

    def _named_channels(self, family: Family) -> list[NamedChannel]:
        rules, found = self._rules, []
        for channel, alike in enumerate(family.channels):
            for process in alike:
                a, b = process[:2]
                share = pair_share(rules, process) / internal_states(rules.particles[a])
                share /= internal_states(rules.particles[b])
                if rules.table.representative(process) not in self._treatment.replaced:
                    name, is_like_sign = channel_name(rules, process), a == b != rules.anti[a]
                    found.append(NamedChannel(name, channel, species_pair(rules, a, b), share, is_like_sign))
        return found

    def _listed(self, family: Family, named: list[NamedChannel], shares: list[dict[Term, float]]) -> ListedFamily:
        places = {channel: place for place, channel in enumerate(self._colour_channels)}
        colour_channels = [NO_COLOUR_CHANNEL if row.colour is None else places[row.colour] for row in family.rows]
        s_wave_weights = np.zeros((len(family.rows), len(places)))
        for place, row in enumerate(family.rows):
            process = family.channels[row.channel][0]
            if weights := _s_wave_weights(self._rules, process, self._treatment):
                s_wave_weights[place, [places[each] for each in colour.channels(*self._colours(process))]] = weights
        spin_parts = np.zeros((MOST_TOTAL_SPINS, max(self.forms)))
        if can_bind(*self._colours(family.legs)):
            parts = total_spin_parts(*self._two_spins(family.legs))
            spin_parts[: len(parts), : parts.shape[1]] = parts
        binding_counts = np.zeros((len(family.rows), len(self.binding_states)))
        for place, state in self._binding_states(family):
            binding_counts[place, self.binding_states.index(state)] += 1
        return ListedFamily(
            family=family,
            colour_channels=colour_channels,
            s_wave_weights=s_wave_weights,
            term_shares=[{self.terms.index(term): share for term, share in row.items()} for row in shares],
            named_channels=named,
            binding_counts=binding_counts,
            spin_parts=spin_parts,
        )

    def _forms(self, family: Family) -> int:
        """Return how many different spin sums of the squared amplitude must be computed for this set of processes.

        If an initial particle is colourless, Σ |M|² itself is enough. The Sommerfeld effect needs a second sum, to
        split it into even and odd partial waves. A pair that binds may need more, to split it by total spin.
        `amplitudes/spins.py` defines the sums.
        """
        if can_bind(*self._colours(family.legs)):
            return forms_needed(*self._two_spins(family.legs))
        return (MIRROR if self.has_potential else DIRECT) + 1

    def _binding_states(self, family: Family) -> Iterator[tuple[int, BindingState]]:
        """Yield the terms of |M|² that contribute to the decay width of a bound state of the initial pair.

        For the set of processes `family`, |M|² has one term for each process, colour channel and order in the
        couplings. Those with an attractive colour channel are yielded, each as its index in `family.rows` and a label
        with the two particles, the channel and the order. A term that several processes with equal amplitudes share is
        yielded once for each of them.
        """
        if can_bind(*self._colours(family.legs)):
            for place, row in enumerate(family.rows):
                if row.colour and row.colour.strength > 0:
                    for a, b, _, _ in family.channels[row.channel]:
                        yield place, BindingState((min(a, b), max(a, b)), row.colour, row.lam_power, row.gs_power)


Catalogue = tuple[InitialState, ...]


@lru_cache(maxsize=128)
def annihilations(rules: Rules, treatment: Treatment) -> Catalogue:
    """List all annihilations of two dark particles into two particles outside the dark sector, by initial state."""
    return _catalogue(rules, processes(rules, rules.dark, rules.visible), treatment)


@lru_cache(maxsize=256)
def pair_conversions(rules: Rules, sources: tuple[tuple[int, ...], ...], products: tuple[int, ...]) -> Catalogue:
    """List the processes that turn two dark particles into two other dark particles, such as Y Ȳ → X X.

    Both initial particles belong to the same one of the groups of species in `sources`. Both final particles belong to
    the species `products`.
    """

    def particles(group: tuple[int, ...]) -> list[int]:
        return sorted(particle for number in group for particle in dark_species(rules)[number].particles)

    listed = [process for group in sources for process in processes(rules, particles(group), particles(products))]
    return _catalogue(rules, listed, Treatment())


def _catalogue(rules: Rules, listed: Iterable[Process], treatment: Treatment) -> Catalogue:
    by_initial_state: dict[tuple, list[Family]] = {}
    for family in families(rules, listed, tag=lambda process: _s_wave_weights(rules, process, treatment)):
        key = tuple((rules.mass_twins[leg], colour.dimension(rules.particles[leg].colour)) for leg in family.legs[:2])
        by_initial_state.setdefault(key, []).append(family)
    return tuple(InitialState(rules, members, treatment) for members in by_initial_state.values())


def _s_wave_weights(rules: Rules, process: Process, treatment: Treatment) -> Weights:
    """Return the fixed colour weights c_R, if the process's Sommerfeld effect is to be approximated with them.

    The approximation is σv = σv(v → 0) Σ_R c_R S₀(R), where S₀ is the s-wave Sommerfeld factor in the colour channel R.
    The weights are the user's or those of the code SE+BSF4DM. The result is empty if the process gets the exact colour
    decomposition instead.
    """
    legs = [rules.particles[leg] for leg in process]
    if weights := dict(treatment.weights).get(rules.table.representative(process)):
        return weights
    are_triplets = all(colour.is_triplet(leg.colour) for leg in legs[:2])
    return manual_weights(legs) if treatment.s_wave and are_triplets else ()


def _shares(family: Family, named_channels: list[NamedChannel]) -> list[dict[Term, float]]:
    """Return the weights with which the squared amplitudes of a set of processes enter the cross sections ⟨σ_ij v⟩.

    |M|² is split into parts, `family.rows`, by process, colour channel and order in the couplings. The result has one
    dictionary for each part. Its keys name the dark species i and j and the order, and its values are the weights. The
    weights average over the initial spins and colours, and over the particles and antiparticles of i and j.
    """
    by_row: list[dict[Term, float]] = [{} for _ in family.rows]
    for row, shares in zip(family.rows, by_row, strict=True):
        for named in named_channels:
            if named.channel == row.channel:
                term = Term(named.pair, row.lam_power, row.gs_power, named.is_like_sign)
                shares[term] = shares.get(term, 0.0) + named.share
    return by_row

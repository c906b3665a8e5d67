"""The model that a UFO folder defines, which gives masses, widths and couplings at each parameter point."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from sebsf.errors import InputError, suggestion
from sebsf.models.card_use import WITHIN_REACH, CardUse, ModelMass, check_same_particles, is_standard
from sebsf.models.cards import DECAY, NO_CARD, SWITCHED_OFF, Address, Card, Entry, read_card
from sebsf.models.imported.checks import check_couplings, check_mass_and_width, check_ties, checked_dark_matter
from sebsf.models.imported.ties import M_Y, is_tie, tied_to, tied_value
from sebsf.models.theory import DELTA, LAM, M_X, Model, Number, Particle, Table, Theory
from sebsf.models.ufo.content import MassiveField, Selection, read_content, select, size_of
from sebsf.models.ufo.description import description
from sebsf.models.ufo.files import Sources, read_sources
from sebsf.models.ufo.inputs import (
    card_values,
    check_sets_something,
    check_whole_spectrum,
    is_left_out_if_zero,
    merged_names,
    mixing_matrices,
    spread,
)
from sebsf.models.ufo.parameters import STRONG, external_parameters
from sebsf.models.ufo.particles import every_pdg_code
from sebsf.models.ufo.sectors import listed
from sebsf.models.ufo.slha1 import translated
from sebsf.reading.documents import located
from sebsf.reading.numbers import kind_of, number

DEFAULT_RESTRICTION = "restrict_default.dat"
# `table` and `describe` use these values if the model's parameters follow m_X, δ or λ.
_EXAMPLE_POINT = {M_X: 1000.0, DELTA: 0.1, LAM: 1.0}


class UfoSetting(NamedTuple):
    """The inputs from which a UFO model is built: its files, its parameter cards, and the user's YAML model file.

    The model file may set `parameters`, to numbers or formulas, and may name the `dark_matter` particle.
    """

    sources: Sources
    default_restriction: Card  # MadGraph reads it unless another restriction is chosen.
    card: Card = NO_CARD
    parameters: Mapping[str, Any] = {}  # These are the model file's numbers and ties, as text.
    dark_matter: str | None = None


def ufo_setting(folder: Path, is_restricted: bool = True) -> UfoSetting:
    """Read a UFO folder, and return the inputs from which its model is built, as a `UfoSetting`.

    These are the texts of its Python files and, if `is_restricted`, its default MadGraph restriction card
    restrict_default.dat, where there is one.
    """
    default = folder / DEFAULT_RESTRICTION
    return UfoSetting(read_sources(folder), read_card(default) if is_restricted and default.is_file() else NO_CARD)


class UfoModel(Model):
    """A particle-physics model that is read from a folder in the UFO (Universal FeynRules Output) format.

    Which of its particles form the dark sector is decided anew at each parameter point.

    Attributes
    ----------
    parameters : dict
        The external parameters that you can set, with their defaults.

    Examples
    --------
    >>> import sebsf
    >>> sebsf.load_model("my_ufo_folder").parameters["MXm"]
    800.0
    """

    def __init__(self, name: str, setting: UfoSetting) -> None:
        self.name, self._setting = name, setting
        externals = {key: each for key, each in external_parameters(setting.sources).items() if key not in STRONG}
        self.addresses = {key: address for key, (address, _) in externals.items()}
        self._defaults = {key: default for key, (_, default) in externals.items()}
        self._card, self._translated_from = translated(setting.card, set(self.addresses.values()))
        card = _whole_card(setting.default_restriction, self._card)
        self._merged = merged_names(card, self.addresses)
        numbers, self.ties = self._numbers_and_ties(setting.parameters)
        from_card = card_values(card, self.addresses)
        given = from_card | numbers  # The UFO has the defaults of the others.
        self._totals = sorted(key for key in from_card if self.addresses[key].block == DECAY)
        self._mixings = mixing_matrices(self.addresses)
        self._automatic = [key for key, address in self.addresses.items() if address in card.automatic]
        defaults = self._defaults | given
        self.parameters = {key: value for key, value in defaults.items() if key not in self.ties}
        self.content = read_content(setting.sources, tuple(sorted(self.ties.items())))
        needed = {key: address for key, address in self.addresses.items() if key in self.content.needed}
        check_whole_spectrum(self._card, needed, self._defaults)
        self._arithmetic = self.content.arithmetic.bound(given, library=lambda *_: math.nan)
        self.pdg_codes = {key: each.field.pdg_code for key, each in self.content.fields.items()}
        self.polynomial_in_lam = self.content.polynomial_in_lam
        tied = set().union(*map(tied_to, self.ties.values()))
        self.coordinates = frozenset(tied - {M_Y} | ({M_X, DELTA} if tied & {M_Y, DELTA} else set()))
        self._dark_matter = self._known_particle(setting.dark_matter)
        chosen = (sorted(given.items()), sorted(self.ties.items()), sorted(self._merged.items()))
        widths = (self._totals, self._automatic)
        self.digest = hashlib.sha256(
            repr((self.content.digest, chosen, widths, self._dark_matter)).encode()
        ).hexdigest()

    def _numbers_and_ties(self, written: Mapping[str, Any]) -> tuple[dict[str, Number], dict[str, str]]:
        for key, text in written.items():
            with located(f"parameters: {key[:40]}"):
                if key in STRONG:
                    raise InputError("the strong coupling runs, and cannot be set. Remove it.")
                if key not in self.addresses:
                    raise InputError(f"the UFO has no such external parameter. {suggestion(key, self.addresses)}")
                if not isinstance(text, str):
                    raise InputError(f"it needs a number, m_X, m_Y or lambda, not {kind_of(text)}.")
        written = spread(written, self._merged)
        ties = {key: text for key, text in written.items() if is_tie(text)}
        numbers = {key: number(text, f"parameters: {key}", "GeV") for key, text in written.items() if key not in ties}
        return numbers, ties

    def _known_particle(self, name: str | None) -> str | None:
        new = [key for key, each in self.content.fields.items() if not each.field.is_standard]
        if name is not None and name not in new:
            raise InputError(f"dark_matter: the UFO has no new particle '{name[:40]}'. {suggestion(name, new)}")
        return name

    def with_card(self, card: Card) -> "UfoModel":
        """Return a copy of a UFO model with the parameter card `card` applied, overriding any earlier card's values."""
        codes = set(map(abs, self.pdg_codes.values()))
        check_same_particles(card, codes, unphysical=every_pdg_code(self._setting.sources) - codes)
        check_sets_something(card, self.addresses)
        return UfoModel(self.name, self._setting._replace(card=self._setting.card.then(card)))

    def card_use(self) -> CardUse | None:
        """Return which entries of the user's parameter card a UFO model uses, and which inputs keep their defaults.

        The widths of dark particles count as unused, since sebsf computes them. A model without a card returns None.
        """
        if not self._card:
            return None
        nodes, overridden = self._nodes(_EXAMPLE_POINT), {*self._setting.parameters, *self._card.variables}
        masses, dark_widths = {}, set()
        for particle in self.table.particles:
            each = self.content.fields[particle.name]
            mass = abs(each.mass.weight * nodes[each.mass.node])
            masses[abs(each.field.pdg_code)] = ModelMass(
                each.mass_name, mass, particle.dark, each.mass_name in overridden
            )
            dark_widths |= {each.width_name} if particle.dark else set()
        needed = (self.content.needed & self.addresses.keys()) - dark_widths
        is_set = {*card_values(self._card, self.addresses), *spread(dict.fromkeys(overridden), self._merged)}
        use = CardUse(
            card=self._setting.card,
            read=frozenset({self.addresses[key] for key in needed} | self._translated_from),
            needed=needed,
            defaults={key: value for key, value in self.parameters.items() if key in needed and key not in is_set},
            safe_defaults=frozenset(
                key
                for key, address in self.addresses.items()
                if is_standard(address) or is_left_out_if_zero(address, self._defaults[key])
            ),
            codes=every_pdg_code(self._setting.sources),
            masses=masses,
            has_ties=bool(self.coordinates - {LAM}),
        )
        return use._replace(warnings=dict(self._stale_widths(use)))

    def _stale_widths(self, use: CardUse) -> Iterator[tuple[str, str]]:
        """Yield a warning for each new particle whose mass was changed while its width keeps the UFO model's default.

        Only particles lighter than 3 m_X count, since their width matters for resonant annihilation. Each item is the
        name of the width parameter and the text of the warning.
        """
        for particle in self.table.particles:
            each = self.content.fields[particle.name]
            mass, width, code = each.mass_name, each.width_name, abs(each.field.pdg_code)
            is_moved = mass in self.parameters and self.parameters[mass] != self._defaults[mass]
            is_near = use.masses[code].value < WITHIN_REACH * use.m_X
            if is_moved and is_near and use.defaults.get(width) and not each.field.is_standard:
                problem = f"{mass} has changed, but the width {width} keeps its default of {use.defaults[width]:g} GeV"
                advice = f"Add 'DECAY {code} Auto' to have it computed."
                yield width, f"{use.card.name}: {problem}, which matters near that resonance. {advice}"

    @cached_property
    def table(self) -> Table:  # type: ignore[override]
        """Return the particles and vertices of the UFO model at its default parameters.

        If the defaults give no valid model, the result has no vertices, and marks every new particle as dark, since any
        of them may be dark at another point.
        """
        try:
            return self._selection(self._nodes(_EXAMPLE_POINT), {}).table
        except InputError:
            fields = [each.field for each in self.content.fields.values()]
            return Table(tuple(field.particle._replace(dark=not field.is_standard) for field in fields), ())

    def theory(self, values: Mapping[str, Number]) -> Theory:
        """Return the UFO model's masses, widths and couplings at the parameter point `values`, with its dark sector."""
        values = spread(values, self._merged)
        nodes = self._nodes(values)
        table, rules, _ = self._selection(nodes, values)
        fields = [self.content.fields[particle.name] for particle in table.particles]
        masses = [each.mass.weight * nodes[each.mass.node] for each in fields]
        widths = [each.width.weight * nodes[each.width.node] for each in fields]
        for particle, each, mass, width in zip(table.particles, fields, masses, widths, strict=True):
            check_mass_and_width(particle, mass, width, each.field.where)
        couplings = tuple([complex(rule.coupling.weight * nodes[rule.coupling.node]) for rule in rules])
        check_couplings(couplings, [rule.where for rule in rules])
        # The decays of dark particles follow from the vertices, whatever a card says.
        widths = [0.0 if particle.dark else width for particle, width in zip(table.particles, widths, strict=True)]
        theory = Theory(table, tuple(map(abs, masses)), tuple(widths), couplings)
        if term := self.content.inverse_alpha:
            inverse_alpha = term.weight * nodes[term.node]
            if isinstance(inverse_alpha, complex) or not inverse_alpha > 0:
                raise InputError(f"aEWM1 must be positive, not {inverse_alpha:g}.")
            theory = theory._replace(alpha_em=1 / inverse_alpha)
        self._check_dark_masses(theory, [each.mass_name for each in fields], values)
        return theory

    def mass_name(self, particle: str) -> str:
        """Return the name of the UFO parameter that holds the mass of a particle, such as "MXs"."""
        return self.content.fields[particle].mass_name

    def card_entries(self, values: Mapping[str, Number]) -> dict[Address, Entry]:
        """Return the values of a UFO model's external parameters, by SLHA block and indices, to write a parameter card.

        `values` gives the parameter point. If the model has further stable particles, kept stable by another Z₂
        symmetry than the dark matter's, the particles odd under that symmetry get the mass 10⁹ GeV. That removes them
        from the model.
        """
        values, externals = spread(values, self._merged), external_parameters(self._setting.sources)
        numbers = {key: default for key, (_, default) in externals.items()} | {**self.parameters, **values}
        numbers |= {key: tied_value(text, self._with_m_Y(values)) for key, text in self.ties.items()}
        table, _, sectors = self._selection(self._nodes(values), values)
        in_use = {self.content.fields[particle.name].mass_name for particle in table.particles}
        numbers |= dict.fromkeys({self.content.fields[name].mass_name for name in sectors.apart} - in_use, SWITCHED_OFF)
        entries = {}
        for key, (address, _) in externals.items():
            if numbers[key].imag:
                raise InputError(f"a card holds real numbers, but {key} = {numbers[key]:g}.")
            entries[address] = Entry(key, None if key in self._automatic and not numbers[key] else numbers[key].real)
        return entries

    def _with_m_Y(self, values: Mapping[str, Number]) -> dict[str, Number]:
        return {**values, M_Y: values.get(M_X, 0.0).real * (1 + values.get(DELTA, 0.0).real)}

    def _nodes(self, values: Mapping[str, Number]) -> list[Any]:
        return self._arithmetic.values(self._with_m_Y(values))

    def _selection(self, nodes: list[Any], values: Mapping[str, Number]) -> Selection:
        def is_switched_off(each: MassiveField) -> bool:
            is_free = not each.field.is_standard and each.mass_name not in self.ties
            return is_free and abs(each.mass.weight * nodes[each.mass.node]) >= SWITCHED_OFF

        def with_decays(each: MassiveField) -> Particle:
            """Return a UFO particle, marked with which of its two-body decays sebsf must compute for its width.

            If its width parameter is `Auto` or 0, all are computed. If a parameter card gives a nonzero width, that is
            taken as the total, and none are computed. If the width keeps the UFO's default, only decays into the dark
            sector are computed, and added to it.
            """
            if each.width.weight and not nodes[each.width.node]:
                is_automatic = each.width_name in self._automatic
                return each.field.particle._replace(computed_decays="all" if is_automatic else "thermal")
            return each.field.particle._replace(computed_decays="none" if each.width_name in self._totals else "dark")

        self._check_mixings(values)
        particles = tuple(with_decays(each) for each in self.content.fields.values() if not is_switched_off(each))
        sizes = bytes([size_of(rule.coupling.weight * nodes[rule.coupling.node]) for rule in self.content.rules])
        return select(self.content, particles, sizes, self._dark_matter)

    def _check_mixings(self, values: Mapping[str, Number]) -> None:
        """Raise `InputError` if all elements of a mixing matrix are 0, which would silently remove vertices.

        In UFO models from SARAH, the mixing matrices are 0 until a card sets them.
        """
        zero = [
            block
            for block, names in self._mixings.items()
            if not any(name in self.ties or values.get(name, self.parameters[name]) for name in names)
        ]
        if zero:
            raise InputError(f"these mixing matrices are 0: {listed(zero)}. Give a card with the model's spectrum.")

    def _check_dark_masses(self, theory: Theory, mass_names: list[str], values: Mapping[str, Number]) -> None:
        """Raise `InputError` if the masses computed from a UFO model contradict what the user has asked for.

        The particle named as dark matter must be the lightest dark one. The masses must also agree with the requested
        m_X and relative mass splitting δ = (m_Y − m_X)/m_X, where the model takes these as inputs.
        """
        particles, masses = theory.table.particles, theory.masses
        X = checked_dark_matter(particles, masses, mass_names)
        lightest = f"the lightest dark particle is {particles[X].name}, with {masses[X]:g} GeV"
        if self._dark_matter and masses[theory.table.index[self._dark_matter]] > masses[X]:
            raise InputError(f"dark_matter is {self._dark_matter}, but {lightest}. Raise {mass_names[X]}.")
        follows_delta = {key for key, text in self.ties.items() if tied_to(text) & {M_Y, DELTA}}
        m_X = values[M_X].real if M_X in self.coordinates else None
        m_Y = self._with_m_Y(values)[M_Y].real if {M_X, DELTA} <= self.coordinates else None
        check_ties(
            particles,
            masses,
            mass_names,
            m_X,
            m_Y,
            [name in follows_delta or name not in self.addresses for name in mass_names],
        )
        absent = {each.mass_name for each in self.content.fields.values()} - set(mass_names)
        if follows_delta and follows_delta <= absent:
            raise InputError(
                f"delta moves {min(follows_delta)}, but no coupling joins that state to X. Check which masses"
                " the model file's `parameters` give in terms of m_Y or delta."
            )

    def describe(self) -> str:
        """Return the summary of a UFO model that the command `sebsf models` prints.

        It lists the dark sector at the default parameters, the particles that the calculation leaves out, and the
        parameters.
        """
        try:
            selection: Selection | str = self._selection(self._nodes(_EXAMPLE_POINT), {})
        except InputError as error:
            selection = str(error)
        return description(self.content, selection, self.parameters, self.ties, self._merged)


def _whole_card(default: Card, card: Card) -> Card:
    """Merge a UFO's default restriction card with the user's parameter card, whose values take precedence.

    As in MadGraph, parameters with equal values in a restriction card are treated as one parameter. They become
    independent again if the user's card sets two or more of them. If the user's card is itself a restriction card, it
    is used alone.
    """
    if card.restricts:
        return card
    merged = tuple(group for group in default.merged if sum(address in card.entries for address in group) < 2)
    return replace(default, merged=merged).then(card)

"""The model that a folder of CalcHEP files defines, which gives masses, widths and couplings at each point."""

import cmath
import copy
import hashlib
import math
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from sebsf.errors import InputError, suggestion
from sebsf.models.calchep import library, spectrum
from sebsf.models.calchep.files import read_files
from sebsf.models.calchep.gaps import check_nothing_is_missing, entries_asked_for
from sebsf.models.calchep.parsing import parsed_files
from sebsf.models.calchep.particles import NO_MASS, Field, ParticleColumns
from sebsf.models.calchep.variables import SCALE, STRONG
from sebsf.models.card_use import CardUse, ModelMass, check_imaginary_parts, check_same_particles
from sebsf.models.cards import MASS, NO_CARD, Card
from sebsf.models.imported.arithmetic import Term
from sebsf.models.imported.checks import check_couplings, check_mass_and_width, check_ties, checked_dark_matter
from sebsf.models.imported.ties import M_Y
from sebsf.models.theory import DELTA, LAM, M_X, VECTOR, Model, Number, Theory
from sebsf.reading.numbers import kind_of


class CalchepModel(Model):
    """A model that is read from a folder of CalcHEP files.

    A parameter takes its value from `settings`, which are a model file's `parameters`. If it is not there, it takes
    that of a card, and otherwise that of the CalcHEP files.

    Attributes
    ----------
    parameters : dict
        The variables that you can set, with their defaults.

    Examples
    --------
    >>> import sebsf
    >>> sebsf.load_model("my_calchep_folder").parameters["MX"]
    500.0
    """

    def __init__(self, name: str, folder: Path, settings: Mapping[str, Any]) -> None:
        for key, value in settings.items():
            if not isinstance(value, str):
                raise InputError(f"parameters: {key} needs a number, m_X, m_Y or lambda, not {kind_of(value)}.")
        files = read_files(folder)
        self._parsed = parsed = parsed_files(files, tuple(sorted(settings.items())))
        variables, arithmetic = parsed.variables, parsed.variables.algebra.arithmetic
        self.name, self.table, self.polynomial_in_lam = name, parsed.table, variables.lam_is_symbol
        self.describes_conversion = parsed.describes_conversion
        self.pdg_codes = {field.particle.name: field.pdg_code for field in parsed.fields if field.pdg_code}
        # A card cannot set these.
        self._ignored = frozenset({STRONG, *settings, *([SCALE] if variables.scale_runs else [])})
        self._needed_nodes = arithmetic.sources(parsed.numbers)
        self._needed = used = frozenset(key for key, node in arithmetic.inputs.items() if node in self._needed_nodes)
        self._sources = spectrum.variable_sources(parsed.fields, (used & variables.defaults.keys()) - self._ignored)
        coordinates = {
            M_X: not used.isdisjoint({M_X, M_Y, DELTA}),
            DELTA: not used.isdisjoint({M_Y, DELTA}),
            LAM: LAM in used or any(vertex.lam_power for vertex in self.table.vertices),
        }
        self.coordinates = frozenset(key for key, is_used in coordinates.items() if is_used)
        self._runs = variables.scale_runs and SCALE in used
        splitting = {arithmetic.inputs[key] for key in used & {M_Y, DELTA}}
        self._follows_delta = [bool(splitting and splitting & arithmetic.sources([mass])) for mass in parsed.masses]
        ties = sorted((key, text.replace(" ", "")) for key, text in variables.ties.items())
        rows = [[row.fields for row in table] for table in (files.constraints, files.particles, files.vertices)]
        self._content = repr((rows, sorted(variables.defaults.items()), ties, self._runs))
        self.addresses = {name: entries[0] for name, entries in self._sources.items() if entries}
        self._read(NO_CARD)

    def with_card(self, card: Card) -> "CalchepModel":
        """Return a copy of this model in which the values of `card` override those of any earlier parameter card."""
        self._check_card(card)
        model = copy.copy(self)
        model._read(self._card.then(card))
        return model

    def _check_card(self, card: Card) -> None:
        """Raise `InputError` if a parameter card holds values that this CalcHEP model would silently ignore.

        These are an unknown variable, a quantity that the model computes itself, SLHA blocks for a model that reads
        none, and masses of new particles that all belong to another model.
        """
        variables = self._parsed.variables
        for name in card.variables:
            if name not in variables:
                hint = suggestion(name, variables.defaults)
                raise InputError(f"card: {card.name} sets {name[:40]}, which is no variable of {self.name}. {hint}")
            if name in variables.constraints and variables.is_read(name) and name not in variables.replaceable:
                raise InputError(f"card: {card.name} sets {name}, which {self.name} computes. Remove it from the card.")
        if card.blocks and not variables.card_reads:
            raise InputError(
                f"card: {self.name} reads no SLHA block, so {card.name} would set nothing."
                " Give its variables under `parameters`, or as a data.par."
            )
        check_same_particles(card, self._pdg_numbers())

    def _pdg_numbers(self) -> frozenset[int]:
        """Return the unsigned PDG codes of a CalcHEP model's particles and of masses it reads from a parameter card."""
        asked = entries_asked_for(self._parsed, self._arithmetic.values({}), self._parsed.variables.card_reads)
        masses = [index for address, _ in asked if address.block == MASS for index in address.indices]
        return frozenset(map(abs, [*self.pdg_codes.values(), *masses]))

    def _read(self, card: Card) -> None:
        """Take a CalcHEP model's default parameter values from a parameter card, such as an SLHA file.

        The hash that identifies the model is updated, so that it reflects the card's values.
        """
        variables = self._parsed.variables
        from_card, taken = spectrum.variable_values(card, self._sources)
        given = {name: value for name, value in from_card.items() if name not in self._ignored}
        self._card, self._is_set = card, frozenset({*self._ignored, *given})
        self._arithmetic = variables.algebra.arithmetic.bound(given, partial(library.call, card))
        nodes = self._arithmetic.values({})
        self._entries = taken | {address for address, _ in entries_asked_for(self._parsed, nodes, self._needed_nodes)}
        check_imaginary_parts(card, self._entries)
        self.parameters = {name: given.get(name, default) for name, default in variables.defaults.items()}
        self.parameters |= {name: term.weight * nodes[term.node] for name, term in variables.replaceable.items()}
        if self._runs:  # It then has no one value.
            self.parameters[SCALE] = math.nan
        self.digest = hashlib.sha256(repr((self._content, card.digest, sorted(given.items()))).encode()).hexdigest()

    def card_use(self) -> CardUse | None:
        """Return which entries of its parameter card the model uses, and which inputs keep their defaults.

        A model without a card returns None.
        """
        if not self._card:
            return None
        fields, variables = self._parsed.fields, self._parsed.variables.defaults
        defaults = {name: value for name, value in variables.items() if name in self._needed - self._is_set}
        nodes = self._arithmetic.values({})
        overridden = {*self._ignored, *self._card.variables}
        masses = {
            abs(field.pdg_code): ModelMass(
                field.mass, abs(weight * nodes[node]), field.particle.dark, field.mass in overridden
            )
            for field, (weight, node) in zip(fields, self._parsed.masses, strict=True)
            if field.particle.role == "physical"
        }
        return CardUse(
            card=self._card,
            read=frozenset(self._entries),
            needed=self._needed - self._ignored,
            defaults=defaults,
            safe_defaults=spectrum.standard_variables(fields, variables),
            codes=self._pdg_numbers(),
            masses=masses,
            has_ties=bool(self.coordinates - {LAM}),
        )

    def theory(self, values: Mapping[str, Number]) -> Theory:
        """Return the CalcHEP model's masses, widths and couplings at the parameter point `values`.

        If the point gives m_X or δ, they must agree with the masses of the lightest dark particle and its lightest
        partner. Otherwise `InputError` is raised.
        """
        m_X = values[M_X].real if M_X in self.coordinates else None
        m_Y = values[M_X].real * (1 + values[DELTA].real) if DELTA in self.coordinates else None
        values = values if m_Y is None else {**values, M_Y: m_Y}
        particles, mass_names = self.table.particles, [field.mass for field in self._parsed.fields]
        theory = self._evaluated(values)
        if self._runs and SCALE not in values:
            lightest = theory.masses[checked_dark_matter(particles, theory.masses, mass_names)]
            theory = self._evaluated({**values, SCALE: 2 * lightest})
            theory = theory._replace(at_scale=partial(self._at_scale, values, theory))
        check_ties(particles, theory.masses, mass_names, m_X, m_Y, self._follows_delta)
        return theory

    def _at_scale(self, values: Mapping[str, Number], base: Theory, Q: float) -> Theory:
        """Return a CalcHEP model's masses and couplings at the point `values` and the renormalisation scale Q.

        The dark particles' masses fix the kinematic thresholds, and so do not run. They are copied from `base`, the
        same model evaluated at its default scale.
        """
        theory = self._evaluated({**values, SCALE: Q})
        choices = zip(self.table.particles, base.masses, theory.masses, strict=True)
        return theory._replace(masses=tuple(fixed if particle.dark else mass for particle, fixed, mass in choices))

    def _evaluated(self, values: Mapping[str, Number]) -> Theory:
        parsed, nodes = self._parsed, self._arithmetic.values(values)

        def evaluated(terms: list[Term]) -> list[Any]:
            return [weight * nodes[node] for weight, node in terms]

        masses, widths = evaluated(parsed.masses), evaluated(parsed.widths)
        couplings = tuple(map(complex, evaluated(parsed.couplings)))
        if cmath.isnan(sum(masses) + sum(widths) + sum(couplings)):
            check_nothing_is_missing(parsed, nodes, self._card)
        for field, mass, width in zip(parsed.fields, masses, widths, strict=True):
            _check_mass_and_width(field, mass, width)
        check_couplings(couplings, parsed.vertex_places)
        theory = Theory(parsed.table, tuple(map(abs, masses)), tuple(widths), couplings)
        if parsed.electric_charge:
            (e,) = evaluated([parsed.electric_charge])
            theory = theory._replace(alpha_em=abs(e) ** 2 / (4 * math.pi))
        return theory

    def mass_name(self, particle: str) -> str:
        """Return the name of the CalcHEP variable that holds the mass of a particle, such as "MX"."""
        return self._parsed.fields[self.table.index[particle]].mass

    def describe(self) -> str:
        """Return a summary of a CalcHEP model, as the command `sebsf models` prints it.

        It lists the dark particles and the variables, and counts the derived quantities and vertices that no process
        needs.
        """
        parsed, variables = self._parsed, self._parsed.variables
        lines = ["Dark sector:"]
        for field in parsed.fields:
            particle = field.particle
            has_its_own_row = ParticleColumns(*field.row.fields).name == particle.name
            if particle.dark and particle.role == "physical" and has_its_own_row:
                spin, charge = Fraction(particle.two_spin, 2), Fraction(round(3 * particle.charge), 3)
                lines.append(
                    f"  {particle.name}: spin {spin}, colour {particle.colour}, charge {charge}, mass {field.mass}"
                )
        lines.append("Variables:")
        lines += [f"  {name} = {text}" for name, text in variables.ties.items()]
        lines += [f"  {name} = {self._value_text(name)}" for name in self.parameters]
        if LAM not in self.coordinates:
            lines.append("None of the model's variables is given in terms of lambda.")
        if not self.describes_conversion:
            lines.append("The dark matter has no vertex, so chemical equilibrium with it is assumed.")
        unread = sum(not variables.is_read(name) for name in variables.constraints)
        lines.append(
            f"Left out, since no process needs them: {unread} constraints, and {parsed.rows_left_out} vertices"
            " with ghosts, tensor fields or four visible legs."
        )
        return "\n".join(lines)

    def _value_text(self, name: str) -> str:
        value = self.parameters[name]
        if name == SCALE and self._runs:
            return "m₁ + m₂ of each pair"
        if cmath.isnan(value):
            return "missing"
        return f"{value:g}{'' if name in self._arithmetic.inputs else ' (not needed)'}"


def _check_mass_and_width(field: Field, mass: Any, width: Any) -> None:
    particle = field.particle
    check_mass_and_width(particle, mass, width, field.row.where)
    if not mass:
        is_massive_vector = particle.two_spin == VECTOR and field.mass != NO_MASS
        if is_massive_vector or particle.role != "physical":
            raise field.row.refusal(f"{field.mass}, the mass of {particle.name}, cannot be 0.")

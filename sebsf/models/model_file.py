"""Build a simplified model from a YAML model file, and check the values of its parameters."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from sebsf.errors import InputError
from sebsf.models.descriptions import (
    MediatorDescription,
    ModelDescription,
    NumberOrName,
    PartnerDescription,
    QuarkCouplings,
    read_description,
)
from sebsf.models.dmsimpt import (
    DARK_MATTER,
    PARTNER_TYPES,
    Couplings,
    FieldContent,
    Mediator,
    Partner,
    mediator_two_spin,
)
from sebsf.models.standard_model import StandardModel, standard_particles
from sebsf.models.theory import DELTA, FERMION, LAM, M_X, SCALAR, Model, Number, Theory
from sebsf.reading.documents import located

_LARGEST_FACTOR = 1e4  # No coupling or splitting may be larger.
_SMALLEST_INPUT, _LARGEST_INPUT = 1e-12, 1e6  # They bound the Standard Model's inputs.
_ALPHA_S_RANGE = (0.05, 0.125)  # Above it, α_s meets its Landau pole before 1 GeV.


class SimplifiedModel(Model):
    """A named model or a model file, in which dark matter has mediators, coloured partners or both.

    Attributes
    ----------
    parameters : dict
        The names under a model file's `parameters`, with their defaults. A named model has none.

    Examples
    --------
    >>> import sebsf
    >>> sebsf.load_model("S3M_uR")
    <sebsf model S3MuR>
    """

    is_imported = False

    def __init__(self, name: str, document: Mapping[str, Any]) -> None:
        self.name = name
        self._description, self.parameters = read_description(document)
        self.table = self.field_content({}).at(m_X=1.0, delta=0.0).table
        content = repr((self._description, sorted(self.parameters.items())))
        self.digest = hashlib.sha256(content.encode()).hexdigest()
        if not self._description.mediators:
            self.coordinates = Model.coordinates - {LAM}
        self.describes_conversion = all(partner.couplings for partner in self._description.partners)

    def theory(self, values: Mapping[str, Number]) -> Theory:
        """Return the model's masses, widths and couplings at the parameter point `values`.

        The value of λ is not used: each vertex carries its power of λ, so that amplitudes can be reused for any λ.
        """
        return self.field_content(values).at(values[M_X].real, values[DELTA].real)

    def describe(self) -> str:
        """Return the text that `sebsf models` prints: a line for each dark field, changed SM input and parameter."""
        description, content = self._description, self.field_content({})
        kind = description.dark_matter.replace("_", " ")
        lines = [f"Dark matter X: {kind}{_portal_text(description.higgs_portal)}"]
        spin = "scalar" if mediator_two_spin(description.dark_matter) == SCALAR else "Dirac fermion"
        for written, mediator in zip(description.mediators, content.mediators, strict=True):
            lines.append(
                f"Mediator {', '.join(mediator.particle_names)}: {spin} with the charges of {written.field},"
                f" mass m_X (1 + {_multiple_text(written.splitting, 'δ')}),"
                f" coupled to {_couplings_text(written.couplings, 'λ')}{_portal_text(written.higgs_portal)}"
            )
        lines += [_partner_text(partner) for partner in description.partners]
        if not self.describes_conversion:
            lines.append("Chemical equilibrium with X is assumed.")
        lines += [f"Standard Model input {key} = {value}" for key, value in description.standard_model]
        lines += [f"Parameter {name} = {value:g}" for name, value in self.parameters.items()]
        return "\n".join(lines)

    def field_content(self, values: Mapping[str, Number]) -> FieldContent:
        """Return the model's dark fields and Standard Model inputs at the parameter point `values`."""
        parameters = tuple((name, values.get(name, default)) for name, default in self.parameters.items())
        return _checked_content(self._description, parameters)


@lru_cache(maxsize=256)
def _checked_content(description: ModelDescription, parameters: tuple[tuple[str, Number], ...]) -> FieldContent:
    return _ContentBuilder(description, dict(parameters)).content()


class _ContentBuilder:
    """Substitute numbers for the parameter names in a model file, and refuse values that are unphysical."""

    def __init__(self, description: ModelDescription, values: Mapping[str, Number]) -> None:
        self._description, self._values = description, values
        self._taken_names = {"X", *(each.particle.name for each in standard_particles(StandardModel()))}

    def content(self) -> FieldContent:
        """Return the dark fields and Standard Model inputs of a YAML model file, with numbers for parameter names.

        The numbers are checked, and an unphysical one raises `InputError`.
        """
        description = self._description
        mediators = tuple(self._mediator(written) for written in description.mediators)
        partners = tuple(self._partner(written) for written in description.partners)
        portal = self._real(description.higgs_portal, "higgs_portal")
        if portal and DARK_MATTER[description.dark_matter].two_spin != SCALAR:
            raise InputError(f"higgs_portal needs scalar dark matter, not {description.dark_matter}. Remove it.")
        with located("standard_model"):
            inputs = {key: self._real(written, key, _LARGEST_INPUT) for key, written in description.standard_model}
            standard_model = _standard_model(inputs)
        return FieldContent(description.dark_matter, mediators, partners, portal, standard_model)

    def _mediator(self, written: MediatorDescription) -> Mediator:
        with located(f"mediator {written.name}"):
            mediator = Mediator(
                name=written.name,
                field=written.field,
                couplings=self._couplings(written.couplings),
                splitting=self._splitting(written.splitting),
                higgs_portal=self._real(written.higgs_portal, "higgs_portal"),
                doublet_names=written.members,
            )
            if mediator.higgs_portal and mediator_two_spin(self._description.dark_matter) != SCALAR:
                raise InputError("higgs_portal needs a scalar, and this mediator is a fermion. Remove it.")
            self._take(mediator.particle_names)
        return mediator

    def _partner(self, written: PartnerDescription) -> Partner:
        with located(f"partner {written.name}"):
            self._take([written.name])
            couplings = tuple((mediator, self._couplings(each)) for mediator, each in written.couplings)
            return Partner(written.name, written.type, self._splitting(written.splitting), couplings)

    def _take(self, names: Iterable[str]) -> None:
        for name in names:
            if name in self._taken_names:
                raise InputError(f"the name '{name}' is taken by another particle. Choose another.")
            self._taken_names.add(name)

    def _couplings(self, written: QuarkCouplings) -> Couplings:
        return tuple((quark, self._number(each, f"couplings: {quark}")) for quark, each in written)

    def _splitting(self, written: NumberOrName) -> float:
        splitting = self._real(written, "splitting")
        if splitting < 0:
            raise InputError(f"splitting = {splitting:g} makes it lighter than X. Give a splitting ≥ 0.")
        return splitting

    def _real(self, written: NumberOrName, key: str, largest: float = _LARGEST_FACTOR) -> float:
        value = self._number(written, key, largest)
        if value.imag:
            raise InputError(f"{key} must be real, not {value:g}.")
        return value.real

    def _number(self, written: NumberOrName, key: str, largest: float = _LARGEST_FACTOR) -> Number:
        value = self._values[written] if isinstance(written, str) else written
        if abs(value) > largest:
            raise InputError(f"{key} = {value:g} is too large. The limit is {largest:g}.")
        return value


def _standard_model(inputs: dict[str, float]) -> StandardModel:
    for key, value in inputs.items():
        is_massless_fermion = value == 0 and key.startswith("m_")
        if value < _SMALLEST_INPUT and not is_massless_fermion:
            raise InputError(f"{key} must be positive, not {value:g}.")
    model = StandardModel(**inputs)
    if model.sin_2theta >= 1:
        raise InputError("no weak mixing angle fits these alpha_em_inverse, G_F and M_Z. Check them.")
    low, high = _ALPHA_S_RANGE
    if model.alpha_s_MZ is not None and not low <= model.alpha_s_MZ <= high:
        raise InputError(f"alpha_s_MZ must be from {low} to {high}, not {model.alpha_s_MZ:g}.")
    return model


def _partner_text(partner: PartnerDescription) -> str:
    field = PARTNER_TYPES[partner.type]
    if field.two_spin == FERMION:
        kind = "Majorana fermion" if field.is_real else "Dirac fermion"
    else:
        kind = f"{'real' if field.is_real else 'complex'} {'scalar' if field.two_spin == SCALAR else 'vector'}"
    vertices = "".join(
        f", coupled to {mediator} and {_couplings_text(couplings, '√2 g_s')}"
        for mediator, couplings in partner.couplings
    )
    mass = f"m_X (1 + {_multiple_text(partner.splitting, 'δ')})"
    return f"Partner {partner.name}: {kind} of colour {field.colour}, mass {mass}{vertices}"


def _couplings_text(couplings: QuarkCouplings, symbol: str) -> str:
    return ", ".join(f"{quark} ({_multiple_text(factor, symbol)})" for quark, factor in couplings)


def _multiple_text(factor: NumberOrName, symbol: str) -> str:
    if factor == 1:
        return symbol
    return f"{factor if isinstance(factor, str) else format(factor, 'g')} × {symbol}"


def _portal_text(coupling: NumberOrName) -> str:
    return f", Higgs portal {coupling}" if coupling else ""

"""Read a YAML model file, and check its keys and its structure.

Any number in such a file may be replaced by the name of a parameter, and these names are kept here. The checks that
need the parameters' values are in the module `model_file`.
"""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from sebsf.errors import InputError, suggestion
from sebsf.models.dmsimpt import DARK_MATTER, DOUBLET, GLUINO, PARTNER_TYPES, QUARKS, mediator_two_spin
from sebsf.models.standard_model import StandardModel
from sebsf.models.theory import SCALAR, Number
from sebsf.reading.documents import as_mapping, keyed, located, one_of
from sebsf.reading.numbers import Unit, kind_of, number

KEYS = ("dark_matter", "higgs_portal", "mediators", "partners", "standard_model", "parameters")
MEDIATOR_KEYS = ("name", "field", "couplings", "splitting", "higgs_portal", "members")
PARTNER_KEYS = ("name", "type", "splitting", "couplings")
STANDARD_MODEL_KEYS = tuple(field.name for field in dataclasses.fields(StandardModel))
NAME = re.compile(r"[^\W\d]\w{0,39}")
_MEDIATOR_EXAMPLE = "{name: Y, field: uR, couplings: {t: 1}}"
_PARTNER_EXAMPLE = "{name: G, type: F8}"

NumberOrName = Number | str
QuarkCouplings = tuple[tuple[str, NumberOrName], ...]


class MediatorDescription(NamedTuple):
    """One entry under `mediators` in a YAML model file, in which a number may still be a parameter's name."""

    name: str
    field: str
    couplings: QuarkCouplings
    splitting: NumberOrName
    higgs_portal: NumberOrName
    members: tuple[str, str] | None


class PartnerDescription(NamedTuple):
    """One entry under `partners` in a YAML model file, in which a number may still be a parameter's name."""

    name: str
    type: str
    splitting: NumberOrName
    couplings: tuple[tuple[str, QuarkCouplings], ...]


class ModelDescription(NamedTuple):
    """The content of a YAML model file, in which any number may still be the name of a parameter."""

    dark_matter: str
    higgs_portal: NumberOrName
    mediators: tuple[MediatorDescription, ...]
    partners: tuple[PartnerDescription, ...]
    standard_model: tuple[tuple[str, NumberOrName], ...]


def read_description(document: Mapping[str, Any]) -> tuple[ModelDescription, dict[str, Number]]:
    """Check the parsed YAML of a model file, and return the model's description and its parameters' defaults."""
    given = keyed(document, KEYS)
    defaults = as_mapping(given.get("parameters", {}), "parameters", "{lam_H: 0.5}")
    for key in defaults:
        if not NAME.fullmatch(key):
            raise InputError(f"parameters: '{key[:40]}' is no name. Use letters, digits and _, a letter first.")
    parameters = {key: number(value, key, "GeV") for key, value in defaults.items()}
    return _DescriptionReader(parameters).model(given), parameters


class _DescriptionReader:
    def __init__(self, parameters: Mapping[str, Number]) -> None:
        self._parameters = parameters

    def model(self, given: dict[str, Any]) -> ModelDescription:
        """Check the top-level keys of a YAML model file, and return the description of the model that they define."""
        if "dark_matter" not in given:
            raise InputError(f"dark_matter is missing. Give one of {', '.join(DARK_MATTER)}.")
        dark_matter = one_of(given["dark_matter"], DARK_MATTER, "dark_matter")
        listed_mediators, listed_partners = given.get("mediators", []), given.get("partners", [])
        if not isinstance(listed_partners, list):
            raise InputError(f"partners must be a list with an entry such as - {_PARTNER_EXAMPLE}.")
        if not isinstance(listed_mediators, list) or not (listed_mediators or listed_partners):
            raise InputError(f"mediators must be a list with an entry such as - {_MEDIATOR_EXAMPLE}.")
        with located("standard_model"):
            inputs = as_mapping(given.get("standard_model", {}), "it", "{m_t: 173}")
            standard_model = {
                key: self._value(value, key, "GeV" if key.startswith(("m_", "M_", "width_")) else "")
                for key, value in keyed(inputs, STANDARD_MODEL_KEYS).items()
            }
        mediators, partners = [], []
        for place, document in enumerate(listed_mediators, start=1):
            with located(f"mediator {place}"):
                mediators.append(self._mediator(document))
        for place, document in enumerate(listed_partners, start=1):
            with located(f"partner {place}"):
                partners.append(self._partner(document, mediators, dark_matter))
        return ModelDescription(
            dark_matter=dark_matter,
            higgs_portal=self._value(given.get("higgs_portal", "0"), "higgs_portal"),
            mediators=tuple(mediators),
            partners=tuple(partners),
            standard_model=tuple(sorted(standard_model.items())),
        )

    def _mediator(self, document: Any) -> MediatorDescription:
        given = _item(document, MEDIATOR_KEYS, ("name", "field", "couplings"), _MEDIATOR_EXAMPLE)
        field, members = one_of(given["field"], QUARKS, "field"), given.get("members")
        if members is not None and (field != DOUBLET or not isinstance(members, list) or len(members) != 2):
            raise InputError("members names the two particles of a doublet, as in [Yt, Yb].")
        for name in (given["name"], *(members or ())):
            _check_name(name)
        couplings = as_mapping(given["couplings"], "couplings", "{t: 1}")
        if not couplings:
            raise InputError("couplings is empty, so the mediator would be stable. Give one, as in {t: 1}.")
        return MediatorDescription(
            name=given["name"],
            field=field,
            couplings=self._quark_couplings(couplings, field),
            splitting=self._value(given.get("splitting", "1"), "splitting"),
            higgs_portal=self._value(given.get("higgs_portal", "0"), "higgs_portal"),
            members=(members[0], members[1]) if members else None,
        )

    def _partner(self, document: Any, mediators: list[MediatorDescription], dark_matter: str) -> PartnerDescription:
        given = _item(document, PARTNER_KEYS, ("name", "type"), _PARTNER_EXAMPLE)
        _check_name(given["name"])
        partner_type = one_of(given["type"], PARTNER_TYPES, "type")
        couplings = as_mapping(given.get("couplings", {}), "couplings", "{Yu: 1}")
        if couplings and (partner_type != GLUINO or not mediators or mediator_two_spin(dark_matter) != SCALAR):
            raise InputError(
                f"only a partner of type {GLUINO} can have couplings, and only to scalar mediators. Remove them."
            )
        names = [mediator.name for mediator in mediators]
        for name in couplings:
            if name not in names:
                raise InputError(f"couplings: '{name[:40]}' is no mediator. {suggestion(name, names)}")
            if names.count(name) > 1:
                raise InputError(f"couplings: two mediators are called '{name}'. Rename one.")
        return PartnerDescription(
            name=given["name"],
            type=partner_type,
            splitting=self._value(given.get("splitting", "1"), "splitting"),
            couplings=tuple(
                (mediator.name, self._gluino_couplings(couplings[mediator.name], mediator))
                for mediator in mediators
                if mediator.name in couplings
            ),
        )

    def _gluino_couplings(self, given: Any, mediator: MediatorDescription) -> QuarkCouplings:
        """Read from a model file the factors c in the gluino–quark–mediator couplings c √2 g_s, as pairs (quark, c).

        `given` is a mapping such as {t: 1}. If the `mediator` couples to only one quark, it may be a single number.
        """
        quarks = [quark for quark, _ in mediator.couplings]
        if isinstance(given, dict) and given:
            return self._quark_couplings(given, mediator.field)
        if len(quarks) > 1:
            example = ", ".join(f"{quark}: 1" for quark in quarks)
            raise InputError(
                f"couplings: {mediator.name} meets several quarks."
                f" Give a number for each, as in {{{mediator.name}: {{{example}}}}}."
            )
        return ((quarks[0], self._value(given, f"couplings: {mediator.name}")),)

    def _quark_couplings(self, given: dict[str, Any], field: str) -> QuarkCouplings:
        for quark in given:
            _check_quark(quark, field)
        quarks = [quark for quark in QUARKS[field] if quark in given]
        return tuple((quark, self._value(given[quark], f"couplings: {quark}")) for quark in quarks)

    def _value(self, text: Any, key: str, unit: Unit = "") -> NumberOrName:
        if not (isinstance(text, str) and NAME.fullmatch(text)):
            return number(text, key, unit)
        if text not in self._parameters:
            raise InputError(f"{key}: '{text}' has no default under `parameters`. {suggestion(text, self._parameters)}")
        return text


def _item(document: Any, keys: tuple[str, ...], required: tuple[str, ...], example: str) -> dict[str, Any]:
    """Return one mediator or partner of a model file as a mapping, after checking for unknown and missing keys."""
    given = keyed(as_mapping(document, "it", example), keys)
    for key in required:
        if key not in given:
            raise InputError(f"{key} is missing, as in {example}.")
    return given


def _check_name(name: Any) -> None:
    if not isinstance(name, str) or not NAME.fullmatch(name):
        raise InputError(f"name cannot be {kind_of(name)}. Use letters, digits and _, a letter first.")


def _check_quark(quark: str, field: str) -> None:
    if quark in QUARKS[field]:
        return
    allowed = ", ".join(QUARKS[field])
    if quark not in QUARKS["uR"] + QUARKS["dR"]:
        raise InputError(f"couplings: '{quark[:40]}' is no quark. {suggestion(quark, QUARKS[field])}")
    if field == DOUBLET:
        raise InputError(f"couplings: a doublet names a generation by its up-type quark, not '{quark}'. Use {allowed}.")
    raise InputError(f"couplings: a coupling of {field} to '{quark}' would break electric charge. Use {allowed}.")

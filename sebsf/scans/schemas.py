"""JSON Schemas of scan files and model files, with which an editor can complete and check their keys.

The schemas have only the standard spelling of each key. sebsf itself accepts more spellings, and checks more.
"""

from typing import Any

from sebsf.figure_specs.figure_looks import LEGENDS, SCALES
from sebsf.figure_specs.figures import FILE_NAME, KINDS
from sebsf.figure_specs.limits import KINDS as LIMIT_KINDS
from sebsf.figure_specs.limits import LHC_KEYS, ROLES, SIDES
from sebsf.figure_specs.overlays import FILLS
from sebsf.inputs.kinds import Choice, NumberOrOff, Switch
from sebsf.inputs.settings import AXES, LISTED, described
from sebsf.models.descriptions import STANDARD_MODEL_KEYS
from sebsf.models.dmsimpt import DARK_MATTER, PARTNER_TYPES, QUARKS
from sebsf.models.named import EVERY_NAMED
from sebsf.results import FLAGS

Schema = dict[str, Any]
# A number may be text, such as 1e-3, 1 TeV, relic or a parameter's name.
_NUMBER: Schema = {"type": ["number", "string"]}
_TEXT: Schema = {"type": "string"}


def _record(properties: Schema, *required: str) -> Schema:
    """Return the JSON Schema of a mapping that may have the keys in `properties`, and must have those `required`."""
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


def _table(values: Schema, description: str) -> Schema:
    """Return the JSON Schema of a mapping whose keys the user chooses, and whose values follow the schema `values`."""
    return {"description": description, "type": "object", "additionalProperties": values}


def _one_or_many(item: Schema, description: str) -> Schema:
    return {"description": description, "anyOf": [item, {"type": "array", "items": item}]}


def _numeric_axis(description: str) -> Schema:
    return {"description": description, "$ref": "#/definitions/numbers"}


def _setting(name: str) -> Schema:
    """Return the JSON Schema of the scan-file key for one setting, such as `m_X` or `scenario`."""
    setting, kind = AXES[name], AXES[name].kind
    description = described(name)
    if setting.solves_for:
        description += " Or relic, to solve for it."
    value = _NUMBER
    if isinstance(kind, Switch):
        value = {"type": "boolean"}
    elif isinstance(kind, Choice):
        places = range(len(kind.choices)) if kind.is_numbered else ()
        value = {"enum": [*kind.choices, *places]}
    elif isinstance(kind, NumberOrOff):
        with_unit = [f"{number:g} {kind.unit}" for number in kind.numbers]
        value = {"enum": [*kind.numbers, *with_unit, *kind.words_for_off, False]}
    if not setting.is_recorded:  # It takes one value for the whole scan.
        return {"description": description, **value}
    return _numeric_axis(description) if value is _NUMBER else _one_or_many(value, description)


_RANGE_KEYS = {
    "from": _NUMBER,
    "to": _NUMBER,
    "points": {"type": "integer", "minimum": 1},
    "spacing": {"enum": ["linear", "log"]},
}
_RANGE = _record(_RANGE_KEYS | {"sample": {"const": True}}, "from", "to") | {
    "oneOf": [{"required": ["points"]}, {"required": ["sample"]}]
}
_CARD = _one_or_many(_TEXT, "An SLHA file, a param_card or a data.par, or several that are read in order.")
_PAIR: Schema = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2}
_SEARCH = _record({"relic": {"description": "Solve for it, between these two values.", **_PAIR}}, "relic")
_CURVE = {"file": _TEXT, "label": _TEXT, "column": _NUMBER, "colour": _TEXT}
_LIMIT = _CURVE | {
    "kind": {"enum": list(LIMIT_KINDS)},
    "of": {"description": "In place of a kind: the column that the limit bounds.", **_TEXT},
    "against": {"description": "The column that the bound is a function of.", **_TEXT},
    "excludes": {"enum": list(SIDES)},
    "role": {"enum": list(ROLES)},
    "lines": {"description": "Draws the edge for each kind of physics.", "const": "effects"},
    "mass_column": _NUMBER,
    **dict.fromkeys(LHC_KEYS, _NUMBER),
    "unit": _TEXT,
    "mass_unit": _TEXT,
    "rescale": {"type": "boolean"},
}
_OVERLAY = _CURVE | {"fill": {"enum": list(FILLS)}, "axes": _PAIR, "units": _PAIR}
_BOUNDS = {"oneOf": [{"required": ["kind"]}, {"required": ["of", "against", "excludes"]}]}
_REGION = _record({"where": _TEXT, "label": _TEXT, "colour": _TEXT}, "where")
_CONTOUR = _record({"column": _TEXT, "levels": _one_or_many(_NUMBER, "The values that get a line.")}, "column")
_LEGEND = {
    "place": {"enum": list(LEGENDS)},
    "rename": _table(_TEXT, "The new words of each entry."),
    "hide": _one_or_many(_TEXT, "The entries that are left out."),
}
_FIGURE_KEYS = {
    "kind": {"enum": list(KINDS)},
    "name": _TEXT,
    "x": _TEXT,
    "y": _TEXT,
    "lines": _TEXT,
    "colour": {"description": "Any numeric column, or none.", **_TEXT},
    "contours": _one_or_many({"anyOf": [_TEXT, _CONTOUR]}, "Numeric columns that get labelled lines."),
    "cells": {"type": "boolean"},
    "limits": _one_or_many(_record(_LIMIT, "file") | _BOUNDS, "Limits of experiments, or on any column."),
    "regions": _one_or_many({"anyOf": [_TEXT, _REGION]}, "Conditions on columns, whose points are shaded."),
    "overlays": _one_or_many({"anyOf": [_TEXT, _record(_OVERLAY, "file")]}, "Curves and regions from files."),
    "at": {"type": "object"},
    **dict.fromkeys(("title", "x_label", "y_label", "colour_label"), _TEXT),
    **dict.fromkeys(("x_range", "y_range", "colour_range"), _PAIR),
    **{key: {"enum": list(SCALES)} for key in ("x_scale", "y_scale", "colour_scale")},
    "size": _one_or_many(_NUMBER, "The width, or the width and the height, in inches or with a unit such as cm."),
    "style": _one_or_many({"type": ["string", "object"]}, "A style of matplotlib, a style file, or rcParams."),
    "flags": _one_or_many({"enum": ["all", "none", *FLAGS]}, "Which flags are drawn."),
    "legend": {"anyOf": [{"enum": list(LEGENDS)}, _record(_LEGEND)]},
}
_FIGURE = {"anyOf": [{"enum": ["default", "none", *KINDS]}, _record(_FIGURE_KEYS, "kind")]}
_COLUMN_FUNCTION = {
    "function": _TEXT,
    "seconds": {"description": "The time of one call, by which the jobs are cut.", **_NUMBER},
    "depends_on": _one_or_many(_TEXT, "Files that this function reads."),
}
_SCAN = {
    "model": _one_or_many(
        {"type": "string", "examples": list(EVERY_NAMED)}, "A named model, or the path of a model file or folder."
    ),
    "card": _CARD,
    "cards": _one_or_many(_CARD, "An axis of cards: files, lists of files, or patterns such as spectra/*.slha."),
    **{AXES[name].key or name: _setting(name) for name in LISTED},
    "parameters": _table(
        _one_or_many({"anyOf": [_NUMBER, _RANGE, _SEARCH]}, "A parameter's values."), "The model's own parameters."
    ),
    "points": {"description": "A CSV or Parquet file of points.", **_TEXT},
    "keep": _one_or_many(_TEXT, "Columns of the list of points that are carried into the results."),
    "ignore": _one_or_many(_TEXT, "Columns of the list of points that are skipped."),
    "samples": {"description": "How many points to draw from the ranges with sample: true.", **_NUMBER},
    "seed": {"description": "Chooses another sequence of samples.", **_NUMBER},
    "x": _setting("x"),
    "colour_weights": _table({"type": "object"}, "For a channel, the share of each colour representation."),
    "sigma": _table(_TEXT, "For a channel, file.py:function that replaces its cross section."),
    "extra_sigma_v": {"description": "file.py:function that adds to the effective cross section.", **_TEXT},
    "depends_on": _one_or_many(_TEXT, "Files that the functions read."),
    "columns": _table(
        {"anyOf": [_NUMBER, _record(_COLUMN_FUNCTION, "function")]},
        "Your own columns: each is an expression, or file.py:function.",
    ),
    "figures": _one_or_many(_FIGURE, "Which figures to draw."),
}
_MEDIATOR = {
    "name": _TEXT,
    "field": {"enum": list(QUARKS)},
    "couplings": _table(_NUMBER, "For each quark, a multiple of the point's lambda."),
    "splitting": _NUMBER,
    "higgs_portal": _NUMBER,
    "members": {"type": "array", "items": _TEXT, "minItems": 2, "maxItems": 2},
}
_PARTNER = {
    "name": _TEXT,
    "type": {"enum": list(PARTNER_TYPES)},
    "splitting": _NUMBER,
    "couplings": _table(
        {"anyOf": [_NUMBER, _table(_NUMBER, "By quark.")]}, "For each mediator, one number or one for each quark."
    ),
}
_MODEL = {
    "dark_matter": {"enum": list(DARK_MATTER)},
    "higgs_portal": _NUMBER,
    "mediators": {"type": "array", "items": _record(_MEDIATOR, "name", "field", "couplings"), "minItems": 1},
    "partners": {"type": "array", "items": _record(_PARTNER, "name", "type"), "minItems": 1},
    "standard_model": _record(dict.fromkeys(STANDARD_MODEL_KEYS, _NUMBER)),
    "parameters": _table(_NUMBER, "Each name's default."),
}
_HAS_COLOURED_STATES = {"anyOf": [{"required": ["mediators"]}, {"required": ["partners"]}]}
_IMPORTED = {"card": _CARD, "parameters": _table(_NUMBER, "For a parameter: a number, m_X, m_Y or lambda.")}
_CALCHEP = _record({"calchep": _TEXT, **_IMPORTED}, "calchep")
_UFO = _record({"ufo": _TEXT, "dark_matter": _TEXT, **_IMPORTED}, "ufo")
_SCAN_NAMES = {"propertyNames": {"pattern": f"^{FILE_NAME.pattern}$"}}
_SCANS = _table(_record(_SCAN, "model"), "By name.") | _SCAN_NAMES
_DRAFT = "http://json-schema.org/draft-07/schema#"
SCHEMAS: dict[str, Schema] = {
    "scan": {
        "$schema": _DRAFT,
        "title": "sebsf scan file",
        "definitions": {"numbers": _one_or_many({"anyOf": [_NUMBER, _RANGE]}, "Values.")},
        **_record({"scans": _SCANS, "job_seconds": _NUMBER}, "scans"),
    },
    "model": {
        "$schema": _DRAFT,
        "title": "sebsf model file",
        "oneOf": [_record(_MODEL, "dark_matter") | _HAS_COLOURED_STATES, _CALCHEP, _UFO],
    },
}

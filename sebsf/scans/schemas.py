"""JSON Schemas of scan files and model files, with which an editor can complete and check their keys.

The schemas have only the standard spelling of each key. sebsf itself accepts more spellings, and checks more.
"""

from collections.abc import Iterable
from typing import Any

from sebsf.figure_specs.figure_looks import LEGENDS, SCALES
from sebsf.figure_specs.figures import FILE_NAME, KINDS
from sebsf.figure_specs.limits import KINDS as LIMIT_KINDS
from sebsf.figure_specs.limits import ROLES, SIDES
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


def _key(value: Schema, description: str) -> Schema:
    """Return the JSON Schema `value` of a key in a YAML file, with a `description` that editors and the manual show."""
    return {"description": description, **value}


def _words(words: Iterable[str], description: str) -> Schema:
    return _key({"enum": list(words)}, description)


def _numeric_axis(description: str) -> Schema:
    return {"description": description, "$ref": "#/definitions/numbers"}


def _setting(name: str) -> Schema:
    """Return the JSON Schema of the scan-file key for one setting, such as `m_X` or `scenario`."""
    setting, kind = AXES[name], AXES[name].kind
    description = described(name)
    if setting.solves_for:
        description += " Write `relic` to solve for it."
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
    "from": _key(_NUMBER, "The first value."),
    "to": _key(_NUMBER, "The last value."),
    "points": _key({"type": "integer", "minimum": 1}, "The number of values, with both ends."),
    "spacing": _words(["linear", "log"], "Whether the steps are linear, as by default, or even in the log."),
    "sample": _key({"const": True}, "With true in place of `points`, the values are drawn at random."),
}
# A mapping with a title gets a section of its own in the manual's reference.
_RANGE = _record(_RANGE_KEYS, "from", "to") | {
    "title": "A range",
    "oneOf": [{"required": ["points"]}, {"required": ["sample"]}],
}
_CARD = _one_or_many(_TEXT, "An SLHA file, a param_card or a data.par, or several that are read in order.")
_PAIR: Schema = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2}
_SEARCH = _record({"relic": {"description": "Solve for it, between these two values.", **_PAIR}}, "relic")
_COLOUR = _key(_TEXT, "Any colour that matplotlib knows.")
_CURVE = {
    "file": _key(_TEXT, "The path of a file with columns of numbers, or of a table from HEPData."),
    "label": _key(_TEXT, "Its name in the figure, which is by default the name of the file."),
    "column": _key(_NUMBER, "The title or the number of the column to read, if the file has several curves."),
    "colour": _COLOUR,
}
_LIMIT_KEYS = _CURVE | {
    "kind": _words(LIMIT_KINDS, "The kind of experiment, which decides what the limit is compared with."),
    "of": _key(_TEXT, "In place of `kind`, this names the column of results that the limit bounds."),
    "against": _key(_TEXT, "With `of`, this names the column that the bound is a function of."),
    "excludes": _words(SIDES, "With `of`, this says whether the values above or below the limit are excluded."),
    "role": _words(ROLES, "An exclusion is shaded, which is the default. A projection is only a line."),
    "lines": _key({"const": "effects"}, "`effects` also draws the edge for each less complete physics in the scan."),
    "mass_column": _key(_NUMBER, "The title or the number of the file's column of masses, which is m_Y for the LHC."),
    "m_X_column": _key(_NUMBER, "For the LHC, this is the title or the number of the column of m_X."),
    "delta_m_column": _key(_NUMBER, "For the LHC, this names a column of m_Y − m_X in place of m_X."),
    "energy": _key(_NUMBER, "For the LHC, this is the collider's energy in TeV: 13, which is the default, or 13.6."),
    "unit": _key(_TEXT, "The unit of the limit, such as pb, if the file does not state it."),
    "mass_unit": _key(_TEXT, "The unit of the masses, such as TeV, if the file does not state it."),
    "rescale": _key({"type": "boolean"}, "Whether to scale the signal down where X is only a part of the dark matter."),
}
_BOUNDS = {"oneOf": [{"required": ["kind"]}, {"required": ["of", "against", "excludes"]}]}
_LIMIT = _record(_LIMIT_KEYS, "file") | _BOUNDS | {"title": "A limit"}
_OVERLAY_KEYS = _CURVE | {
    "fill": _words(FILLS, "The side of the curve that is filled."),
    "axes": _key(_PAIR, "The quantities in the file's two columns, such as `[m_Y, m_X]`."),
    "units": _key(_PAIR, "The units of the two columns, such as `[TeV, GeV]`, if the file does not state them."),
}
_OVERLAY = _record(_OVERLAY_KEYS, "file") | {"title": "An overlay"}
_REGION_KEYS = {
    "where": _key(_TEXT, "A condition on the table's columns, such as `width / m_Y > 0.1`."),
    "label": _key(_TEXT, "Its name in the figure, which is by default the condition itself."),
    "colour": _COLOUR,
}
_REGION = _record(_REGION_KEYS, "where") | {"title": "A region"}
_CONTOUR_KEYS = {
    "column": _key(_TEXT, "The numeric column whose contours are drawn."),
    "levels": _one_or_many(_NUMBER, "The values that get a line."),
}
_CONTOUR = _record(_CONTOUR_KEYS, "column") | {"title": "A contour"}
_LEGEND_KEYS = {
    "place": _words(LEGENDS, "Where the legend stands."),
    "rename": _table(_TEXT, "A mapping from entries of the legend to their new words."),
    "hide": _one_or_many(_TEXT, "The entries that are left out."),
}
_LEGEND = _record(_LEGEND_KEYS) | {"title": "A legend"}
_AXES = {"x": "the horizontal axis", "y": "the vertical axis", "colour": "the colour bar"}
_FIGURE_KEYS = {
    "kind": _words(KINDS, "The kind of figure."),
    "name": _key(_TEXT, "The name of the figure's files."),
    "x": _key(_TEXT, "The quantity on the horizontal axis."),
    "y": _key(_TEXT, "The quantity on the vertical axis."),
    "lines": _key(_TEXT, "The axis whose values each get a curve. `effects` gives one to each kind of physics."),
    "colour": _key(_TEXT, "The numeric column that the colours show, or `none`."),
    "contours": _one_or_many({"anyOf": [_TEXT, _CONTOUR]}, "Numeric columns that get labelled lines."),
    "cells": _key({"type": "boolean"}, "Whether to colour a cell for each point, with no interpolation."),
    "limits": _one_or_many(_LIMIT, "Limits from files, whose excluded points are shaded."),
    "regions": _one_or_many({"anyOf": [_TEXT, _REGION]}, "Conditions on columns, whose points are shaded."),
    "overlays": _one_or_many({"anyOf": [_TEXT, _OVERLAY]}, "Curves from files, which are drawn as they are."),
    "at": _key({"type": "object"}, "The values at which the scan's other axes are held, as in `{lambda: 0.1}`."),
    "title": _key(_TEXT, "The text above the figure, or `none`."),
    **{f"{axis}_label": _key(_TEXT, f"The label of {words}, or `none`.") for axis, words in _AXES.items()},
    **{f"{axis}_range": _key(_PAIR, f"The two ends of {words}.") for axis, words in _AXES.items()},
    **{f"{axis}_scale": _words(SCALES, f"The scale of {words}.") for axis, words in _AXES.items()},
    "size": _one_or_many(_NUMBER, "The width, or the width and the height, in inches or with a unit such as cm."),
    "style": _one_or_many({"type": ["string", "object"]}, "A style of matplotlib, a style file, or rcParams."),
    "flags": _one_or_many({"enum": ["all", "none", *FLAGS]}, "The flags whose points are marked."),
    "legend": _key({"anyOf": [{"enum": list(LEGENDS)}, _LEGEND]}, "The place of the legend, or a mapping."),
}
_FIGURE = {"anyOf": [{"enum": ["default", "none", *KINDS]}, _record(_FIGURE_KEYS, "kind") | {"title": "A figure"}]}
_COLUMN_FUNCTION = {
    "function": _key(_TEXT, "A function of the result, written as file.py:function."),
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
        _one_or_many({"anyOf": [_NUMBER, _RANGE, _SEARCH]}, "A parameter's values."),
        "A mapping from the model's own parameters to their values. `{relic: [low, high]}` solves for one.",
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
        {"anyOf": [_NUMBER, _record(_COLUMN_FUNCTION, "function") | {"title": "A computed column"}]},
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
_SCANS = (
    _table(_record(_SCAN, "model") | {"title": "A scan"}, "A mapping from each scan's name to its keys.") | _SCAN_NAMES
)
_JOB_SECONDS = _key(_NUMBER, "The seconds of work in one job, which are by default 30, or 600 on a cluster.")
_DRAFT = "http://json-schema.org/draft-07/schema#"
SCHEMAS: dict[str, Schema] = {
    "scan": {
        "$schema": _DRAFT,
        "title": "sebsf scan file",
        "definitions": {"numbers": _one_or_many({"anyOf": [_NUMBER, _RANGE]}, "Values.")},
        **_record({"scans": _SCANS, "job_seconds": _JOB_SECONDS}, "scans"),
    },
    "model": {
        "$schema": _DRAFT,
        "title": "sebsf model file",
        "oneOf": [_record(_MODEL, "dark_matter") | _HAS_COLOURED_STATES, _CALCHEP, _UFO],
    },
}

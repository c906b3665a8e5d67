"""Composes the texts in a figure: axis labels, legend entries such as "m_X = 500 GeV", and the title.

The inputs' symbols and default values come from `sebsf.inputs.settings`, and the units from `sebsf.results`.
"""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from matplotlib.mathtext import MathTextParser

from sebsf.axes.values import spelling
from sebsf.collider.searches import SIGNALS
from sebsf.errors import StatusKind
from sebsf.figure_specs.figures import EFFECTS, NAMING, Figure
from sebsf.inputs.kinds import Choice, Switch
from sebsf.inputs.settings import DEFAULTS, EMPTY, PERTURBATIVE_LIMIT, RELIC, SETTINGS, SOLVABLE
from sebsf.results import COLUMNS, FLAGS

OMEGA = r"$\Omega h^2$"
X_LABEL = "$x = m_X/T$"
SCENARIO_NAMES = {
    "none": "no bound states",
    "no_transition": "no transitions",
    "efficient_transition": "efficient transitions",
    "ionization_equilibrium": "ionization equilibrium",
    "full": "full network",
}
_SWITCH_NAMES = {"radiative": "radiative terms", "sommerfeld": "Sommerfeld effect"}  # Any other switch goes by its key.
_CHOICE_NAMES = {
    ("start", "empty"): "no $X$ at reheating",
    ("start", "equilibrium"): "start in equilibrium",
    ("prescription", "standard"): "standard prescription",
    ("prescription", "sebsf4dm"): "as in SE+BSF4DM",
    ("prescription", "bsffast"): "as in BSFfast",
}
# These change no number, so a title leaves them out.
_ONLY_ADD_COLUMNS = ("uncertainty", "direct_detection", "indirect_detection", "lhc")
_RESULT_SYMBOLS = {
    "omega_h2": OMEGA,
    "omega_h2_limit": rf"{OMEGA} as $\lambda\to0$",
    "omega_h2_freeze_in": f"{OMEGA} from freeze-in",
    "omega_h2_super_wimp": f"{OMEGA} from late decays",
    "x_f": "$x_f$",
    "width": r"$\Gamma$",
    "width_ratio": r"$\Gamma/m$",
    "c_tau": r"$c\tau$",
    "sigma_si_xe": r"$\sigma_\mathrm{SI}$",
    **{f"sigma_{kind}_{N}": rf"$\sigma_\mathrm{{{kind.upper()}}}^{N}$" for kind in ("si", "sd") for N in "pn"},
    **{f"sigma_v_{kind}": rf"$\sigma v_\mathrm{{{kind}}}$" for kind in ("continuum", "line")},
    **{columns.full: f"{kind} signal" for kind, columns in SIGNALS.items()},
}
_BAND_ENDS = {"low": "lowest", "high": "highest"}
_UNITS = {"cm^2": "cm²", "cm^3/s": "cm³/s"}
_NULL_WORDS = {
    "ok": "without a value",
    StatusKind.DIVERGENT: "divergent at tree level",
    StatusKind.NO_FREEZE_OUT: "no freeze-out",
    StatusKind.OVERFLOW: "rate too large to compute",
    StatusKind.INVALID: "invalid parameters",
    StatusKind.FAILED: "calculation failed",
}
_MATH = re.compile(r"(?<!\\)\$.*?(?<!\\)\$")
_WORD = re.compile(rf"(?:{_MATH.pattern}|[^ \n])+")
_INVISIBLE = re.compile(r"\\mathrm|[$^_{}]|(?<=\\)[A-Za-z]+")
_SPELLINGS = {"mathrm": "", "to": " → ", "times": "×", "langle": "⟨", "rangle": "⟩", "Omega": "Ω", "Gamma": "Γ"}
_SPELLINGS |= {"Delta": "Δ", "Lambda": "Λ", "delta": "δ", "lambda": "λ", "pi": "π", "sigma": "σ", "tau": "τ"}
_UNBROKEN = "\u00a0"  # A line is not broken at this space.

_TITLE_ORDER = ("model", "card", *SOLVABLE, *(name for name in SETTINGS if SETTINGS[name].symbol and name != "n"))
_LONGEST_MODEL_NAME = 60
_LONGEST_UNBROKEN = 50


def plain(text: object) -> str:
    """Return a user's text on one line, with $ and backslashes made harmless so that matplotlib does not typeset it."""
    return " ".join(str(text).split()).replace("\\", "/").replace("$", r"\$")


def typeset(text: str) -> str:
    """Return a user's title or label for matplotlib, with each $ escaped if the text is not valid mathtext."""
    try:
        for line in text.split("\n") if "$" in text else ():
            MathTextParser("path").parse(line)
    except (ValueError, RecursionError):
        text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text  # A legend would skip it.


def spelled_out(text: str) -> str:
    """Convert a label from mathtext to plain text for a table: "$c\\tau$ = $10^{3}$ m" becomes "cτ = 10^3 m".

    Only the symbols that sebsf uses in its own labels are translated.
    """

    def unmarked(math: re.Match[str]) -> str:
        symbols = re.sub(r"\\([A-Za-z]+) ?|\\,", lambda command: _SPELLINGS.get(command[1], command[1] or " "), math[0])
        return re.sub(r"[${}]", "", symbols).replace("h^2", "h²")

    return " ".join(_MATH.sub(unmarked, text).replace(r"\$", "$").split())


def visible_length(text: str) -> int:
    """Estimate the number of printed characters in the longest line of a label, not counting its mathtext markup."""
    return max(len(_MATH.sub(lambda math: _INVISIBLE.sub("", math[0]), line)) for line in text.split("\n"))


def unbroken(text: str) -> str:
    """Replace the spaces of a short label by non-breaking ones, so that line wrapping keeps it on one line."""
    return _UNBROKEN.join(_WORD.findall(text)) if visible_length(text) <= _LONGEST_UNBROKEN else text


def wrapped(text: str, width: int) -> str:
    """Break a text into lines of about equal length, and of at most `width` characters if its words allow."""
    lines = []
    for paragraph in text.split("\n"):
        count = -(-visible_length(paragraph) // max(width, 1))
        lines += [paragraph] if count <= 1 else _broken(paragraph, width, visible_length(paragraph) / count)
    return "\n".join(lines).replace(_UNBROKEN, " ")


def _broken(paragraph: str, most: int, enough: float) -> list[str]:
    lines = [""]
    for word in _WORD.findall(paragraph):
        if lines[-1] and (visible_length(f"{lines[-1]} {word}") > most or visible_length(lines[-1]) >= enough):
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip(" ")
    return lines


def symbol_of(column: str) -> str:
    """Return the symbol with which a figure labels a column, such as $m_X$, or else the column's name."""
    stem, _, end = column.rpartition("_")
    if column in COLUMNS and end in _BAND_ENDS:
        return f"{_BAND_ENDS[end]} {symbol_of(stem)}"
    if column.startswith("ratio_to_"):
        return plain(column.replace("_", " "))
    symbol = SETTINGS[column].symbol if column in SETTINGS else _RESULT_SYMBOLS.get(column)
    return symbol or plain(spelling(column))


def unit_of(column: str) -> str:
    """Return a column's unit, which is empty if it has none."""
    unit = COLUMNS[column].unit if column in COLUMNS else ""
    return _UNITS.get(unit, unit)


def axis_label(column: str) -> str:
    """Return a column's symbol with its unit, as in "m_X [GeV]"."""
    return f"{symbol_of(column)} [{unit_of(column)}]" if unit_of(column) else symbol_of(column)


def flag_words(flag: str) -> str:
    """Return the short text with which a figure's legend describes a warning flag."""
    return FLAGS[flag].legend if flag in FLAGS else plain(flag.replace("_", " "))


def null_words(kind: str, figure: Figure) -> str:
    """Return the legend's text for points that have no result, such as "no freeze-out".

    `kind` is the reason for having none, as classified from the result table's `status` column.
    """
    solved, largest = figure.solved, figure.at.get("lambda_max")
    # With the empty start it is the late decays that give too much, however feeble λ is.
    if kind == StatusKind.OVERABUNDANT and solved == "lam" and figure.at.get("start") != EMPTY:
        is_varied = "lambda_max" in (figure.x, figure.y, figure.lines, figure.colour)
        if largest in (PERTURBATIVE_LIMIT, None) and not is_varied:
            return r"overabundant for $\lambda^2<4\pi$"
        return rf"overabundant for $\lambda$ < {number_label(largest) if largest else symbol_of('lambda_max')}"
    if kind in (StatusKind.UNDERABUNDANT, StatusKind.OVERABUNDANT) and solved:
        return f"{kind} at any {symbol_of(solved)}" + " tried" * (solved not in SETTINGS)
    return _NULL_WORDS.get(kind) or plain(kind.replace("_", " "))


def number_label(value: float) -> str:
    """Format a number for a figure's label, with a power of ten if it is below 10⁻⁴ or from 10⁵ on."""
    if not value or 0.9999e-4 <= abs(value) < 0.9999e5:
        return f"{value:.{5 if abs(value) >= 9999 else 4}g}".replace("-", "−")
    mantissa, exponent = f"{value:.2e}".split("e")
    power = f"10^{{{int(exponent)}}}"
    return f"${power}$" if float(mantissa) == 1 else rf"${float(mantissa):g}{{\times}}{power}$"


def value_label(column: str, value: Any) -> str:
    """Return the label for one value of a column, such as "m_X = 500 GeV" or "no bound states"."""
    if column == "scenario":
        return SCENARIO_NAMES[value]
    if column == "card":  # A .par file only accompanies the spectrum of its name.
        names = [PurePath(path).name for path in value.split(" + ")]
        return plain(" + ".join([name for name in names if not name.endswith(".par")] or names))
    if column == "model":
        return plain(value)
    kind = SETTINGS[column].kind if column in SETTINGS else None
    if isinstance(kind, Switch):
        name = _SWITCH_NAMES.get(column, column.replace("_", " "))
        return name if value else f"no {name}"
    if isinstance(kind, Choice):
        return _CHOICE_NAMES.get((column, value)) or f"{column}: {value}".replace("_", " ")
    relation = "≤" if column == "n" else "="  # All levels up to n are included.
    shown = plain(value) if isinstance(value, str) else number_label(value)
    return f"{symbol_of(column)} {relation} {shown} {unit_of(column)}".strip()


def title(at: Mapping[str, Any]) -> str:
    """Return a figure's default title, which lists the values `at` that it holds fixed, such as the model and λ.

    Most settings are left out if they have their default value.
    """
    shown = [column for column in at if _is_worth_saying(column, at)]
    shown.sort(key=lambda column: (column in EFFECTS, column == "n", (*_TITLE_ORDER, column).index(column)))
    labels = []
    for column in shown:
        value = at[column]
        if column == "model":  # The end of a long path says the most.
            value = " ".join(value.split())[-_LONGEST_MODEL_NAME:]
        label = value_label(column, value)
        if column == "scenario" and value != "none":
            label = "bound states" if value == "full" else f"bound states with {label}"
        labels.append(label if column in NAMING else unbroken(label))
    return ", ".join(filter(None, labels))


def _is_worth_saying(column: str, at: Mapping[str, Any]) -> bool:
    if column in _ONLY_ADD_COLUMNS:
        return False
    if column == "target":
        return RELIC in at.values()
    if column == "conversion" and at.get("start") == EMPTY:  # That start implies it.
        return False
    if column == "n":
        return at.get("scenario") != "none"
    return column in EFFECTS or at[column] not in (RELIC, DEFAULTS.get(column))

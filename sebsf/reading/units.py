"""Finds the unit of a column in the data file of a published curve, such as an exclusion limit.

The unit comes from the column's title, the file's comments or the user's setting. Such titles are free text, often
LaTeX, so the whole title is searched for a unit.
"""

import re
from typing import Any, NamedTuple

import numpy as np

from sebsf.errors import InputError
from sebsf.reading.numbers import kind_of, real
from sebsf.reading.text import UNREADABLE

_CM2_PER_INVERSE_GEV2 = 3.893794e-28  # (ħc)²
_SQUARED = rf" ?(?:\^?\(?2\)?|{UNREADABLE})"
_BARN_PREFIXES = {"milli": -3, "micro": -6, "nano": -9, "pico": -12, "femto": -15, "atto": -18, "zepto": -21}


class Quantity(NamedTuple):
    """A physical quantity, such as a cross section, with the units in which a published data file may give it.

    `units` maps a regular expression for each unit to its name and its size in the unit `base`, such as cm².
    """

    base: str
    units: dict[str, tuple[str, float]]
    other_words: str  # This lists the units for a refusal.
    subject: str = ""  # A remark says which unit the column has only if it matches this pattern.


AREA = Quantity(
    "cm²",
    {
        rf"(?i:cm){_SQUARED}": ("cm²", 1.0),
        rf"fm{_SQUARED}": ("fm²", 1e-26),
        r"m\^2|(?<=[\[(/])m2|(?<=in )m2": ("m²", 1e4),
        r"(?i:/ ?gev\^?2|gev ?\^?\(?-2\)?)": ("GeV⁻²", _CM2_PER_INVERSE_GEV2),
        r"(?i:barns?)": ("barn", 1e-24),
        r"[μµu]b": ("μb", 1e-30),
        r"yb": ("yb", 1e-48),
        **{
            rf"(?i:{prefix} ?barns?)" + (f"|{prefix[0]}b|{prefix[0].upper()}B" if prefix != "micro" else ""): (
                f"{prefix[0]}b" if prefix != "micro" else "μb",
                10.0 ** (power - 24),
            )
            for prefix, power in _BARN_PREFIXES.items()
        },
    },
    "cm2, pb, fb, zb or GeV^-2",
)
ENERGY = Quantity(
    "GeV",
    {
        rf"(?i:{prefix}e ?v)(?! ?\^?\(?-)": (f"{prefix}eV", 10.0**power)
        for prefix, power in {"": -9, "k": -6, "M": -3, "G": 0, "T": 3, "P": 6}.items()
    },
    "MeV, GeV or TeV",
    subject=r"(?i)mass|(?<![a-z])m(?![a-z])",
)
RATE = Quantity(
    "cm³/s",
    {r"(?i:cm) ?\^?\(?3\)?(?:(?: ?/ ?|[ _]per[ _])s(?:ec)?|[ *·._]*s(?:ec)? ?\^?\(?-1\)?|_s)": ("cm³/s", 1.0)},
    "cm3/s",
)
RATIO = Quantity("1", {r"%(?! ?C\.?L)|(?i:per ?cent)": ("%", 0.01)}, "% or a power of ten")

_MARKUP = re.compile(r"\\(?:mathrm|text|textrm|mbox|rm|left|right)\b|[${}]|\\(?=%|log|ln)|</?su[pb]>")
_SPACES = re.compile(r"\\[,; !]|~|\s+")
_BEFORE_A_JOINED_UNIT = re.compile(r"(?<=[A-Za-z])(?=[MGT]eV)")  # Programs write titles such as massTeV.
_SUPERSCRIPT = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FROM_SUPERSCRIPT = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_POWER_OF_TEN = r"10\^\(?[+-]?[0-9]+\)?|1(?:\.0*)?[eE][+-]?[0-9]+|10+"
_FACTOR = re.compile(rf"(?<![0-9.^])(?:{_POWER_OF_TEN})(?![0-9.%])")
_DIVIDED_BY = re.compile(r"(?:^|[\[(/]|\bin|\bof)[ (]*(?:[x×*] ?)?$")  # What follows this is a unit.
_COMMON_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:log[_ ]?10|lg(?![a-z]))")
_OTHER_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:log|ln)(?![a-z])|\blog(?=m|sig)")
_NO_UNIT = re.compile(r"(?i)[-1 ]*|.*(?:C\.?L|obs|exp).*|dimensionless")


class Unit(NamedTuple):
    """The unit of a column in a published data file: its name, its size, and whether the values are log10.

    The size is relative to the unit that sebsf works in, such as cm² or GeV.
    """

    name: str = ""  # It is empty if no unit is stated.
    size: float = 1.0
    is_logarithm: bool = False

    def applied(self, numbers: np.ndarray) -> np.ndarray:
        """Convert `numbers` from a published data file's unit to the one that sebsf works in, such as cm² or GeV.

        If the file gives the log10 of its values, that is undone too.
        """
        with np.errstate(over="ignore"):
            return (10.0**numbers if self.is_logarithm else numbers) * self.size


def unit_of_column(title: str, remarks: str, given: Any, key: str, quantity: Quantity) -> Unit:
    """Find the unit of a column in a published data file, from its title, the file's comments or the user's setting.

    `given` is the unit that the user wrote under `key` in the YAML scan file, or None. If both it and the title state a
    unit, they must agree. The comments (`remarks`) are used only if neither does.
    """
    in_title = _stated(title, quantity, f"the title '{title[:80]}'", key, is_overruled=given is not None)
    if given is None:
        return in_title if in_title.name else _in_remarks(remarks, quantity, key, in_title)
    by_user = _stated(given, quantity, key, key) if isinstance(given, str) else Unit()
    if by_user == Unit() and given != "1":
        raise InputError(f"{key} must be a unit such as {quantity.other_words}, not {kind_of(given)}.")
    if in_title.name and not np.isclose(in_title.size, by_user.size, rtol=1e-9, atol=0):
        raise InputError(f"{key} is {given}, but the title '{title[:80]}' says otherwise. Correct one of them.")
    return by_user._replace(is_logarithm=by_user.is_logarithm or in_title.is_logarithm)


def without_units(text: str, quantity: Quantity) -> str:
    """Return a column's title without LaTeX or HTML markup, and with any unit of this `quantity` blanked out."""
    text = plain_text(text)
    for match, _, _ in _units_in(text, quantity):
        text = text[: match.start()] + " " * len(match[0]) + text[match.end() :]
    return text


def plain_text(text: str) -> str:
    """Return a text without its LaTeX or HTML, and with ^ for a superscript."""
    text = _SUPERSCRIPT.sub(lambda raised: "^" + raised[0].translate(_FROM_SUPERSCRIPT), text.replace("**", "^"))
    text = _MARKUP.sub("", text.replace(r"\times", "×").replace("<sup>", "^"))
    return _SPACES.sub(" ", _BEFORE_A_JOINED_UNIT.sub(" ", text))


def _units_in(text: str, quantity: Quantity) -> list[tuple[re.Match[str], str, float]]:
    """List the units of a `quantity` that occur as words in a text, each as (match, name, size in the base unit).

    An inverse unit, such as the fb⁻¹ of a luminosity, does not count.
    """
    return [
        (match, name, size)
        for pattern, (name, size) in quantity.units.items()
        for match in re.finditer(rf"(?:(?<![^\W\d_])|(?=/))(?:{pattern})(?![^\W\d_]|\^?\(?-1)", text)
    ]


def _stated(text: str, quantity: Quantity, where: str, key: str, is_overruled: bool = False) -> Unit:
    """Read the unit in a column's title, with any power of ten and log10, as in "log10 σ [1e-45 cm²]".

    An ambiguous title raises an `InputError` that asks the user to give the unit with the scan-file key `key`. If the
    user has already done so (`is_overruled`), an ambiguous title is treated as one without a unit.
    """
    text, logarithms = _COMMON_LOGARITHM.subn(" ", plain_text(text))
    found = [each for each in _units_in(text, quantity) if not re.search(r"[2-9] ?$", text[: each[0].start()])]
    factors = list(_FACTOR.finditer(text))
    found += [each for each in _units_in(text, quantity) if any(0 <= each[0].start() - f.end() <= 3 for f in factors)]
    sizes = {name: size for _, name, size in found}
    # What is in round brackets may be a remark, such as (SI). A wrong unit shows in a cross section, but not in a mass.
    has_remarks = quantity in (AREA, RATE)
    bracketed = re.search(r"\[([^\]]*)\]\W*$" if has_remarks else r"(?:\[|\w \()([^\])]*)[\])]\W*$", text)
    problem = ""
    if _OTHER_LOGARITHM.search(text):
        problem = "has a logarithm without its base, where only log10 is read"
    elif quantity is AREA and re.search(r"(?i)cm\^?2[ _*×]*[kmg]ev", text):
        problem = "is a cross section times a power of a mass"
    elif len(sizes) > 1:
        problem = f"has several units, {' and '.join(sizes)}"
    elif len(factors) > 1 or (factors and not _DIVIDED_BY.search(text[: factors[0].start()].strip())):
        problem = "has a factor that may multiply or divide"
    elif bracketed and not sizes and not factors and not _NO_UNIT.fullmatch(bracketed[1]):
        problem = f"has the unit '{bracketed[1][:30]}', which is not {quantity.other_words}"
    if problem and is_overruled:
        return Unit()
    if problem:
        raise InputError(f"{where} {problem}. Give `{key}`, as in '{key}: {_example(quantity)}'.")
    name, size = next(iter(sizes.items()), ("", 1.0))
    if factors:
        name, size = f"{factors[0][0]} {name}".strip(), size * real(factors[0][0], where)
    return Unit(name, size, bool(logarithms))


def _in_remarks(remarks: str, quantity: Quantity, key: str, in_title: Unit) -> Unit:
    """Return the unit that the comments in a published data file state for a `quantity`, as in "masses in TeV".

    A unit after a number, as in "13 TeV", belongs to that number and is ignored.
    """
    sizes = {}
    for line in map(plain_text, remarks.split("\n")):
        for match, name, size in _units_in(line, quantity) if quantity.base != RATIO.base else []:
            before = line[: match.start()].rstrip()
            factor = re.search(rf"(?:(?<=[\[(/])|(?<=in )|(?<=units of ))(?:{_POWER_OF_TEN})$", before)
            if factor:
                name, size = f"{factor[0]} {name}", size * real(factor[0], key)
            elif re.search(r"[0-9]$", before):
                continue
            if size != 1 and not re.search(quantity.subject, line):
                raise InputError(f"its remarks name the unit {name}, but not what is in it. Say so with `{key}`.")
            sizes[name] = size
    if len(set(sizes.values())) > 1:
        raise InputError(f"its remarks name the units {' and '.join(sizes)}. Say which it is with `{key}`.")
    name, size = next(iter(sizes.items()), ("", 1.0))
    return Unit(name, size, in_title.is_logarithm)


def has_logarithm(text: str) -> bool:
    """Tell whether a text, such as a column's title, mentions a logarithm to base 10 ("log10" or "lg")."""
    return bool(_COMMON_LOGARITHM.search(plain_text(text)))


def _example(quantity: Quantity) -> str:
    return {AREA.base: "1e-45 cm2", RATE.base: "1e-26 cm3/s", ENERGY.base: "log10 GeV"}.get(quantity.base, "1e-3")

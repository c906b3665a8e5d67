"""Finds the masses and the cross sections among the columns of a file with a direct-detection limit.

It also checks that the file is of the kind that the user says: spin-independent, or spin-dependent on p or n.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.errors import InputError
from sebsf.reading import curves
from sebsf.reading.columns import Column
from sebsf.reading.curves import Curve, Numbered
from sebsf.reading.units import AREA, plain_text, without_units

_MASS = re.compile(r"(?i)mass|^\W*(?:log_?10\W*_?)?m[\W_]*(?:[12]?$|[\W_]|chi|χ|dm|x|wimp|[kmgt]ev)")
_OTHER_MASS = re.compile(r"(?i)med|target|fiducial|nucle|squark")
_ENERGY = re.compile(r"(?i)(?<![a-z])[kmgt]?ev(?![a-z])")
_CROSS_SECTION = re.compile(r"(?i)sig(?:ma)?(?![a-z])|σ|limit|cross|xs(?:ec)?(?![a-z])|(?<![a-z])ul(?![a-z])")
# These columns stand beside a limit in data releases, but are not limits themselves.
_OTHER_QUANTITY = re.compile(
    r"(?i)^\W*n(?:[\W_]|obs|exp)|event|count|number|candidate|background|(?<![a-z])(?:rate|bkg)|p[\W_]?val|signif"
    r"|^(?:bin|i|n|run|step)$"
)
# In cm², no limit on a nucleon lies outside this range, and none that is written in pb, zb or GeV⁻² lies inside it.
LEAST_SIGMA, LARGEST_SIGMA = 1e-53, 1e-23
# In cm³/s, no limit on σv lies outside this range, and no flux of photons or limit on a nucleon lies inside it.
LEAST_RATE, LARGEST_RATE = 1e-36, 1e-17
_LARGEST_FLUX = 1e-4  # per cm² and second
_FAR_APART = 6  # Two columns whose sizes differ by so many powers of ten are not the same quantity.

# For each kind that a text can name, this is how. A capital N is any nucleon, and Si is silicon.
_BEFORE = r"(?i:sigma|σ|(?<![a-z])(?:sd|chi|dm|wimp|xsec)|χ|sigmasd)[\W_]*"
_BEFORE_A_NUCLEON = rf"(?:{_BEFORE}|(?i:section|limit|(?<![a-z])(?:xs|ul|a))_|(?i:(?<![a-z])xs))"
_OF_THE_DETECTOR = r"(?![ -](?:veto|background|calibration|source|beam))"
_NAMES = {
    "SI": r"(?i:spin.?independent|sigma[\W_]*si(?![a-z]))|(?<![A-Za-z])(?:SI|si)(?![A-Za-z])",
    "SD": r"(?i)spin.?dependent|(?:(?<![a-z])|sigma)sd[np]?(?![a-z])",
    **{
        name: rf"(?i:{name}{_OF_THE_DETECTOR})|{_BEFORE_A_NUCLEON}(?:{symbol}|{name[:4]})(?![A-Za-z0-9])"
        rf"|(?<![A-Za-z]){name[0]}[\W_]*(?i:sd|only)"
        for name, symbol in {"proton": "[pP]", "neutron": "n"}.items()
    },
    "nucleon": r"(?i)nucle|proton|neutron",
    "electron": rf"{_BEFORE}(?i:e|electron)(?![A-Za-z0-9])",
    "line": r"(?i)(?:gamma|γ|photon|spectral)[\W_]*(?:ray[\W_]*)?lines?|_lines?(?![a-z])|gamma[\W_]*gamma|γ ?γ",
    "quarks": r"(?i)continuum|quark|(?<![a-z])(?:([bqut])[ _]?\1(?:bar)?)(?![a-z])",
    "leptons": r"(?i)(?<![a-z])(?:(tau|mu|nu)[\W_]*\1|ee)(?![a-z])",
}
_MEANT_AND_OTHER = {
    "SI": [("SI", "SD")],
    "SD_p": [("SD", "SI"), ("proton", "neutron")],
    "SD_n": [("SD", "SI"), ("neutron", "proton")],
    "continuum": [("quarks", "line"), ("quarks", "leptons")],
    "line": [("line", "quarks"), ("line", "leptons")],
}


def limit_curve(columns: list[Numbered], column: Any, mass_column: Any) -> Curve:
    """Pick the dark-matter masses and the cross sections from the columns of a file with an experimental limit.

    They are returned as a curve. With `mass_column` and `column`, the user says which columns hold the masses and the
    cross sections. Where these are None, the columns' titles decide.
    """
    if mass_column is None:
        masses = _mass_columns(columns)
    else:
        firsts = [each for each in columns if each.block is columns[0].block or each.number > 1]
        number = curves.named(mass_column, "mass_column", firsts).number
        masses = [each for each in columns if each.number == number]
    others = [each for each in columns if not any(each is mass for mass in masses)]
    limit = _main_limit(others) if column is None else curves.named(column, "column", others)
    beside = [each for each in masses if each.block is limit.block]
    if not beside:
        raise InputError("`mass_column` and `column` are in different blocks of rows. Correct one of them.")
    mass = beside[0] if mass_column is not None else _masses_of(limit, beside, columns)
    curve = limit.curve_over(mass)
    unread = [each.column for each in columns if each is not mass and each is not limit]
    return curve._replace(remarks=_without_other_titles(curve.remarks, unread))


def without_fluxes(columns: list[Numbered]) -> list[Numbered]:
    """Return the columns of an indirect-detection limit's file, except those that hold a photon flux instead of σv.

    From the third column on, one counts as a flux if its title contains "flux". So does one without a title whose
    values are of the size of a flux, if another column's are of the size of σv.
    """
    has_a_rate = any(LEAST_RATE < _size(each.column) < LARGEST_RATE for each in columns)

    def is_a_flux(each: Numbered) -> bool:
        is_of_that_size = has_a_rate and not each.column.title and LARGEST_RATE < _size(each.column) < _LARGEST_FLUX
        return each.number > 2 and (is_of_that_size or "flux" in each.column.title.lower())

    return [each for each in columns if not is_a_flux(each)]


def _without_other_titles(remarks: str, unread: list[Column]) -> str:
    """Remove misleading titles of unused columns from the comments in the file of an experimental limit.

    The comments are searched for the unit of the masses and for the target nucleon. A title such as "threshold [keV]"
    could be mistaken for that unit, and "n_obs" for a neutron.
    """
    for column in unread:
        is_energy = _ENERGY.search(column.title) and not _MASS.search(plain_text(column.title))
        if not _has_area_unit(column) and (is_energy or _OTHER_QUANTITY.search(column.title)):
            remarks = re.sub(rf'(?<![^\s,;|"#]){re.escape(column.title)}(?![^\s,;|"])', "", remarks)
    return remarks


def check_kind(kind: str, curve: Curve, path: Path) -> None:
    """Raise `InputError` if a limit's file says that it is of another `kind` (SI, SD_p or SD_n) than the user does.

    The column's title decides. If that does not say, the file's comments do, and then its name.
    """
    texts = {f"the title '{curve.name[:80]}'": curve.name, "its description": curve.remarks, "its name": path.stem}
    for meant, other in (*_MEANT_AND_OTHER[kind], ("nucleon", "electron")):
        for subject, text in texts.items():
            says_meant, says_other = (re.search(_NAMES[name], plain_text(text)) for name in (meant, other))
            if says_other and not says_meant:
                raise InputError(
                    f"{subject} is not that of the kind {kind}, since it has '{says_other[0]}'."
                    " Check `kind` and `column`, or correct the file."
                )
            if says_meant:
                break


def _has_area_unit(column: Column) -> bool:
    return without_units(column.title, AREA) != plain_text(column.title)


def _is_called_a_cross_section(column: Column) -> bool:
    return _has_area_unit(column) or bool(_CROSS_SECTION.search(column.title))


def _mass_columns(columns: list[Numbered]) -> list[Numbered]:
    """List the columns in the file of an experimental limit that may hold the dark-matter mass, by titles and units.

    If the titles do not tell, the first column of each curve in the file is taken.
    """
    possible = [each for each in columns if not _is_called_a_cross_section(each.column)]
    titled = [each for each in possible if _MASS.search(plain_text(each.column.title))]
    if not any(each.number == 1 for each in titled):
        titled = [
            each for each in possible if any(each is mass for mass in titled) or _ENERGY.search(each.column.title)
        ]
    first, second = columns[0].block.columns[:2]
    # A comment's words need not stand over their columns, and the masses are far larger than the cross sections.
    may_be_prose = columns[0].block.are_titles_a_comment and len(columns) == 2 and first.values[0] > second.values[0]
    if titled and len(titled) < len(columns) and not may_be_prose:
        return titled
    return [each for each in columns if curves.starts_a_curve(each)]


def _main_limit(choices: list[Numbered]) -> Numbered:
    """Pick the column with the observed limit on the cross section, among the columns of an experiment's data file.

    Columns of other quantities, such as event counts, are set aside first. `InputError` is raised if the choice is
    unclear.
    """
    cross_sections = [each.column for each in choices if _is_called_a_cross_section(each.column)]

    def is_another_quantity(column: Column) -> bool:
        if _has_area_unit(column) or curves.is_the_limit(column):
            return False
        if _OTHER_QUANTITY.search(column.title):
            return True
        if _is_called_a_cross_section(column) or not column.title:
            return False
        if not cross_sections:
            return _is_whole(column) and not all(_is_whole(each.column) for each in choices)
        return _is_whole(column) or all(_are_far_apart(column, other) for other in cross_sections)

    left = [each for each in choices if not is_another_quantity(each.column)]
    undecided = curves.undecided("none of its columns is plainly the observed limit", "column", choices)
    if len(left) < len(choices) > 1 and all(curves.is_varied(each.column) for each in left):
        raise undecided
    chosen = curves.main_curve(left or choices)
    # Beside "limit_zb", a column such as "mu_obs" may be anything, unless its numbers can only be in cm².
    is_unnamed = not _is_called_a_cross_section(chosen.column) and abs(_size(chosen.column)) > LARGEST_SIGMA
    if is_unnamed and any(
        _is_called_a_cross_section(each.column) and not curves.is_varied(each.column) for each in left
    ):
        raise undecided
    return chosen


def _masses_of(limit: Numbered, masses: list[Numbered], columns: list[Numbered]) -> Numbered:
    """In the file of an experimental limit, pick the column of masses that goes with the cross sections in `limit`.

    Where several curves stand side by side, it is the nearest column of masses on the left. `InputError` is raised if
    the choice is unclear.
    """
    of_the_block = [each for each in columns if each.block is limit.block and each is not limit]
    on_the_left = [each for each in masses if each.number < limit.number]
    chosen = on_the_left[-1] if on_the_left else masses[0]
    numbers = [each.number for each in masses]
    is_side_by_side = numbers[0] == 1 and min(np.diff([*numbers, len(of_the_block) + 2])) > 1
    rivals = [] if is_side_by_side else masses
    if not _MASS.search(plain_text(chosen.column.title)) and not _ENERGY.search(chosen.column.title):
        between = [each for each in of_the_block if chosen.number < each.number < limit.number]
        rivals = [*rivals, *(each for each in between if _could_be_masses(each.column, chosen.column, limit.column))]
    first, title = of_the_block[0], plain_text(chosen.column.title)
    is_doubtful = _OTHER_MASS.search(title) or not _MASS.search(title)
    if is_doubtful and not is_side_by_side and not _is_called_a_cross_section(first.column):
        rivals = [*rivals, *([] if _counts_the_rows(first.column) else [first])]
    if any(not np.array_equal(each.column.values, chosen.column.values, equal_nan=True) for each in rivals):
        raise curves.undecided("several of its columns could be the masses", "mass_column", of_the_block)
    return chosen


def _could_be_masses(column: Column, first: Column, limit: Column) -> bool:
    """Tell from its numbers whether `column`, in the file of an experimental limit, may hold the dark-matter masses.

    Its values must rise or fall throughout. They must also differ in sign or greatly in size from the cross sections in
    the column `limit`. That second condition is waived if `first`, the column that would otherwise be taken for the
    masses, holds only row numbers.
    """
    steps = np.diff(column.values[np.isfinite(column.values)])
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    is_unlike_the_limit = _are_far_apart(column, limit) or _size(column) * _size(limit) < 0
    return bool(is_sorted and steps.any() and (is_unlike_the_limit or _counts_the_rows(first)))


def _counts_the_rows(column: Column) -> bool:
    return bool(column.values[0] in (0, 1) and (np.diff(column.values) == 1).all())


def _is_whole(column: Column) -> bool:
    values = column.values[np.isfinite(column.values)]
    return bool((values == values.round()).all())


def _size(column: Column) -> float:
    values = column.values[np.isfinite(column.values) & (column.values != 0)]
    return float(np.sort(values)[len(values) // 2]) if len(values) else 1.0


def _are_far_apart(first: Column, second: Column) -> bool:
    return abs(np.log10(abs(_size(first))) - np.log10(abs(_size(second)))) > _FAR_APART

"""Finds the masses and the upper limit among the columns of a file with a limit of the LHC."""

import re
from collections.abc import Mapping
from typing import Any

from sebsf.errors import InputError
from sebsf.reading import curves
from sebsf.reading.columns import Column
from sebsf.reading.curves import Numbered
from sebsf.reading.units import AREA, ENERGY, plain_text, without_units

M_Y, M_X, DELTA_M = "m_Y", "m_X", "delta_m"
MASS_KEYS = {M_Y: "mass_column", M_X: "m_X_column", DELTA_M: "delta_m_column"}  # The user may name each column.

_CROSS_SECTION = re.compile(
    r"(?i)sigma|σ|limit|cross|(?<![a-z])(?:x-?s(?:ec)?|ul|obs(?:erved)?|exp(?:ected)?)(?![a-z])"
)
_MASS = re.compile(r"(?i)mass|^\W*(?:log_?10\W*)?m(?!u\b|ed(?:ian)\b)")
# "dm" is a splitting, but "DM" and "m_dm" are the dark matter. So is "m(stop) − m(χ)" a splitting.
_SPLITTING = re.compile(r"(?i:Δ|delta|split|diff|^\W*m.*[-−]\W*m(?!ass))|^\W*d_?[mM](?![a-z])(?! ?mass)")
_RELATIVE_SPLITTING = re.compile(r"^\W*(?:delta|δ)\W*$|/ ?[mM]")
_DARK_MATTER = re.compile(r"(?i)chi|χ|lsp|neutralino|dark|(?:(?<![a-z])|m)(?:dm|n1|neu\w*)(?![a-z])|m(?:ass)?[\W_]*x")
# Beside or in place of a cross section, a table may have these.
_OTHER_QUANTITY = re.compile(
    r"(?i)strength|(?<![a-z])(?:mu|μ|r|cls|br)(?![a-z])|accept|efficien|signif|event|theo|sigma ?/ ?\W*sigma|σ ?/ ?σ"
)


def limit_columns(
    columns: list[Numbered], masses_needed: int, given: Mapping[str, Any]
) -> tuple[dict[str, Numbered], Numbered]:
    """Pick the columns of masses and the column of the upper limit from a file with an LHC cross-section limit.

    The masses are returned under the names "m_Y", "m_X" or "delta_m" (m_Y − m_X). `given` has the user's options, which
    may say which of the file's columns to use.
    """
    first_block = [each for each in columns if each.block is columns[0].block]
    if len(first_block) <= masses_needed:
        raise InputError("it needs three columns: m_Y, then m_X or Δm, and the upper limit. A contour is no such file.")
    masses = _masses(first_block, masses_needed, given)
    # HEPData's CSV has a block for each limit, and repeats the masses in the same places.
    places = {role: _place(each) for role, each in masses.items()}
    others = [each for each in columns if _place(each) not in places.values()]
    limit = _main_limit(others) if given.get("column") is None else curves.named(given["column"], "column", others)
    beside = [each for each in columns if each.block is limit.block]
    return {role: beside[place] for role, place in places.items()}, limit


def has_area_unit(column: Column) -> bool:
    """Tell whether a column's title contains a unit of cross section, such as pb."""
    return without_units(column.title, AREA) != plain_text(column.title)


def _place(each: Numbered) -> int:
    return next(place for place, column in enumerate(each.block.columns) if column is each.column)


def _masses(block: list[Numbered], needed: int, given: Mapping[str, Any]) -> dict[str, Numbered]:
    """Find which columns of an LHC limit's data file hold masses, and return them under "m_Y", "m_X" or "delta_m".

    `needed` is how many masses the limit depends on, 1 or 2. Columns that the user names in `given` are taken first.
    The rest are recognised by their titles or, failing that, by their order.
    """
    found = {
        role: curves.named(given[key], key, block) for role, key in MASS_KEYS.items() if given.get(key) is not None
    }
    if (
        len(found) > needed
        or len({each.number for each in found.values()}) < len(found)
        or (needed == 1 and found.keys() - {M_Y})
    ):
        wanted = "two different columns of masses" if needed == 2 else "only `mass_column`"
        raise InputError(
            f"this kind of limit takes {wanted}. Correct {' and '.join(MASS_KEYS[role] for role in found)}."
        )
    if len(found) == needed:
        return found
    taken = {each.number for each in found.values()}
    possible = [each for each in block if each.number not in taken and not _is_a_cross_section(each.column)]
    titled = [each for each in possible if _is_a_mass(each.column)]
    left = titled if len(titled) >= needed - len(found) else possible[: needed - len(found)]
    roles = [_role(each.column) for each in left]
    if len(left) > needed - len(found) and roles.count(DELTA_M) == 1:  # A table may have both masses and Δm.
        del left[roles.index(DELTA_M)], roles[roles.index(DELTA_M)]
    told = [role for role in roles if role]
    is_clear = len(left) == needed - len(found) and len({*found, *told}) == len(found) + len(told)
    if not is_clear or (needed == 1 and told):
        keys = "mass_column` and `m_X_column` or `delta_m_column" if needed == 2 else "mass_column"
        raise curves.undecided("its titles do not say which columns are the masses", keys, block)
    untold = (role for role in (M_Y, M_X) if role not in (*found, *told))
    return found | {role or next(untold): each for role, each in zip(roles, left, strict=True)}


def _role(column: Column) -> str:
    """Return "m_X" or "delta_m" if a column's title names the dark-matter mass or the mass splitting, and else ""."""
    title = without_units(column.title, ENERGY).strip(" []()")
    if _RELATIVE_SPLITTING.search(title) and not _has_energy_unit(column):
        advice = "Give the splitting in GeV, under the title 'delta_m [GeV]'."
        raise InputError(f"the title '{column.title[:60]}' may be a relative splitting. {advice}")
    if _SPLITTING.search(title):
        return DELTA_M
    return M_X if _DARK_MATTER.search(title) else ""


def _has_energy_unit(column: Column) -> bool:
    return without_units(column.title, ENERGY) != plain_text(column.title)


def _is_a_mass(column: Column) -> bool:
    title = plain_text(column.title)
    return _has_energy_unit(column) or bool(_MASS.search(title) or _SPLITTING.search(title))


def _is_a_cross_section(column: Column) -> bool:
    return has_area_unit(column) or bool(_CROSS_SECTION.search(column.title))


def _main_limit(choices: list[Numbered]) -> Numbered:
    """Pick the column with the upper limit on the cross section, among the columns of an LHC search's data file.

    If there are several limits, such as an expected and an observed one, the observed one is taken.
    """

    def is_another_quantity(column: Column) -> bool:
        title = plain_text(column.title)
        is_a_prediction = bool(re.search(r"(?i)theo|nn?lo|nn?ll", title)) and not re.search(r"(?i)limit", title)
        return is_a_prediction or (bool(_OTHER_QUANTITY.search(title)) and not has_area_unit(column))

    possible = [each for each in choices if not is_another_quantity(each.column)]
    possible = [each for each in possible if _is_a_cross_section(each.column) or not _is_a_mass(each.column)]
    if not possible:
        raise curves.undecided("none of its columns is an upper limit on a cross section", "column", choices)
    return curves.main_curve([each for each in possible if _is_a_cross_section(each.column)] or possible)

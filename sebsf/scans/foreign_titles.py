"""Handle those columns in a user's table of parameter points whose titles are not sebsf's own names.

These are the columns that a scan file lists under `keep` (to copy them to the results) or `ignore` (to skip them), and
those that MadGraph titles by their entry in the parameter card, as in mass#52.
"""

import re
from collections.abc import Collection, Mapping
from typing import Any

from sebsf.axes.values import ALIASES, AXIS_KEYS, PARAMETER
from sebsf.errors import InputError, suggestion
from sebsf.models.cards import DECAY
from sebsf.models.theory import Model
from sebsf.reading.documents import as_list, folded
from sebsf.reading.numbers import kind_of
from sebsf.reading.tables import TextTable
from sebsf.reading.titles import Title

# MadGraph and MadDM title a scan's first column so, and each scanned parameter as its block and code: mass#52.
RUN_TITLES = ("run", "run_name")
BLOCK_AND_CODE = re.compile(r"(?P<block>\w+)#(?P<indices>-?[0-9]+(?:_[0-9]+)*)")


def titles_under(key: str, given: Mapping[str, Any]) -> list[str]:
    """Return the titles that a scan file lists under `key`, which name columns of the user's table of input points.

    `key` is "keep" for the columns to copy to the results, or "ignore" for those to skip.
    """
    titles = as_list(given.get(key, []))
    for title in titles:
        if not (title and isinstance(title, str)):
            raise InputError(f"{key} needs titles of columns, as in '{key}: [name, logL]', not {kind_of(title)}.")
    return list(dict.fromkeys(titles))


def places_titled(name: str, table: TextTable, key: str) -> list[int]:
    """Return the indices of a table's columns with the title `name`, ignoring units and case if none matches exactly.

    `key` is where the user's scan file lists the name: under "keep", to copy that column of the input table to the
    results, or under "ignore", to skip it. If no column matches, `InputError` is raised.
    """
    places = [place for place, title in enumerate(table.titles) if title.text == name]
    places = places or [place for place, title in enumerate(table.titles) if folded(title.name) == folded(name)]
    if not places:
        hint = suggestion(name, [title.text for title in table.titles])
        raise InputError(f"{key}: it has no column '{name[:60]}'. {hint}")
    if key == "keep" and len(places) > 1:
        raise InputError(f"keep: it has several columns '{name[:60]}'. Give them different titles.")
    return places


def check_no_input_is_kept(titles: list[Title], models: Collection[Model], parameters: Collection[str]) -> None:
    """Raise `InputError` if a setting or a model parameter is among the columns that a scan file lists under `keep`.

    Such columns of the user's table of points are only copied to the results, and not used in the calculation. So that
    input would silently keep its default.
    """
    inputs = set(map(folded, (*AXIS_KEYS, *ALIASES, *parameters)))
    for title in titles:
        if folded(title.name).removeprefix(PARAMETER) in inputs or _address_in(title) in _names_by_address(models):
            raise InputError(
                f"keep: the column {title.text} is an input, and comes into the results anyway. Take it out of `keep`."
            )


def _address_in(title: Title) -> str | None:
    """Convert a MadGraph column title such as "mass#52" to its SLHA entry, "MASS 52". Return None for other titles."""
    if not (match := BLOCK_AND_CODE.fullmatch(title.name)):
        return None
    block = match["block"].upper()
    return " ".join([DECAY if block == "WIDTH" else block, *match["indices"].split("_")])


def _names_by_address(models: Collection[Model]) -> dict[str, str]:
    return {str(address): name for model in models for name, address in model.addresses.items()}


def with_parameter_names(table: TextTable, models: Collection[Model], skipped: Collection[int]) -> TextTable:
    """Return a table with MadGraph's column titles, such as mass#52, replaced by the model's parameter names."""
    names = _names_by_address(models)
    titles = list(table.titles)
    for place, title in enumerate(titles):
        if place not in skipped and (address := _address_in(title)):
            if address not in names:
                advice = "Check the model, or list that column under `ignore`."
                raise InputError(
                    f"its column {title.name} is {address} of a card, which is no parameter here. {advice}"
                )
            titles[place] = title._replace(name=PARAMETER + names[address])
    return table._replace(titles=titles)

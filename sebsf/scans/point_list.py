"""Read the parameter points of a scan from a CSV or Parquet file, matching its columns to settings and parameters."""

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.axes.names import column_named, refuse_large_capital_delta
from sebsf.axes.values import (
    ALIASES,
    AXIS_KEYS,
    CHOICES,
    MOST_VALUES,
    PARAMETER,
    SOLVE,
    WHOLE,
    spelling,
    unit_of,
    value_of,
)
from sebsf.errors import InputError
from sebsf.inputs.settings import RELIC, SETTINGS, SPLITTINGS
from sebsf.models.theory import Model
from sebsf.reading.cells import decimal_mark, plain_cell, simple_floats
from sebsf.reading.dialects import Vocabulary
from sebsf.reading.documents import folded, located
from sebsf.reading.numbers import real
from sebsf.reading.tables import TextTable, read_table
from sebsf.reading.text import check_readable
from sebsf.reading.titles import Title, read_title, units_in_prose
from sebsf.results import CARD, COLUMNS, RATE_COLUMNS, YIELD_COLUMNS
from sebsf.scans import listed_results
from sebsf.scans.foreign_titles import (
    BLOCK_AND_CODE,
    RUN_TITLES,
    check_no_input_is_kept,
    places_titled,
    titles_under,
    with_parameter_names,
)
from sebsf.scans.kept_columns import NULLS, KeptColumns, check_kept_names

KEYS = ("keep", "ignore")
# Unless a scan file names others, only these columns are ignored, so that a mistyped title cannot go unnoticed.
_NOTES = ("note", "comment", "remark", "label", "name", "id")
_ROW_NUMBERS = re.compile(r"unnamed:[0-9]+|(?:index)?level[0-9]+|\.\.\.1|index|row|point|no\.|#")
_RESULTS = [name for name in COLUMNS if name not in SETTINGS and name != "model"] + [CARD]
_DETAILED_RESULTS = ("x", "channel", "share", *RATE_COLUMNS, *YIELD_COLUMNS)  # of our other tables
_SUMS = ("total", "grand total", "sum")
_ENDS_IN_UNIT = re.compile(r"[0-9.] *(?:%|[A-Za-z]?e[Vv])$", re.IGNORECASE)
_DECIMAL_NUMBER = re.compile(r"[+-]?[0-9]*[.,][0-9]")

_CellReader = Callable[[str, str, int], complex]  # It has the arguments of `value_of`.


def read_point_list(
    path: Path, models: Collection[Model], keys: Mapping[str, np.ndarray], given: Mapping[str, Any]
) -> tuple[dict[str, np.ndarray], KeptColumns | None]:
    """Read a scan's parameter points from a CSV or Parquet file, and return (their values by column, extra columns).

    The extra columns, such as a likelihood, are copied unchanged to the results. They are None unless the user lists
    some under `keep` in `given`, the scan's entry in the YAML scan file. `keys` has the values of the settings and
    parameters that this entry sets.
    """
    parameters = list(dict.fromkeys(name for model in models for name in model.parameters))
    keep, ignore = (titles_under(key, given) for key in KEYS)
    check_kept_names(keep, [*COLUMNS, *AXIS_KEYS, CARD, *_DETAILED_RESULTS, *parameters])
    table = read_table(path, _vocabulary(parameters, [*keep, *ignore]), MOST_VALUES)
    with located(path):
        kept = {name: places_titled(name, table, "keep")[0] for name in keep}
        skipped = {*kept.values(), *(place for name in ignore for place in places_titled(name, table, "ignore"))}
        check_no_input_is_kept([table.titles[place] for place in kept.values()], models, parameters)
        table = with_parameter_names(table, models, skipped)
        columns = _PointList(table, parameters, skipped).points(models, keys)
        return columns, KeptColumns(table, kept, columns) if kept else None


def _vocabulary(parameters: Collection[str], skipped: Collection[str] = ()) -> Vocabulary:
    prefixed = [PARAMETER + name for name in parameters]
    names = {folded(name) for name in (*AXIS_KEYS, *ALIASES, *COLUMNS, *parameters, *prefixed)}
    others = set(map(folded, skipped))

    def is_title(text: str) -> bool:
        return folded(read_title(text).name) in names or is_note(text) or bool(BLOCK_AND_CODE.fullmatch(text))

    def is_note(text: str) -> bool:
        is_skipped = bool(others) and not others.isdisjoint({folded(text), folded(read_title(text).name)})
        return is_skipped or (
            (folded(text).removesuffix("s") in _NOTES or text in RUN_TITLES) and text not in parameters
        )

    return Vocabulary(is_title, is_note)


class _PointList:
    """A user's table of parameter points to scan, with its columns sorted into inputs, old results and those to skip.

    The inputs are settings and model parameters. Old results occur if the table is the output of an earlier scan.
    """

    def __init__(self, table: TextTable, parameters: Collection[str], skipped: Collection[int]) -> None:
        self._table = table
        self._parameters = parameters
        self._fixed_titles = listed_results.fixed_titles(table, parameters)
        self._places: dict[str, int] = {}  # of the settings and parameters
        self._results: dict[str, int] = {}  # The column `model` counts as one.
        vocabulary = _vocabulary(parameters)
        texts = [title.text for title in table.titles]
        # In a scan of MadGraph or MadDM, the columns that are no parameters are that program's results.
        has_foreign_results = texts[0] in RUN_TITLES and any(map(BLOCK_AND_CODE.fullmatch, texts))
        for place, title in enumerate(table.titles):
            if place in skipped or (has_foreign_results and not vocabulary.is_title(title.text)):
                continue
            if result := self._result_named(title):
                self._results[result] = place
            elif not vocabulary.is_note(title.text) and not self._numbers_the_rows(place):
                column = self._column_named(title)
                if column in self._places:
                    raise InputError(f"the column {title.name} is repeated. Keep one.")
                self._places[column] = place
        if not self._places:
            raise InputError("none of its columns is a setting or a parameter, such as m_X.")
        self._mark = decimal_mark(table, self._places.values())
        self._check_remarks()
        for place, title in enumerate(table.titles):
            is_label = place in skipped or vocabulary.is_note(title.text)
            if is_label and table.is_text and (cells := table.cells(place))[-1].lower() in _SUMS:
                where = table.where(len(cells) - 1)
                raise InputError(f"{where} is labelled '{cells[-1]}', as a spreadsheet's sum is. Remove or rename it.")

    def points(self, models: Collection[Model], keys: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Return the inputs in a user's table of points, as one array for each setting and model parameter."""
        redundant = self._redundant_masses()
        columns = {column: self._values(column) for column in self._places if column not in redundant}
        if self._results:
            columns = listed_results.as_points(columns, self._results, models, keys)
        elif "target" in columns and np.isnan(columns["target"]).all():
            del columns["target"]
        for column, values in columns.items():
            if np.isnan(values).any():
                where = self._table.where(int(np.isnan(values).argmax()))
                raise InputError(f"{where}: {spelling(column)} has no value. Give one, or remove the row.")
        if "delta" in columns and not (title := self._table.titles[self._places["delta"]]).unit:
            refuse_large_capital_delta(title.name, columns["delta"])
        in_scan = {"model": [model.name for model in models], CARD: [model.card for model in models if model.card]}
        for key, names in in_scan.items():
            if key in self._results:
                listed_results.check_naming(key, self._table.cells(self._results[key]), columns, names)
        return columns

    def _check_remarks(self) -> None:
        """Raise `InputError` if a table of input points has a comment like "masses in TeV", but a column has no unit.

        A column's unit is read only from its title or its cells. If it is in neither, the numbers would be misread
        silently.
        """
        titles = {column: self._table.titles[place] for column, place in self._places.items() if column not in CHOICES}
        without_unit = {column: title for column, title in titles.items() if not title.unit}
        for number, line in self._table.remarks:
            for kind, unit in units_in_prose(line).items():
                # If a title has that unit, the remark is about it, and the model's other parameters may be couplings.
                is_explained = any(title.unit == unit for title in titles.values())
                for column, title in list(without_unit.items()):
                    fits = (kind, unit_of(column)) in (("energy", "GeV"), ("ratio", "%"))
                    is_named = kind != "energy" and title.name in re.findall(r"\w+", line)
                    if is_named or (fits and not (is_explained and column.startswith(PARAMETER))):
                        self._check_cells_have_units(column, f"line {number} says '{unit}'")
                        del without_unit[column]

    def _check_cells_have_units(self, column: str, reason: str) -> None:
        if not all(map(_ENDS_IN_UNIT.search, self._table.cells(self._places[column]))):
            raise InputError(
                f"{reason}, but the title {self._table.titles[self._places[column]].text} has no unit. Put the unit in"
                " the title, as in 'm_X [TeV]', 'm_X [GeV]', 'delta [%]' or 'lambda [1]', or reword that line."
            )

    def _result_named(self, title: Title) -> str | None:
        if title.text in self._fixed_titles:
            return title.text if title.text in ("model", *_RESULTS, *_DETAILED_RESULTS) else None
        if folded(title.name) in map(folded, self._parameters):
            return None
        return next((name for name in ("model", *_RESULTS) if folded(name) == folded(title.name)), None)

    def _numbers_the_rows(self, place: int) -> bool:
        """Tell whether a column in a user's table of parameter points is just a row index, as pandas and R write.

        Such a column can be skipped. Any other column that has values but no title raises `InputError`.
        """
        titles = [title.text for title in self._table.titles]
        if titles[place]:
            return bool(_ROW_NUMBERS.fullmatch(folded(titles[place]))) and titles[place] not in self._parameters
        cells = self._table.cells(place)
        is_index = not any(titles[:place]) and not any(map(_DECIMAL_NUMBER.match, cells))
        is_count = any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))
        if not (is_index or is_count or not any(cells)):
            advice = "Give it one, such as `notes` to ignore it."
            raise InputError(f"column {place + 1} has values, but no title. {advice}")
        return True

    def _column_named(self, title: Title) -> str:
        if title.text in self._fixed_titles:
            return title.text
        if title.text in self._parameters:  # A parameter's name may end as a unit does.
            title = Title(title.text, title.text, unit="")
        # Where `parameters.m_Y` is a title too, m_Y can only be the setting.
        preferred = [other.name.removeprefix(PARAMETER) for other in self._table.titles if PARAMETER in other.name]
        hint = "To carry it into the results, list it under `keep`, and to skip it, under `ignore`."
        return column_named(title.name, AXIS_KEYS.values(), self._parameters, "column", preferred=preferred, hint=hint)

    def _redundant_masses(self) -> list[str]:
        """List the columns to drop if a user's table of parameter points gives the two masses redundantly.

        That is so if it has m_X and at least two of m_Y, delta_m = m_Y − m_X and delta = delta_m/m_X.
        """
        given = [name for name in SPLITTINGS if name in self._places]
        if len(given) < 2 or "m_X" not in self._places:
            return []
        masses = {name: self._values(name, _unchecked_value) for name in ("m_X", *given)}
        kept = listed_results.given_masses(masses, self._table.where)
        return [name for name in masses if name not in kept]

    def _values(self, column: str, read: _CellReader = value_of) -> np.ndarray:
        """Read one column of a user's table of parameter points as numbers, applying the unit in its title.

        An empty cell gives NaN where a value may be missing, as in a table of earlier results.
        """
        place = self._places[column]
        title, cells = self._table.titles[place], self._table.cells(place)
        only_ends_as_a_unit = title.text in self._parameters and title.text != title.name  # M_TeV may be a name.
        power = 0 if column in CHOICES or only_ends_as_a_unit else title.power(unit_of(column))
        if not power and (floats := self._simple_values(column, cells, read)) is not None:
            return floats
        may_be_null = bool(self._results) or column == "target" or read is not value_of
        value_of_cell: dict[str, complex] = dict.fromkeys(NULLS if may_be_null else (), np.nan)
        for cell in dict.fromkeys(cells):
            if cell in value_of_cell:
                continue
            try:
                if title.has_factor and _ENDS_IN_UNIT.search(cell):
                    raise InputError(f"'{cell}' has a unit, and so has its title '{title.text}'. Keep one.")
                plain = plain_cell(check_readable(cell, spelling(column)), self._mark)
                value_of_cell[cell] = read(column, plain, power)
            except InputError as error:
                raise InputError(f"{self._table.where(cells.index(cell))}: {error}") from None
        return np.array([value_of_cell[cell] for cell in cells])

    def _simple_values(self, column: str, cells: list[str], read: _CellReader) -> np.ndarray | None:
        """Convert a column of a user's table of points to an array, if all cells are plain numbers like 1.5e-3.

        Return None if any cell is not, or if a value is outside its allowed range. The caller then reads the cells one
        by one, and can report which is wrong.
        """
        is_real = column not in CHOICES and column not in WHOLE
        floats = simple_floats(cells) if is_real and self._mark == "." else None
        if floats is None:
            return None
        try:
            for row in (floats.argmin(), floats.argmax()):  # If these are in range, all are.
                read(column, cells[row], 0)
        except InputError:
            return None
        return floats


def _unchecked_value(column: str, text: str, power: int) -> float:
    """Read a mass or a mass splitting from a cell of a user's table of points, without checking its range.

    The check is left out because m_Y < m_X gives a negative splitting δ = (m_Y − m_X)/m_X, which must still be read.
    """
    return SOLVE if folded(text) == RELIC else real(text, column, unit_of(column), power)

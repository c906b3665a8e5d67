"""The four tables of a model, as rows of text that know their place."""

from pathlib import Path
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.reading.text import read_text

_LARGEST_FILE, _MOST_ROWS = 8_000_000, 40_000
# For each table, its least number of columns, and those of them that carry meaning.
_COLUMNS = {"vars": (2, slice(2)), "func": (2, slice(2)), "prtcls": (9, slice(1, 9)), "lgrng": (6, slice(6))}


class Row(NamedTuple):
    fields: tuple[str, ...]
    where: str

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.where}: {reason}")


class Files(NamedTuple):
    variables: tuple[Row, ...]
    constraints: tuple[Row, ...]
    particles: tuple[Row, ...]
    vertices: tuple[Row, ...]


def read_files(folder: Path) -> Files:
    """Those numbered 1, as micrOMEGAs takes them, or else the only set there is."""
    if (folder / "work" / "models").is_dir():
        folder = folder / "work" / "models"
    numbers = sorted(path.stem.removeprefix("prtcls") for path in folder.glob("prtcls*.mdl"))
    if "1" not in numbers and len(numbers) != 1:
        raise InputError(f"{folder} must be a folder with one CalcHEP model: vars1, func1, prtcls1 and lgrng1.mdl.")
    number = "1" if "1" in numbers else numbers[0]
    return Files(*(_rows(folder / f"{table}{number}.mdl", *columns) for table, columns in _COLUMNS.items()))


def _rows(path: Path, columns: int, kept: slice) -> tuple[Row, ...]:
    lines = [(place + 1, line.strip()) for place, line in enumerate(read_text(path, _LARGEST_FILE).split("\n"))]
    lines = [(place, line) for place, line in lines if line.strip("| \t") and not line.startswith(("%", "====="))]
    if len(lines) > _MOST_ROWS:
        raise InputError(f"{path} has more than {_MOST_ROWS} rows, which is the limit.")
    if len(lines) < 3 or "|" not in lines[2][1] or "|" in lines[1][1]:
        raise InputError(f"{path}, line 3: a table starts with the model's name, its own title, and the column titles.")
    rows = []
    for place, line in lines[3:]:
        fields = [field.partition("%")[0].strip() for field in line.split("|")]
        rows.append(Row(tuple(fields[kept]), f"{path}, line {place}"))
        if len(fields) < columns:
            raise rows[-1].refusal(f"the row has {len(fields)} columns and needs {columns}, with | between them.")
    return tuple(rows)

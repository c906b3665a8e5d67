"""Read the four `.mdl` files of a CalcHEP model into rows of text, each with its file name and line number."""

from pathlib import Path
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.reading.text import read_text

_LARGEST_FILE = 8_000_000  # It is in bytes.
_MOST_ROWS = 40_000
_HEADER_LINES = 3  # They hold the model's name, the table's title, and the titles of the columns.


class Row(NamedTuple):
    """One row of a table in a CalcHEP model file: the text of each column, and the file and line that it is from."""

    fields: tuple[str, ...]
    where: str  # It names the file and the line.

    def refusal(self, reason: str) -> InputError:
        """Return an `InputError` for a faulty row of a CalcHEP model file, with the file, the line and the `reason`."""
        return InputError(f"{self.where}: {reason}")


class Files(NamedTuple):
    """The rows of the four files of a CalcHEP model, without the columns that are only labels or comments."""

    variables: tuple[Row, ...]  # Each has a name and a value.
    constraints: tuple[Row, ...]  # Each has a name and an expression.
    particles: tuple[Row, ...]  # Each has the fields of `particles.ParticleColumns`.
    vertices: tuple[Row, ...]  # Each has four legs, a factor and a Lorentz part.


def read_files(folder: Path) -> Files:
    """Read the CalcHEP model in a folder, or in its subfolder `work/models` if there is one.

    CalcHEP numbers the models in a folder. As in micrOMEGAs, number 1 is read: vars1.mdl, func1.mdl, prtcls1.mdl and
    lgrng1.mdl. Another number is accepted if the folder holds only that model.
    """
    if (folder / "work" / "models").is_dir():
        folder = folder / "work" / "models"
    numbers = sorted(path.stem.removeprefix("prtcls") for path in folder.glob("prtcls*.mdl"))
    if "1" not in numbers and len(numbers) != 1:
        raise InputError(f"{folder} must be a folder with one CalcHEP model: vars1, func1, prtcls1 and lgrng1.mdl.")
    number = "1" if "1" in numbers else numbers[0]
    return Files(
        variables=_rows(folder / f"vars{number}.mdl", columns=2),
        constraints=_rows(folder / f"func{number}.mdl", columns=2),
        particles=_rows(folder / f"prtcls{number}.mdl", columns=9, skipped=1),
        vertices=_rows(folder / f"lgrng{number}.mdl", columns=6),
    )


def _rows(path: Path, columns: int, skipped: int = 0) -> tuple[Row, ...]:
    """Read the rows of one CalcHEP table file, without its heading and its comments.

    Each row must have at least `columns` columns. Further columns are dropped, and so are the first `skipped`.
    """
    stripped = (line.strip() for line in read_text(path, _LARGEST_FILE).split("\n"))
    lines: list[tuple[int, str]] = []
    for place, line in enumerate(stripped, start=1):
        if line.startswith("=") and len(lines) >= _HEADER_LINES:  # CalcHEP ends the table there.
            break
        if line.strip("| \t") and not line.startswith(("%", "=")):
            lines.append((place, line))
    if len(lines) > _MOST_ROWS:
        raise InputError(f"{path} has more than {_MOST_ROWS} rows, which is the limit.")
    has_columns = ["|" in line for _, line in lines[:_HEADER_LINES]]
    if has_columns[1:] != [False, True]:
        raise InputError(f"{path}, line 3: a table starts with the model's name, its own title, and the column titles.")
    rows = []
    for place, line in lines[_HEADER_LINES:]:
        fields = [field.partition("%")[0].strip() for field in line.split("|")]
        row = Row(tuple(fields[skipped:columns]), f"{path}, line {place}")
        if len(fields) < columns:
            raise row.refusal(f"the row has {len(fields)} columns and needs {columns}, with | between them.")
        rows.append(row)
    return tuple(rows)

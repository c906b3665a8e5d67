"""The command `sebsf card`, which writes rows of a results table as parameter cards."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from sebsf.commands.tables import Table, checked_table
from sebsf.errors import InputError, InputWarning


def card(
    table: Table,
    destination: Annotated[
        Path, typer.Argument(help="A folder; or for one row a file ending in .dat or .slha, or - for standard output.")
    ] = Path("cards"),
    rows: Annotated[
        list[int] | None,
        typer.Option("--row", "-r", help="A row's number, from 0. By default, every row that has an answer."),
    ] = None,
    card_format: Annotated[str, typer.Option("--format", help="dmsimpt or slha.")] = "dmsimpt",
    force: Annotated[bool, typer.Option("--force", help="Overwrite cards.")] = False,
) -> None:
    """Write rows of a results table as parameter cards for MadGraph or SModelS.

    Examples:
      sebsf card results/my-scan
      sebsf card results/my-scan point.slha --row 12 --format slha
    """
    from sebsf.card_writing.writing import DMSIMPT, FORMATS
    from sebsf.reading.documents import one_of
    from sebsf.store.cards import cards_of_rows
    from sebsf.store.files import replacing

    card_format = one_of(card_format, FORMATS, "format")
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        texts = cards_of_rows(checked_table(table), rows, card_format)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"Warning: {message}", file=sys.stderr)
    is_one_file = str(destination) == "-" or destination.suffix in (".dat", ".slha")
    if is_one_file and len(texts) > 1:
        raise InputError(f"{len(texts)} rows need a folder. Give one, or choose a row with --row.")
    if str(destination) == "-":
        print(*texts.values(), end="")
        return
    suffix = ".dat" if card_format == DMSIMPT else ".slha"
    paths = {row: destination if is_one_file else destination / f"row_{row}{suffix}" for row in texts}
    if not force and (taken := next((path for path in paths.values() if path.exists()), None)):
        raise InputError(f"{taken} would be overwritten. Give another place, or --force.")
    for row, path in paths.items():
        with replacing(path) as temporary:
            temporary.write_text(texts[row], encoding="utf-8")
        print(path)

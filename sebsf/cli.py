"""The program `sebsf`. Each command imports what it needs only when it runs, so that --help answers at once."""

import os
import sys
from typing import Annotated

import typer

from sebsf.commands import cards, models, points, scans, tables
from sebsf.errors import InputError, explained
from sebsf.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (points.point, points.solve, scans.init):
    app.command()(command)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(scans.run)
app.command()(scans.status)
for other in (tables.plot, tables.export, tables.compare, cards.card, tables.cite, models.models, scans.schema):
    app.command()(other)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"sebsf {__version__}")
        raise typer.Exit


@app.callback()
def sebsf(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Dark-matter relic density with the Sommerfeld effect and QCD bound states.

    Examples:
      sebsf point F3SuR --m-x 1000 --delta 0.01 --lam 0.01
      sebsf solve F3SuR --m-x 1000 --delta 0.1 --for lam
      sebsf init && sebsf run scan.yaml

    Exit codes: 0 success, 1 a run failed, 2 bad input, 3 a valid point with no answer.
    """


def main() -> None:
    """Run the `sebsf` command line. Bad input or a failed write ends it with a short message and an exit code."""
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except BrokenPipeError:
        os._exit(1)
    except (InputError, OSError) as error:
        print(f"Error: {explained(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)

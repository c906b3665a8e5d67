"""The checked description of one scan in a scan file, as plain data from which all of its jobs can be made."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from sebsf.axes.grid import Axis, Grid
from sebsf.figure_specs.figures import KINDS, Figure
from sebsf.models.theory import Model
from sebsf.scans.kept_columns import KeptColumns
from sebsf.scans.own_columns import OwnColumn
from sebsf.scans.user_code import UserCode, joint_digest

TABLES = ("relic", "effective_cross_section", "yields", "channels")


class ScanModel(NamedTuple):
    """A summary of one model of a scan, for use without loading the model.

    It has the model's name, its parameter card, hashes of its content, and the defaults of its parameters.
    """

    name: str  # As the scan file has it.
    digest: str  # Of the model's content and of the user's own physics.
    defaults: dict[str, complex]  # Of its parameters.
    description: str
    dark_particles: int
    card: str | None  # The column `card` shows it.
    model_digest: str  # It leaves out the user's own physics.

    @property
    def label(self) -> str:
        """Return the model's name for messages, with its parameter card if it has one, as in "MSSM with stop.slha"."""
        return f"{self.name} with {self.card}" if self.card else self.name


def scan_models(models: Sequence[Model], user_code: UserCode, given: Collection[str] = ()) -> list[ScanModel]:
    """Summarise each model of a scan by its name, parameter card, hashes of its content and default parameters.

    A model appears once for each parameter card. Its summary also has warnings about the model, but none about the
    parameters named in `given`, which the scan sets itself.
    """
    code_digest = user_code.digest()
    return [
        ScanModel(
            name=model.name,
            digest=joint_digest(model.digest, code_digest),
            defaults=dict(model.parameters),
            description="\n".join([model.describe(), *(f"Warning: {doubt}" for doubt in model.doubts(given))]),
            dark_particles=sum(particle.dark for particle in model.table.particles),
            card=model.card,
            model_digest=model.digest,
        )
        for model in models
    ]


@dataclass(frozen=True)
class Scan:
    """A checked parameter scan from a user's YAML file: its models, grid of points, user's functions and figures."""

    name: str
    models: list[ScanModel]
    grid: Grid  # The points of one model.
    x: Axis | None  # The values of m_X/T for the effective cross section.
    user_code: UserCode
    figures: list[Figure]
    doubts: tuple[str, ...] = ()  # What a run warns of.
    kept: KeptColumns | None = None  # The columns of its list of points that go into its tables as they are.
    columns: tuple[OwnColumn, ...] = ()  # These are the user's own columns of relic.parquet.
    results: Path = Path("results")  # The scan's own folder lies in this one.

    @property
    def points(self) -> int:
        """Return the total number of points in the scan: the size of its grid times the number of its models."""
        return len(self.models) * self.grid.size

    @property
    def column_functions(self) -> dict[str, OwnColumn]:
        """Return the definitions of the extra result columns that a user computes with Python functions in a scan.

        Each is keyed by the name under which its values are stored on disk. That is "column_<hash>", with a hash of the
        function's code and of sebsf's version.
        """
        return {column.step: column for column in self.columns if column.code}

    @property
    def codes(self) -> list[UserCode]:
        """List the Python functions that the user supplies for this scan, as records of their files and names.

        One record covers all functions that replace or add cross sections, if there are any. Each function that adds a
        column to the results has a record of its own.
        """
        codes = [self.user_code, *(column.code for column in self.columns)]
        return [code for code in codes if code and code.functions]

    @cached_property
    def grids(self) -> dict[str, Grid]:
        """Return, for each table of results that a scan writes, the grid of parameter points that the table covers.

        The keys are the tables' names. The main table, which has Ωh² at each point, is called "relic".
        """
        wanted = {"relic", *(KINDS[figure.kind] for figure in self.figures)}
        grids = {table: self.grid for table in TABLES if table in wanted}
        if self.x:
            grids["effective_cross_section"] = Grid([*self.grid.axes, self.x])
        return grids

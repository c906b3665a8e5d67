"""What the Snakefile hands to the jobs that run beside it: the scan as it was read, and its plan.

Snakemake cannot see that a table is outdated by a new solver, by a file that a function reads, or by damage. So the
request is written anew for each command. It is a plain input of a rule whose outputs are outdated, and makes the rule
run. Otherwise it is marked `ancient`.
"""

import pickle
import time
from pathlib import Path
from typing import NamedTuple

from sebsf.store.files import replacing
from sebsf.store.sources import ScanSource
from sebsf.workflow.plan import Plan


class Request(NamedTuple):
    """The input of the rules `plan`, `tables_<scan>` and `figures_<scan>`."""

    source: ScanSource
    plan: Plan

    def write(self) -> Path:
        """Write the request, and return its path."""
        path = Path(".snakemake", "sebsf", "requests", self.plan.scan.name, f"{self.plan.name}.pickle")
        with replacing(path) as temporary, temporary.open("wb") as file:
            pickle.dump((self, time.time()), file)  # Snakemake would take a file with the same bytes for unchanged.
        return path


def read_request(path: Path) -> Request:
    """Read a request that the Snakefile has just written."""
    with path.open("rb") as file:
        return pickle.load(file)[0]

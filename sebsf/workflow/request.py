"""The file through which the Snakefile passes a parsed scan and its list of jobs to the rules that run locally.

This *request* file also forces those rules to run. Snakemake cannot see that a table is outdated because the solver has
changed, a user's function reads a changed file, or the table is damaged. So the request is written anew for each
command. If a rule's outputs are outdated, the request is an ordinary input, and its new date makes the rule run.
Otherwise it is marked `ancient`, so that Snakemake ignores its date.
"""

import pickle
import time
from pathlib import Path
from typing import NamedTuple

from sebsf.store.files import replacing
from sebsf.store.sources import ScanSource
from sebsf.workflow.plan import Plan


class Request(NamedTuple):
    """A parsed scan file and the list of jobs of one scan, which the Snakefile passes to its local rules in a file.

    These rules are `plan`, `tables_<scan>` and `figures_<scan>`.
    """

    source: ScanSource
    plan: Plan

    def write(self) -> Path:
        """Pickle a parsed scan file and its list of jobs for the Snakemake rules to read, and return the pickle's path.

        That path is under .snakemake/.
        """
        path = Path(".snakemake", "sebsf", "requests", self.plan.scan.name, f"{self.plan.name}.pickle")
        with replacing(path) as temporary, temporary.open("wb") as file:
            pickle.dump((self, time.time()), file)  # Snakemake would take a file with the same bytes for unchanged.
        return path


def read_request(path: Path) -> Request:
    """Load the parsed scan file and the list of jobs that the Snakefile has pickled into `path`."""
    with path.open("rb") as file:
        return pickle.load(file)[0]

"""The commands that the Snakemake rules run, as `python -m sebsf.workflow.steps STEP INPUT OUTPUT…`.

STEP is `plan`, `compute`, `tables` or `figures`. Each of these functions returns a list of messages for the user. They
import their libraries late, because the number of threads must be set before NumPy and numba are loaded.
"""

import os
import sys
from pathlib import Path

from sebsf.errors import InputError, explained
from sebsf.workflow.stopping import STOPPED, stop_at_signals

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "ARROW_IO_THREADS"), "1"
)


def plan(request: Path, plan_file: Path) -> list[str]:
    """Set a scan's outdated results aside, write `plan_file`, which defines its jobs, and return notes to the user."""
    from sebsf.workflow.planning import make_room, write_plan
    from sebsf.workflow.request import read_request

    source, its_plan = read_request(request)
    if plan_file.stem != its_plan.name:
        raise InputError(f"{plan_file} is not the scan's present plan. Ask for its tables, and not for a shard.")
    notices = make_room(its_plan, source)
    write_plan(its_plan, plan_file)
    for earlier in set(request.parent.glob("*.pickle")) - {request}:
        earlier.unlink(missing_ok=True)
    return notices


def compute(plan_file: Path, shard: Path) -> list[str]:
    """Run one job of a scan: compute its points, which are listed in `plan_file`, and write the results to `shard`."""
    from sebsf.workflow.worker import compute_block

    compute_block(plan_file, shard)
    return []


def tables(request: Path, *paths: Path) -> list[str]:
    """Join the result files of a scan's jobs into the final tables at `paths`. Return messages for the user."""
    from sebsf.store.files import read_provenance
    from sebsf.store.layout import scan_folder
    from sebsf.store.libraries import VERSIONS, as_requirements
    from sebsf.store.own_files import OwnFiles
    from sebsf.store.sources import SourceCopy
    from sebsf.store.tables import write_table
    from sebsf.workflow.request import read_request

    source, its_plan = read_request(request)
    for path in paths:
        write_table(its_plan.scan, path.stem, path)
    beside = OwnFiles(folder := scan_folder(its_plan.scan))
    beside.write(VERSIONS, as_requirements(read_provenance(paths[0])["libraries"]))
    return beside.notices + SourceCopy(source, folder).complete()


def figures(request: Path, their_list: Path) -> list[str]:
    """Draw a scan's figures, write the list of them to the file `their_list`, and return messages for the user.

    The results folder keeps a copy of the scan file. If the scan's tables were already up to date, as when the user has
    edited only the definitions of the figures, that copy is updated here too.
    """
    from sebsf.store.layout import scan_folder
    from sebsf.store.sources import SourceCopy
    from sebsf.workflow.figure_files import draw_finished
    from sebsf.workflow.request import read_request

    source, its_plan = read_request(request)
    draw_finished(its_plan.scan, their_list.parents[1])
    return [] if its_plan.outdated_tables else SourceCopy(source, scan_folder(its_plan.scan)).write()


def main(step: str, *paths: str) -> None:
    """Run one step of a scan (`plan`, `compute`, `tables` or `figures`) on one core, for a Snakemake rule.

    `paths` are its input and output files. If it fails, exit with a short message and no traceback.
    """
    os.environ.update(ONE_THREAD)
    stop_at_signals()
    try:
        for notice in globals()[step](*map(Path, paths)):
            print(notice, file=sys.stderr)
    except (InputError, OSError) as error:
        sys.exit(f"Error: {explained(error)}")
    except MemoryError:
        sys.exit("Error: the job ran out of memory, or was killed.")
    except KeyboardInterrupt:
        sys.exit(STOPPED)


if __name__ == "__main__":
    main(*sys.argv[1:])

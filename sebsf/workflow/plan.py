"""The plan of a scan: the list of jobs that compute its missing points, and the file that each job writes.

Each job computes one *block* of points, and writes one Parquet file, its *shard*. A plan is named by a hash of
everything that decides its blocks: the grid, the physics, the size of the jobs, and the shards left by other plans. The
name does not change as the plan's own shards appear, so Snakemake resumes an interrupted plan as it would any workflow.
If the grid changes, or a shard is damaged or outdated, the scan gets a new plan.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from pathlib import Path

from sebsf.scans.scan import Scan
from sebsf.scans.user_code import joint_digest
from sebsf.store.derived import is_step, steps_of
from sebsf.store.function_inputs import InputFiles
from sebsf.store.identity import content_digest, source_digest
from sebsf.store.layout import scan_folder, shards_folder
from sebsf.store.shards import opened_shard, provenance_in, shards_in
from sebsf.store.tables import is_current
from sebsf.workflow.blocks import Block, Sizing, cut_into_blocks
from sebsf.workflow.bundled import SNAKEFILE
from sebsf.workflow.plan_file import read_header


class Plan:
    """The list of jobs that compute the missing points of a scan, with the result file (shard) that each job writes.

    The plan that is stored in the scan's folder is reused if it is still valid, so that an interrupted run resumes.
    """

    def __init__(self, scan: Scan, sizing: Sizing) -> None:
        self.scan = scan
        stale = [table for table in scan.grids if not is_current(scan, table)]
        self.name, self.sizing = _name_and_sizing(scan, sizing, is_finished=not stale)
        self.path = Path("plans", f"{self.name}.zip")  # This and the shards' paths start at the scan's folder.
        self.blocks = cut_into_blocks(scan, self.sizing, but_plan=self.name)
        self._solving: dict[str, list[int]] = defaultdict(list)  # The blocks of the relic table, by their model.
        for number, block in enumerate(self.blocks):
            if block.missing.table == "relic":
                self._solving[block.missing.model.digest].append(number)
        self.shards = [self._shard(number, block) for number, block in enumerate(self.blocks)]

        is_new = not (scan_folder(scan) / self.path).exists()
        with_blocks = {"relic" if is_step(each.missing.table) else each.missing.table for each in self.blocks}
        self.outdated_tables = [table for table in scan.grids if table in stale or (is_new and table in with_blocks)]

    def solving_blocks(self, block: Block) -> range:
        """Return the numbers of the blocks (jobs) that compute the relic densities which `block` needs as its input.

        `block` belongs to a step that follows the relic density, such as direct detection.
        """
        numbers = self._solving[block.missing.model.digest]
        first = bisect_right(numbers, block.start, key=lambda number: self.blocks[number].stop)
        end = bisect_left(numbers, block.stop, key=lambda number: self.blocks[number].start)
        return range(numbers[first], numbers[end - 1] + 1) if first < end else range(0)

    def _shard(self, number: int, block: Block) -> Path:
        """Return the path of the result file (shard) that the job for this block of points writes.

        If the job reads the results of other jobs, their numbers are part of the file's name. On a cluster node, the
        Snakefile has only that name from which to work out the job's inputs.
        """
        name = f"{self.name}-{number}"
        if is_step(block.missing.table):
            solving = self.solving_blocks(block)
            name += f"-from-{solving.start}-until-{solving.stop}"
        folder = shards_folder(self.scan, block.missing.table, block.missing.model)
        return folder.relative_to(scan_folder(self.scan)) / f"{name}.parquet"


def _name_and_sizing(scan: Scan, sizing: Sizing, is_finished: bool) -> tuple[str, Sizing]:
    """Return the name of a scan's plan (its list of jobs), and the settings, such as time per job, that size its jobs.

    If an earlier run has left a plan on disk that is still valid, its name is returned. The settings returned are those
    given as `sizing`, except that a finished scan keeps those with which its plan was made.
    """
    counts = _whether_shards_count(scan)
    for path in () if sizing.retry_failed else scan_folder(scan).glob("plans/*.zip"):
        header = read_header(path)
        its_sizing = Sizing(*header.sizing) if header and is_finished else sizing
        others = {name: is_valid for name, is_valid in counts.items() if not name.startswith(path.stem)}
        own_shards_count = all(counts[name] for name in counts.keys() - others.keys())
        if header and own_shards_count and _name(scan, its_sizing, others) == path.stem:
            return path.stem, its_sizing
    return _name(scan, sizing, counts), sizing


def _name(scan: Scan, sizing: Sizing, shards: dict[str, bool]) -> str:
    tables = [content_digest(scan, table) for table in scan.grids]
    # Another release may cut other blocks, and Snakemake would run a rule again if its command had changed.
    tables += [repr(column.seconds) for column in scan.column_functions.values()]
    workflow = [source_digest("workflow/blocks.py"), Path(SNAKEFILE).read_text(encoding="utf-8")]
    return joint_digest(*tables, *workflow, repr(sizing), ascii(sorted(shards.items())))[:16]


def _whether_shards_count(scan: Scan) -> dict[str, bool]:
    """Tell for each result file (shard) of a scan, by its name, whether its rows can still be used.

    They can if the file is undamaged, and the user's data files from which it was computed are unchanged. Only shards
    that were computed with the present model and solver are listed.
    """
    input_files, counts = InputFiles(scan.user_code), {}
    tables = [*scan.grids, *steps_of(scan)]
    for folder in {shards_folder(scan, table, model) for table in tables for model in scan.models}:
        for path in shards_in(folder):
            with opened_shard(path) as shard:
                counts[path.name] = shard is not None and not input_files.changed(provenance_in(shard))
    return counts

"""A scan's plan: the blocks of points that it lacks, and the names of their shards.

A plan's name is a digest of all that its blocks follow from: the grid and the physics, the size of the jobs, and the
shards that other plans have left. It stays the same while the plan's own shards appear, so Snakemake resumes the plan
as it would any workflow. A changed grid, or a shard that no longer counts, gives a new plan.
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
    """The plan that a scan's folder has, if it still holds, or else a new one."""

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
        """Give the numbers of the blocks that solve any point of a block of a later step."""
        numbers = self._solving[block.missing.model.digest]
        first = bisect_right(numbers, block.start, key=lambda number: self.blocks[number].stop)
        end = bisect_left(numbers, block.stop, key=lambda number: self.blocks[number].start)
        return range(numbers[first], numbers[end - 1] + 1) if first < end else range(0)

    def _shard(self, number: int, block: Block) -> Path:
        """Name a block's shard. A job on a node has nothing but that name to tell which shards it reads."""
        name = f"{self.name}-{number}"
        if is_step(block.missing.table):
            solving = self.solving_blocks(block)
            name += f"-from-{solving.start}-until-{solving.stop}"
        folder = shards_folder(self.scan, block.missing.table, block.missing.model)
        return folder.relative_to(scan_folder(self.scan)) / f"{name}.parquet"


def _name_and_sizing(scan: Scan, sizing: Sizing, is_finished: bool) -> tuple[str, Sizing]:
    """A finished scan keeps its plan, whatever size of jobs is asked for now."""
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
    """Tell for each shard of today's physics whether it is whole, and the files that it was computed from unchanged."""
    input_files, counts = InputFiles(scan.user_code), {}
    tables = [*scan.grids, *steps_of(scan)]
    for folder in {shards_folder(scan, table, model) for table in tables for model in scan.models}:
        for path in shards_in(folder):
            with opened_shard(path) as shard:
                counts[path.name] = shard is not None and not input_files.changed(provenance_in(shard))
    return counts

"""The work of the Snakemake rule `plan`: it sets outdated results aside, and writes the input file of a scan's jobs."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.models.card_files import card_files
from sebsf.scans.scan import TABLES
from sebsf.scans.user_code import UserCode, joint_digest, names_a_function
from sebsf.store.derived import is_step, settings_without_effect, solved_columns
from sebsf.store.files import remove_temporaries, replacing
from sebsf.store.identity import physics_digest
from sebsf.store.layout import figures_folder, scan_folder
from sebsf.store.lookup import StoredPoints
from sebsf.store.origin import INPUT_COPIES, ORIGIN, read_origin
from sebsf.store.own_files import OwnFiles
from sebsf.store.previous import move_to_previous
from sebsf.store.provenance import provenance_of
from sebsf.store.shards import GIVEN, PLACE
from sebsf.store.sources import ScanSource, SourceCopy
from sebsf.workflow.blocks import Block
from sebsf.workflow.figure_files import listed_files
from sebsf.workflow.plan import Plan
from sebsf.workflow.plan_file import HEADER, RUN_BEGAN_VARIABLE, Header, Order

# The plans and the logs of jobs have such names. The second form is that of the releases with formats 1 and 2.
_OF_A_PLAN = re.compile(r"(.+-)?[0-9a-f]{16}(-\d.*)?\.(zip|log)|[0-9a-f]{10}-\d+\.log")


def make_room(plan: Plan, source: ScanSource) -> list[str]:
    """Prepare a scan's results folder for a new run, and return the messages for the user.

    Outdated tables and figures move to the subfolder previous/, and the job lists and logs of earlier runs are deleted.
    The scan file and the files that it names are copied into the folder.
    """
    scan = plan.scan
    folder, figures = scan_folder(scan), figures_folder(scan)
    for path in (*folder.glob("plans/*"), *folder.glob("logs/*")):
        if _OF_A_PLAN.fullmatch(path.name) and plan.name not in path.name:
            path.unlink(missing_ok=True)
    for place in (folder, folder / "plans", *folder.glob("shards/*")):
        remove_temporaries(place)
    tables = [table for table in TABLES if table in plan.outdated_tables or table not in scan.grids]
    drawn = {*listed_files(figures), *OwnFiles(figures).names}
    notices = move_to_previous(folder, tables, sorted(drawn), keeps_scan_file=source.is_the_copy_in(folder))
    return notices + SourceCopy(source, folder).write()


def write_plan(plan: Plan, path: Path) -> None:
    """Write the zip file from which each job of a scan reads its parameter points, instructions and the user's files.

    `plan` is the division of the scan into jobs, and `plan_file.py` describes the zip file's contents. The user's
    files, such as models, are taken from their copies in the results folder, so the function `make_room` must have made
    those copies first.
    """
    models = {model.digest: model for model in plan.scan.models}
    solved_before = lru_cache(1)(lambda digest: StoredPoints(plan.scan, "relic", models[digest], but_plan=plan.name))
    with replacing(path) as temporary, ZipFile(temporary, "w", strict_timestamps=False) as archive:
        originals = _pack_files(plan, archive)
        header = Header(list(plan.sizing), float(os.environ.get(RUN_BEGAN_VARIABLE, 0)), originals)
        archive.writestr(HEADER, json.dumps(header._asdict()))
        for number, block in enumerate(plan.blocks):
            order = _order(plan, block)
            if is_step(block.missing.table):
                stored = solved_before(block.missing.model.digest)
                rows, indices = stored.rows(block.start, block.stop, solved_columns(order.table))
                rows = rows.append_column(PLACE, [indices]).filter(block.missing.is_missing[indices])
                with _member(archive, f"{number}.solved.parquet", rows.schema) as writer:
                    writer.write_table(rows)
                order.provenance["inputs"] = stored.inputs
            _write_block(archive, f"{number}.parquet", block, order)


def _pack_files(plan: Plan, archive: ZipFile) -> list[str]:
    """Add the user's model files, parameter cards and code to the zip archive that a scan's jobs read.

    The files are taken from their copies in the results folder. The paths of the originals are returned.
    """
    folder = scan_folder(plan.scan)
    copies, origin = OwnFiles(folder / INPUT_COPIES), read_origin(folder)
    files = [path for name in copies.names if (path := copies.folder / name).exists()]
    if not files or origin is None:
        return []
    start = copies.folder / origin.scan_folder
    for path in dict.fromkeys([folder / ORIGIN, start, copies.folder / origin.work_folder, *files]):
        archive.write(path, path.relative_to(folder), ZIP_DEFLATED, compresslevel=1)
    return [os.path.relpath(Path(plan.scan.user_code.folder, os.path.relpath(file, start))) for file in files]


def _order(plan: Plan, block: Block) -> Order:
    """Return the instructions for the job that computes one block of points: its table, model and user functions.

    All paths are made relative, so that the job can also work with copies of the user's files on another machine.
    """
    code, table, model = plan.scan.user_code, block.missing.table, block.missing.model
    digest = model.digest
    if is_step(table):  # It runs none of the user's own physics.
        column = plan.scan.column_functions.get(table)
        code = column.code if column and column.code else UserCode(code.folder, {}, {}, None, [])
        digest = joint_digest(model.model_digest, column.digest if column else code.digest())

    def relative(name: str) -> str:
        path = os.path.expanduser(name)  # noqa: PTH111
        return os.path.join(".", os.path.relpath(path, code.folder)) if Path(path).is_absolute() else name  # noqa: PTH118

    solving = plan.solving_blocks(block) if is_step(table) else ()
    return Order(
        table=table,
        model=relative(model.name),
        cards=list(map(relative, card_files(model.card))),
        physics=physics_digest(digest),
        user_code=code._replace(
            folder=os.path.relpath(code.folder),
            sigma={channel: relative(function) for channel, function in code.sigma.items()},
            extra_sigma_v=code.extra_sigma_v and relative(code.extra_sigma_v),
            depends_on=list(map(relative, code.depends_on)),
            column=code.column and relative(code.column),
            columns_above={
                name: relative(text) if names_a_function(text) else text for name, text in code.columns_above.items()
            },
        ),
        seconds=block.seconds,
        solved_shards=[str(plan.shards[number].relative_to("shards")) for number in solving],
        provenance=provenance_of(plan.scan, "relic" if is_step(table) else table, [model]) | {"table": table},
    )


def _write_block(archive: ZipFile, name: str, block: Block, order: Order) -> None:
    """Write the parameter points of one job of a scan into a zip archive, as the Parquet file `name`.

    The job's instructions, `order`, go into that file's metadata. Settings that do not affect the job's results are
    left out, such as `direct_detection` for a job that computes Ωh². Its results then stay valid when those settings
    change.
    """
    left_out = settings_without_effect(order.table)
    tables = (
        pa.table({GIVEN + key: values for key, values in columns.items() if key not in left_out} | {PLACE: indices})
        for indices, columns in block.missing.stretches(block.start, block.stop)
    )
    first = next(tables)
    with _member(archive, name, first.schema.with_metadata({"order": json.dumps(order)})) as writer:
        for table in chain([first], tables):
            writer.write_table(table)


@contextmanager
def _member(archive: ZipFile, name: str, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
    buffer = pa.BufferOutputStream()
    others = [column for column in schema.names if column != PLACE]
    counting = {PLACE: "DELTA_BINARY_PACKED"}
    with pq.ParquetWriter(
        buffer, schema, compression="zstd", use_dictionary=others, column_encoding=counting
    ) as writer:
        yield writer
    archive.writestr(name, buffer.getvalue().to_pybytes())

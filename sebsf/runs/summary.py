"""The summary that `sebsf run` prints for a finished scan.

It counts the points, the missing results by their reason, and the warning flags, and says where the files are.
"""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

import pyarrow.parquet as pq

from sebsf.plots import manifest
from sebsf.results import OK
from sebsf.scans.own_columns import STATUS
from sebsf.scans.scan import Scan
from sebsf.store.counts import first_words, listed
from sebsf.store.layout import figures_folder, table_path

_COUNTED = ("status", "detection_status", "indirect_status", "lhc_status", "flags")


def summary(scan: Scan, new_points: int, shown: Callable[[Path], Path]) -> str:
    """Return a few lines of text on a finished scan: its numbers of points, missing results and flags, and its files.

    `new_points` is the number of points that this run computed, and the function `shown` formats a path for display.
    """
    own = {column.name: column.name + STATUS for column in scan.columns}
    counts: dict[str, Counter[str]] = {name: Counter() for name in (*_COUNTED, *own.values())}
    with table_path(scan, "relic").open("rb") as file:
        for part in pq.ParquetFile(file).iter_batches(columns=list(counts), use_threads=False):
            for name in counts:
                counts[name] += first_words(part[name])
    answered = counts["status"].pop(OK, 0)
    for counted in counts.values():
        counted.pop(OK, 0)
    lines = {
        "points": f"{scan.points:,} done ({new_points:,} new), {answered:,} with a result",
        "nulls": listed(counts["status"]),
        "null σ": listed(counts["detection_status"]),
        "null σv": listed(counts["indirect_status"]),
        "null LHC": listed(counts["lhc_status"]),
        **{f"null {name}": listed(counts[status]) for name, status in own.items()},
        "flags": listed(counts["flags"]),
        "tables": ", ".join(table_path(scan, table).name for table in scan.grids if table != "relic"),
    }
    lines["tables"] = lines["tables"] and f"also {lines['tables']}"
    if scan.figures and manifest.are_current(scan):
        lines["figures"] = f"{len(scan.figures)} in {shown(figures_folder(scan))}"
    title = f"sebsf: the results of {scan.name} are in {shown(table_path(scan, 'relic'))}"
    return "\n".join([title, *(f"  {label:<8} {text}" for label, text in lines.items() if text)])

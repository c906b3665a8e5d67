"""Count the points of a scan that are done, and group those without a result by the reason."""

from collections import Counter
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sebsf.results import OK, kind_of
from sebsf.scans.scan import Scan
from sebsf.store.lookup import StoredPoints


def tally(scan: Scan) -> dict[str, Any]:
    """Count a scan's points for `sebsf status`, and return the counts as a dictionary.

    `points` is the total, `done` counts those that are stored, and `failed` those of them whose status is not `ok`.
    `nulls` splits the last count by status.
    """
    reasons: Counter[str] = Counter()
    for model in scan.models:
        for found in StoredPoints(scan, "relic", model).stretches(["status"]):
            reasons += first_words(found.rows["status"])
    done, answered = reasons.total(), reasons.pop(OK, 0)
    counts = {"points": scan.points, "done": done, "failed": done - answered}
    return counts | ({"nulls": dict(reasons.most_common())} if reasons else {})


def first_words(column: pa.Array | pa.ChunkedArray) -> Counter[str]:
    """Count how often each kind of status, or each warning flag, occurs in a column of results.

    A status such as "failed: <reason>" is counted under the word before its colon.
    """
    texts = pc.list_flatten(column) if pa.types.is_list(column.type) else column
    counter: Counter[str] = Counter()
    for entry in pc.value_counts(texts.drop_null()).to_pylist():
        counter[kind_of(entry["values"])] += entry["counts"]
    return counter


def listed(counts: dict[str, int]) -> str:
    """Put counts into words, as in "5 overabundant, 2 invalid"."""
    return ", ".join(f"{count:,} {word}" for word, count in Counter(counts).most_common())

"""The solver's output: the class `Result`, the columns of tables, the warning flags, and the papers to cite."""

from sebsf.results.flags import FLAGS
from sebsf.results.result import (
    CARD,
    COLUMNS,
    FIELDS,
    OK,
    POINT_COLUMNS,
    RATE_COLUMNS,
    YIELD_COLUMNS,
    Column,
    Columns,
    Result,
    joined,
    parameter_column,
    result_table,
)
from sebsf.results.statuses import DETECTION_STATUS_KINDS, PASSING_FAILURE, failure_status, kind_of

__all__ = [
    "CARD",
    "COLUMNS",
    "DETECTION_STATUS_KINDS",
    "FIELDS",
    "FLAGS",
    "OK",
    "PASSING_FAILURE",
    "POINT_COLUMNS",
    "RATE_COLUMNS",
    "YIELD_COLUMNS",
    "Column",
    "Columns",
    "Result",
    "failure_status",
    "joined",
    "kind_of",
    "parameter_column",
    "result_table",
]

"""What a table or a shard records about the scan that made it."""

from collections.abc import Sequence
from typing import Any

from sebsf.axes.values import SEARCH_ENDS, SOLVE, decoded, spelling
from sebsf.inputs.point import portable
from sebsf.results import CARD
from sebsf.scans.scan import Scan, ScanModel
from sebsf.store.identity import physics_digest, solver_digest

_MOST_VALUES_RECORDED = 500


def provenance_of(scan: Scan, table: str, models: Sequence[ScanModel]) -> dict[str, Any]:
    """Describe the solver, the settings and the models behind a table, as data that JSON can hold."""
    return {
        "table": table,
        "solver": solver_digest()[:16],
        "settings": recorded_settings(scan, table),
        "models": [_recorded_model(model) for model in models],
    }


def _recorded_model(model: ScanModel) -> dict[str, str]:
    digests = {"physics": physics_digest(model.digest), "model": model.model_digest}
    return {
        "name": model.name,
        **({CARD: model.card} if model.card else {}),
        **digests,
        "description": model.description,
    }


def recorded_settings(scan: Scan, table: str) -> dict[str, Any]:
    """List the values of each axis, or count them if they are many, and name the user's own physics."""
    settings: dict[str, Any] = {}
    for column, axis in scan.grids[table].axis_of.items():
        key = column if "." in column else spelling(column)
        if len(axis) > _MOST_VALUES_RECORDED:
            settings[key] = f"{len(axis)} values"
        else:
            settings[key] = [portable(decoded(column, value)) for value in axis.values(column).tolist()]
        if column + SEARCH_ENDS[0] in axis.columns:
            settings["between"] = [
                axis.columns[column + end][axis.columns[column] == SOLVE].item(0) for end in SEARCH_ENDS
            ]
    if scan.columns and table == "relic":
        settings["columns"] = {column.name: column.definition for column in scan.columns}
    return settings | {key: value for key, value in scan.user_code._asdict().items() if value and key != "folder"}

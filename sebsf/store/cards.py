"""Write rows of a results table as parameter cards, using the copies of the models in the scan's results folder."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sebsf.axes.values import PARAMETER
from sebsf.card_writing.writing import card_of, reloaded
from sebsf.errors import InputError, warn
from sebsf.models.named import EVERY_NAMED
from sebsf.models.theory import Model
from sebsf.reading.documents import located
from sebsf.results import CARD, OK, parameter_column
from sebsf.store.export import provenance_if_any
from sebsf.store.identity import solver_digest
from sebsf.store.origin import SCAN_FILE_COPY, paths_start_at

_MOST_CARDS = 10_000
_NEEDED = ("model", "m_X", "delta", "lam", "scenario", "n", "prescription", "target", "omega_h2", "flags", "status")


def cards_of_rows(path: Path, numbers: Sequence[int] | None, card_format: str) -> dict[int, str]:
    """Return the text of a parameter card for each chosen row of a results table, by row number.

    If `numbers` is None, every row whose status is `ok` is chosen.
    """
    provenance = provenance_if_any(path)
    if provenance and provenance["table"] != "relic":
        raise InputError(f"{path} holds no relic densities. Give the scan's relic.parquet.")
    provenance_if_any(path, _NEEDED)
    with path.open("rb") as file:
        table = pq.read_table(file)
    numbers = _chosen_rows(table, numbers)

    @cache
    def model_of(name: str, card: str | None) -> Model:
        if provenance is None:
            if name not in EVERY_NAMED:
                warn([f"{path} does not record its model, so the cards are those of {name} as it is now."])
            return reloaded(name, card, Path(), digest=None)
        digests = {(each["name"], each.get(CARD)): each.get("model") for each in provenance["models"]}
        is_comparable = provenance["solver"] == solver_digest()[:16]  # Another version may take digests otherwise.
        folder = paths_start_at(path.parent / SCAN_FILE_COPY)
        return reloaded(name, card, folder, digests.get((name, card)) if is_comparable else None)

    texts = {}
    for number, row in zip(numbers, table.take(numbers).to_pylist(), strict=True):
        with located(f"row {number}"):
            model = model_of(row["model"], row.get(CARD))
            texts[number] = card_of(model, row | {"parameters": _parameters(row, model, provenance)}, card_format)
    return texts


def _chosen_rows(table: pa.Table, numbers: Sequence[int] | None) -> list[int]:
    numbers = numbers or np.flatnonzero(pc.equal(table["status"], OK)).tolist()
    if not numbers:
        raise InputError("no row of the table has an answer. Choose rows with --row.")
    if len(numbers) > _MOST_CARDS:
        raise InputError(f"{len(numbers):,} rows are more than {_MOST_CARDS:,}, the limit. Choose rows with --row.")
    for number in numbers:
        if not 0 <= number < len(table):
            raise InputError(f"the table has no row {number}. Its rows are 0 to {len(table) - 1}.")
    return list(dict.fromkeys(numbers))


def _parameters(row: dict[str, Any], model: Model, provenance: dict[str, Any] | None) -> dict[str, Any]:
    """Return the model's parameters in one row of a results table, converting complex values back from text."""
    if provenance is None:
        names = [name for name in model.parameters if row.get(parameter_column(name)) is not None]
    else:
        names = [key.removeprefix(PARAMETER) for key in provenance["settings"] if key.startswith(PARAMETER)]
    values = {name: row[parameter_column(name) if parameter_column(name) in row else name] for name in names}
    return {name: _number(value) if isinstance(value, str) else value for name, value in values.items()}


def _number(text: str) -> float | complex:
    value = complex(text)
    return value if value.imag else value.real

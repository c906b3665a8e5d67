"""Reads the columns of a Parquet file as cells of text, so that they are checked as a CSV file's are."""

from pathlib import Path
from sys import intern

import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.errors import InputError

MARK = b"PAR1"  # Every Parquet file starts with this.
_DAMAGE = (OSError, ValueError, LookupError, TypeError, pa.ArrowException)


class ParquetColumns:
    """A Parquet file's column names and number of rows. A column's data are read only when they are asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as file:
                parquet = pq.ParquetFile(file)
                schema = parquet.schema_arrow
                self.rows: int = parquet.metadata.num_rows
            # pandas keeps an index of evenly spaced whole numbers only as a note of its range.
            indices = (schema.pandas_metadata or {}).get("index_columns", [])
            self._ranges = {
                str(index["name"]): range(index["start"], index["stop"], index["step"])[: self.rows + 1]
                for index in indices
                if isinstance(index, dict) and index["name"] is not None
            }
        except _DAMAGE:
            raise InputError("it starts as a Parquet file does, but is damaged. Write it again.") from None
        # A program that drops rows may leave the note behind, which then belongs to no row.
        self._ranges = {name: values for name, values in self._ranges.items() if len(values) == self.rows}
        self.names: list[str] = [*self._ranges, *schema.names]

    def cells(self, name: str) -> list[str]:
        """Return a column of a Parquet file as strings. Floats keep their full precision, and a null becomes ""."""
        if name in self._ranges:
            return [str(value) for value in self._ranges[name]]
        try:
            with self._path.open("rb") as file:
                column = pq.ParquetFile(file).read([name], use_threads=False).column(0)
            texts = column.cast(pa.string()).fill_null("").to_pylist()
        except _DAMAGE:
            raise InputError(f"the column {name[:60]} is damaged, or holds neither numbers nor words.") from None
        return [intern(text.strip()) for text in texts]

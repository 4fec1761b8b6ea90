"""Read a study's tables, whichever release wrote them."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from gridclear.study.tables import SCHEMAS

_NOT_IN_FORMAT_1 = ("by_priority", "notes", "points", "skipped")


def read_table(folder: Path, name: str, columns: list[str] | None = None) -> pa.Table:
    """A table that format 1 lacks has no rows, and a column that it lacks is null."""
    path = folder / f"{name}.parquet"
    if name in _NOT_IN_FORMAT_1 and not path.exists():
        table = pa.Table.from_batches([], SCHEMAS[name])
    else:
        with pq.ParquetFile(path) as file:
            table = file.read(columns, use_threads=False)
    for field in SCHEMAS.get(name, ()):
        if field.name not in table.column_names and (columns is None or field.name in columns):
            table = table.append_column(field, pa.nulls(len(table), field.type))
    return table

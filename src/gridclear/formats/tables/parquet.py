"""Read a table from a Parquet file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridclear.formats.limits import MAX_UNZIPPED_BYTES
from gridclear.formats.tables.headers import match_headers
from gridclear.formats.tables.layouts import Layout
from gridclear.formats.tables.table import Table, check_size, without_filler
from gridclear.formats.text import read_bytes
from gridclear.model.errors import InputError


def read_parquet(path: Path, layout: Layout) -> Table:
    """Read the file's columns. With no header row, the first record is row 1."""
    data = read_bytes(path)
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        facts = file.metadata
        check_size(str(path), facts.num_rows, facts.num_columns)
        groups = map(facts.row_group, range(facts.num_row_groups))
        if sum(group.total_byte_size for group in groups) > MAX_UNZIPPED_BYTES:
            raise InputError(
                f"{path}: unpacked, the file is larger than the limit of "
                f"{MAX_UNZIPPED_BYTES // 10**6:,} MB. Leave out the columns that you do not need."
            )
        counted = _counted_index(file.schema_arrow, facts.num_rows)
        headers = [name.strip() for name in (*counted, *file.schema_arrow.names)]
        known = match_headers(headers, layout, str(path))
        columns = [*counted.values(), *map(_cells, file.read().columns)]
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: this cannot be read as Parquet ({str(error)[:80]}). "
            "Write it again, or save the table as CSV."
        ) from None
    row_numbers = np.arange(len(columns[0])) + 1
    return without_filler(Table(str(path), layout, headers, known, columns, row_numbers))


def _counted_index(schema: Any, rows: int) -> dict[str, Sequence[object]]:
    """pandas stores an index of evenly spaced numbers as a note, not as a column."""
    found: dict[str, Sequence[object]] = {}
    for index in (schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict) and index["name"] is not None:
            numbers = range(index["start"], index["stop"], index["step"])
            if len(numbers) == rows:  # else another program has changed the rows since
                found[str(index["name"])] = list(numbers)
    return found


def _cells(column: Any) -> Sequence[object]:
    if pa.types.is_float32(column.type):  # by way of text, or 0.1 would be 0.10000000149
        column = column.cast(pa.string()).cast(pa.float64())
    return column.to_pylist()

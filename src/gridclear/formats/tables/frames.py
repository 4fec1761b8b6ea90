"""Read a table from a data frame, or from a mapping of headers to columns."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from gridclear.formats.tables.headers import match_headers
from gridclear.formats.tables.layouts import Layout
from gridclear.formats.tables.table import Table, check_size, without_filler
from gridclear.model.errors import InputError


def read_frame(frame: Any, layout: Layout) -> Table:
    """Read the columns and the index. With no header row, the first record is row 1."""
    source = f"the data frame of {layout.name}"
    named = _named_columns(frame, source)
    headers = [str(header).strip() for header, _ in named]
    known = match_headers(headers, layout, source)
    check_size(source, len(named[0][1]), len(named))
    columns = [cells_of(column) for _, column in named]
    if len(set(map(len, columns))) > 1:
        raise InputError(f"{source}: its columns differ in length. Give each a value for each row.")
    row_numbers = np.arange(len(columns[0])) + 1
    return without_filler(Table(source, layout, headers, known, columns, row_numbers))


def _named_columns(frame: Any, source: str) -> list[tuple[object, Any]]:
    if isinstance(frame, Mapping) and all(map(_is_column, frame.values())):
        return list(frame.items())
    if hasattr(frame, "to_pandas"):
        frame = frame.to_pandas()
    if not (hasattr(frame, "columns") and hasattr(frame, "index")):
        raise InputError(f"{source}: give a path or a data frame, not a {type(frame).__name__}.")
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    index = [
        ("index" if level.name is None else level.name, level)
        for level in levels
        if level.name not in frame.columns and (level.name is not None or level.dtype.kind != "i")
    ]
    return [*index, *frame.items()]


def _is_column(cells: object) -> bool:
    return isinstance(cells, Collection) and not isinstance(cells, str | Mapping)


def cells_of(column: Any) -> Sequence[object]:
    """A column of any kind as a list of plain values, with None for a gap."""
    if getattr(getattr(column, "dtype", None), "name", "").lower() == "float32":
        # By way of text, or 0.1 would be 0.10000000149.
        return np.asarray(column, dtype=np.float32).astype(str).astype(float).tolist()
    if hasattr(column, "isna"):
        cells = [None if gap else cell for cell, gap in zip(column, column.isna(), strict=True)]
    elif isinstance(column, np.ndarray) and column.dtype.kind == "M":
        cells = column.astype("datetime64[s]").tolist()  # nanoseconds would come as numbers
    else:
        cells = column.tolist() if isinstance(column, np.ndarray) else list(column)
    return [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]

"""The one way in for tables of every format."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from gridclear.formats.choices import Headers, with_headers
from gridclear.formats.sources import UNREAD_SUFFIXES, WORKBOOK_SUFFIXES
from gridclear.formats.tables.delimited import read_delimited
from gridclear.formats.tables.frames import read_frame
from gridclear.formats.tables.layouts import Layout
from gridclear.formats.tables.table import Table
from gridclear.model.errors import InputError


def read_table(given: Any, layout: Layout, headers: Headers | None = None) -> Table:
    """Read a data frame, or a file in the format that its suffix names, or else as text."""
    layout = with_headers(layout, headers)
    if not isinstance(given, str | PathLike):
        return read_frame(given, layout)
    path = Path(given)
    suffix = path.suffix.lower()
    if suffix in UNREAD_SUFFIXES:
        raise InputError(f"{path}: {suffix} files cannot be read. Save the table as CSV or .xlsx.")
    # openpyxl and pyarrow take longer to import than a large CSV file takes to read.
    if suffix in WORKBOOK_SUFFIXES:
        from gridclear.formats.tables.workbook import read_workbook

        return read_workbook(path, layout)
    if suffix in (".parquet", ".pq"):
        from gridclear.formats.tables.parquet import read_parquet

        return read_parquet(path, layout)
    with collector_paused():
        return read_delimited(path, layout)


@contextmanager
def collector_paused() -> Iterator[None]:
    """A list per row would set off the cycle collector again and again, to find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

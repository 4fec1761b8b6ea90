"""The one way in for tables of every format."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridclear.formats.sources import UNREAD_SUFFIXES
from gridclear.formats.tables.delimited import read_delimited
from gridclear.formats.tables.layouts import Layout
from gridclear.formats.tables.table import Table
from gridclear.model.errors import InputError

_WORKBOOKS = (".xlsx", ".xlsm")


def read_table(path: Path, layout: Layout) -> Table:
    """Read `path` in the format that its suffix names, or else as delimited text."""
    suffix = path.suffix.lower()
    if suffix in UNREAD_SUFFIXES:
        raise InputError(f"{path}: {suffix} files cannot be read. Save the table as CSV or .xlsx.")
    # openpyxl and pyarrow take longer to import than a large CSV file takes to read.
    if suffix in _WORKBOOKS:
        from gridclear.formats.tables.workbook import read_workbook

        return read_workbook(path, layout)
    if suffix in (".parquet", ".pq"):
        from gridclear.formats.tables.parquet import read_parquet

        return read_parquet(path, layout)
    with collector_paused():
        return read_delimited(path, layout)


def has_sheet(path: Path, layout: Layout) -> bool:
    """Whether `path` is a workbook with a sheet named after this kind of table."""
    if path.suffix.lower() not in _WORKBOOKS:
        return False
    from gridclear.formats.tables.workbook import sheet_names

    return layout.name in sheet_names(path)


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

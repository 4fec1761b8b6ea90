"""Read a table from an .xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from gridclear.formats.faults import listed, warn
from gridclear.formats.limits import MAX_UNZIPPED_BYTES
from gridclear.formats.tables.headers import SEARCHED_ROWS, Fit, find_header
from gridclear.formats.tables.layouts import LAYOUTS, Layout
from gridclear.formats.tables.sheet_marks import check_formulas, read_marks, spread_merged
from gridclear.formats.tables.table import Table, check_size, table_from_rows
from gridclear.formats.text import read_bytes
from gridclear.model.errors import InputError

_TABLE_NAMES = {name for layout in LAYOUTS for name in layout.names}


def read_workbook(path: Path, layout: Layout) -> Table:
    """Read the sheet that holds this kind of table."""
    data = read_bytes(path)
    with _explaining_damage(path):
        _check_archive(data, path)
        with closing(_open(data)) as book:
            sheet, others = _choose_sheet(book, layout, path)
            source = f"{path}, sheet {sheet.title!r}" if others else str(path)
            rows = _rows(sheet, source)
        marks = read_marks(data, sheet.title)
    header_at, _ = find_header(rows, layout)
    uncomputed = marks.blank_out_uncomputed(rows, header_at)
    table = table_from_rows(source, layout, rows, header_at)
    check_formulas(table, uncomputed)
    spread_merged(table, marks.merged)
    rivals = [title for title, fit in others.items() if fit.complete]
    if rivals := [title for title in rivals if _plain(title) not in _TABLE_NAMES]:
        warn(
            f"{path}: the {layout.name} were read from sheet {sheet.title!r}, not from "
            f"{listed(rivals)}. If there are more {layout.name} there, put them all in one sheet."
        )
    table.other_sheets = tuple(others)
    return table


def _plain(title: str) -> str:
    return title.strip().lower()


@contextmanager
def _explaining_damage(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise InputError(
            f"{path}: this cannot be read as an .xlsx workbook ({str(error)[:80]}). It may be "
            "damaged, locked by a password, or of another format. Save it again as .xlsx or CSV."
        ) from None


def _check_archive(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNZIPPED_BYTES:
            raise InputError(
                f"{path}: unzipped, the workbook is larger than the limit of "
                f"{MAX_UNZIPPED_BYTES // 10**6:,} MB. Save the table as CSV or Parquet."
            )


def _open(data: bytes) -> Any:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    return book


def _choose_sheet(book: Any, layout: Layout, path: Path) -> tuple[Any, dict[str, Fit]]:
    """The sheet to read, and how well the others fit that have something in them."""
    fits = {}
    for sheet in book.worksheets:
        top = list(islice(sheet.iter_rows(values_only=True), SEARCHED_ROWS))
        if any(cell is not None for row in top for cell in row):
            fits[sheet] = find_header(top, layout)[1]
    if not fits:
        raise InputError(f"{path}: the workbook is empty. It needs a sheet of {layout.name}.")
    complete = [sheet for sheet, fit in fits.items() if fit.complete]
    unclaimed = [sheet for sheet in complete if _plain(sheet.title) not in _TABLE_NAMES]
    complete = unclaimed or complete
    title = layout.title_among([sheet.title for sheet in fits])
    named = [sheet for sheet in fits if sheet.title == title]
    visible = [sheet for sheet in complete if sheet.sheet_state == "visible"]
    chosen = named or visible or complete or [max(fits, key=fits.__getitem__)]
    if len(chosen) > 1:
        raise InputError(
            f"{path}: the sheets {' and '.join(repr(sheet.title) for sheet in chosen)} could each "
            f"hold the {layout.name}. Only one is read: put all the {layout.name} that count in "
            f"one sheet, and name it {layout.name!r}."
        )
    return chosen[0], {sheet.title: fit for sheet, fit in fits.items() if sheet is not chosen[0]}


def _rows(sheet: Any, source: str) -> list[list[object]]:
    rows: list[list[object]] = []
    filled = width = 0
    for cells in sheet.iter_rows(values_only=True):
        row = list(cells)
        while row and row[-1] is None:  # formatting alone can stretch a sheet to its edges
            row.pop()
        rows.append(row)
        if row:
            filled, width = len(rows), max(width, len(row))
        if len(rows) % 10_000 == 0:
            check_size(source, len(rows), 1)
            check_size(source, filled, width)
    return rows[:filled]

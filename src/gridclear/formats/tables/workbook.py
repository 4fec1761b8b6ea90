"""Read a table from an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from gridclear.formats.faults import Faults, quoted, warn
from gridclear.formats.limits import MAX_UNZIPPED_BYTES
from gridclear.formats.tables.headers import SEARCHED_ROWS, find_header
from gridclear.formats.tables.layouts import LAYOUTS, Layout
from gridclear.formats.tables.table import Table, check_size, table_from_rows
from gridclear.formats.text import read_bytes
from gridclear.model.errors import InputError

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")
_TABLE_NAMES = {layout.name for layout in LAYOUTS}


def read_workbook(path: Path, layout: Layout) -> Table:
    """Read the sheet that holds this kind of table."""
    data = read_bytes(path)
    with _explaining_damage(path):
        has_formulas = _inspect_archive(data, path)
        with closing(_open(data, values=True)) as book:
            sheet, unread = _choose_sheet(book, layout, path)
            source = f"{path}, sheet {sheet.title!r}" if unread else str(path)
            rows = _rows(sheet, source)
            uncomputed = _uncomputed(data, sheet) if has_formulas else []
    header_at, _ = find_header(rows, layout)
    table = table_from_rows(source, layout, rows, header_at)
    _check_formulas(table, [cell for cell in uncomputed if cell[0] > header_at + 1])
    if names := ", ".join(repr(name) for name in unread if _plain(name) not in _TABLE_NAMES):
        warn(f"{path}: the {layout.name} were read from sheet {sheet.title!r}, not from {names}.")
    return table


def sheet_names(path: Path) -> list[str]:
    """The names of the sheets, in lower case."""
    with _explaining_damage(path), closing(_open(read_bytes(path), values=True)) as book:
        return list(map(_plain, book.sheetnames))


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


def _inspect_archive(data: bytes, path: Path) -> bool:
    """Refuse an archive that is too large, and tell whether it has any formula."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNZIPPED_BYTES:
            raise InputError(
                f"{path}: unzipped, the workbook is larger than the limit of "
                f"{MAX_UNZIPPED_BYTES // 10**6:,} MB. Save the table as CSV or Parquet."
            )
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        return any(_FORMULA_TAG.search(archive.read(name)) for name in sheets)


def _open(data: bytes, *, values: bool) -> Any:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    return book


def _choose_sheet(book: Any, layout: Layout, path: Path) -> tuple[Any, list[str]]:
    """The sheet to read, and the names of the others that have something in them."""
    fits = {}
    for sheet in book.worksheets:
        top = list(islice(sheet.iter_rows(values_only=True), SEARCHED_ROWS))
        if any(cell is not None for row in top for cell in row):
            fits[sheet] = find_header(top, layout)[1]
    if not fits:
        raise InputError(f"{path}: the workbook is empty. It needs a sheet of {layout.name}.")
    complete = [sheet for sheet, fit in fits.items() if fit.complete]
    named = [sheet for sheet in fits if _plain(sheet.title) == layout.name]
    visible = [sheet for sheet in complete if sheet.sheet_state == "visible"]
    chosen = named or visible or complete or [max(fits, key=fits.__getitem__)]
    if len(chosen) > 1:
        raise InputError(
            f"{path}: the sheets {' and '.join(repr(sheet.title) for sheet in chosen)} could each "
            f"hold the {layout.name}. Give the right one the name {layout.name!r}."
        )
    return chosen[0], [sheet.title for sheet in fits if sheet is not chosen[0]]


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


def _uncomputed(data: bytes, sheet: Any) -> list[tuple[int, int]]:
    """The row number and column position of each formula that was saved without a result."""
    with closing(_open(data, values=False)) as book:
        return [
            (formula.row, formula.column - 1)
            for formulas, results in zip(book[sheet.title].rows, sheet.rows, strict=True)
            for formula, result in zip(formulas, results, strict=True)
            if formula.data_type == "f" and result.value is None and result.data_type != "str"
        ]


def _check_formulas(table: Table, uncomputed: list[tuple[int, int]]) -> None:
    used = {match.position for match in table.known.values()}
    needed = [(row, column) for row, column in uncomputed if column in used]
    faults = Faults(table.source)
    faults.add(
        range(len(needed)),
        lambda at: (
            f"{table.source}, row {needed[at][0]}, column {quoted(table.headers[needed[at][1]])}: "
            "this formula has no saved result. Open the workbook in a spreadsheet program and "
            "save it, or type the value."
        ),
    )
    faults.raise_any()
    if uncomputed:
        warn(
            f"{table.source}, row {uncomputed[0][0]}: a formula with no saved result was read as "
            f"an empty cell (cells like it: {len(uncomputed):,})."
        )

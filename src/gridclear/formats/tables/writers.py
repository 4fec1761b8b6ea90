"""Write columns as CSV, TSV, xlsx or Parquet. In an array of numbers, NaN is an empty cell."""

import datetime
import math
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gridclear.formats.faults import counted, warn
from gridclear.formats.tables.cells import FORMULA_STARTS, as_text, shown
from gridclear.model.errors import InputError
from gridclear.model.units import Floats

Cells = Sequence[object] | Floats
Columns = Mapping[str, Cells]

SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _write_delimited(
    delimiter: str, path: Path, columns: Columns, metadata: Mapping[str, str]
) -> None:
    fields = [_fields(cells, delimiter) for cells in columns.values()]
    header = delimiter.join(_fields(list(columns), delimiter))
    text = "\n".join([header, *map(delimiter.join, zip(*fields, strict=True)), ""])
    # Without the mark, Excel takes UTF-8 for the local code page.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _fields(cells: Cells, delimiter: str) -> Sequence[str]:
    """A column as guarded and quoted text. Each distinct value is worked on only once."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
        distinct, which = np.unique(cells, return_inverse=True)
        return np.array(list(map(shown, distinct.tolist())), dtype=object)[which].tolist()
    texts = [cell if type(cell) is str else "" if cell is None else shown(cell) for cell in cells]
    special = delimiter + ';"\n\r'  # some locales split at any semicolon
    joined = "\0" + "\0".join(texts)
    starts = (f"\0{sign}" for sign in FORMULA_STARTS if sign in joined)  # one sign is found fast
    if not any(sign in joined for sign in (*special, *starts)):
        return texts
    needs_quotes = re.compile(f"[{special}]")
    fields = {}
    for text in set(texts):
        field = as_text(text)
        fields[text] = '"' + field.replace('"', '""') + '"' if needs_quotes.search(field) else field
    return list(map(fields.__getitem__, texts))


def _write_workbook(path: Path, columns: Columns, metadata: Mapping[str, str]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.packaging.custom import StringProperty

    rows = max(map(len, columns.values()))
    if rows >= SHEET_ROWS:
        raise InputError(
            f"a sheet holds {SHEET_ROWS - 1:,} rows below its header, and there are {rows:,}. "
            "Write a .csv or .parquet file instead."
        )
    book = Workbook(write_only=True)
    for name, value in metadata.items():
        book.custom_doc_props.append(StringProperty(name=name, value=_fit_for_sheet(value)))
    sheet = book.create_sheet(metadata["gridclear_table"])
    sheet.freeze_panes = "A2"
    changed = 0

    def cell_of(value: object) -> object:
        nonlocal changed
        value = value.item() if isinstance(value, np.generic) else value
        if _is_native_to_sheets(value):
            return value
        text = _fit_for_sheet(shown(value))
        changed += text != shown(value)
        if not text.startswith((*FORMULA_STARTS, "#")):
            return text or None
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # else openpyxl makes a formula of "=1", and an error of "#N/A"
        cell.quotePrefix = True  # so that it stays text when the cell is edited
        return cell

    sheet.append(list(map(cell_of, columns)))
    for row in zip(*columns.values(), strict=True):
        sheet.append(list(map(cell_of, row)))
    book.save(path)
    if changed:
        warn(
            f"The workbook has {counted(changed, 'cell')} in which control characters were "
            f"replaced or text was cut to {_CELL_CHARACTERS:,} characters. CSV keeps them whole."
        )


def _is_native_to_sheets(value: object) -> bool:
    if isinstance(value, float | Decimal):
        return math.isfinite(value)
    if isinstance(value, int):
        return abs(value) < 10**15  # a sheet keeps 15 digits
    is_time = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
    return is_time and getattr(value, "tzinfo", None) is None


def _fit_for_sheet(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)[:_CELL_CHARACTERS]


def _write_parquet(path: Path, columns: Columns, metadata: Mapping[str, str]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def array_of(cells: Cells) -> Any:
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
            return pa.array(cells, mask=np.isnan(cells))
        try:
            array = pa.array(cells)
        except (pa.ArrowException, OverflowError, TypeError):  # a sheet's column may mix types
            return pa.array([None if cell is None else shown(cell) for cell in cells], pa.string())
        return array.cast(pa.string()) if pa.types.is_null(array.type) else array

    arrays = {header: array_of(cells) for header, cells in columns.items()}
    with path.open("wb") as file:
        pq.write_table(pa.table(arrays, metadata=dict(metadata)), file)


WRITERS: dict[str, Callable[[Path, Columns, Mapping[str, str]], None]] = {
    ".csv": partial(_write_delimited, ","),
    ".tsv": partial(_write_delimited, "\t"),
    ".xlsx": _write_workbook,
    ".parquet": _write_parquet,
}

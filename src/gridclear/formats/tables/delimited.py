"""Read CSV and its kin."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, repeat
from pathlib import Path

import numpy as np

from gridclear.formats.tables.headers import SEARCHED_ROWS, find_header, match_headers
from gridclear.formats.tables.layouts import Layout
from gridclear.formats.tables.table import Table, check_size, table_from_rows, without_filler
from gridclear.formats.text import read_text
from gridclear.model.errors import InputError

_DELIMITERS = ",;\t|"
_SEARCHED_CHARACTERS = 100_000


def read_delimited(path: Path, layout: Layout) -> Table:
    """Read a text table. Its delimiter is the one under which a header shows."""
    text = read_text(path).rstrip("\n")
    if not text or text.isspace():
        required = ", ".join(column.name for column in layout.columns if column.required)
        raise InputError(f"{path}: the file is empty. It needs a header with {required}.")
    check_size(str(path), text.count("\n"), 1)
    delimiter = _find_delimiter(text[:_SEARCHED_CHARACTERS], layout)
    check_size(str(path), text.count("\n"), text.count(delimiter) // (text.count("\n") + 1))
    if (table := _read_regular(text, delimiter, path, layout)) is not None:
        return table
    rows = _split(text, delimiter, path)
    header_at, _ = find_header(rows, layout)
    return table_from_rows(str(path), layout, rows, header_at, delimiter)


def _find_delimiter(start: str, layout: Layout) -> str:
    def merit(delimiter: str) -> tuple[object, ...]:
        rows: list[list[str]] = []
        with suppress(csv.Error):  # reported when the whole file is read
            reader = csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True)
            rows.extend(islice(reader, SEARCHED_ROWS))
        header_at, fit = find_header(rows, layout)
        return fit, len(rows[header_at]) if rows else 0

    present = [delimiter for delimiter in _DELIMITERS if delimiter in start] or [","]
    return max(present, key=merit) if len(present) > 1 else present[0]


def _read_regular(text: str, delimiter: str, path: Path, layout: Layout) -> Table | None:
    """Cut the columns out of one long list, if no cell is quoted and no row is ragged."""
    if '"' in text:
        return None
    lines = text.split("\n")
    top = [line.split(delimiter) for line in lines[:SEARCHED_ROWS]]
    header_at, _ = find_header(top, layout)
    width = len(top[header_at])
    del lines[: header_at + 1]
    if set(map(str.count, lines, repeat(delimiter))) != {width - 1}:
        return None
    check_size(str(path), len(lines), width)
    headers = [header.strip() for header in top[header_at]]
    known = match_headers(headers, layout, f"{path}, row {header_at + 1}")
    row_numbers = np.arange(len(lines)) + header_at + 2
    body = delimiter.join(lines)
    lines.clear()  # so that the cells can take their memory
    cells = body.split(delimiter)
    columns: list[Sequence[object]] = [cells[at::width] for at in range(width)]
    return without_filler(Table(str(path), layout, headers, known, columns, row_numbers, delimiter))


def _split(text: str, delimiter: str, path: Path) -> list[list[str]]:
    if '"' not in text:
        return [line.split(delimiter) for line in text.split("\n")]
    if ' "' in text or '" ' in text:
        text = _without_spaces_around_quotes(text, delimiter)
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=delimiter, strict=True))
    except csv.Error:
        raise InputError(
            f'{path}, row {len(rows) + 1}: a cell opens with a quote (") that is not closed at '
            'its end. Close or remove the quote, and write a quote inside a cell as "".'
        ) from None
    return rows


def _without_spaces_around_quotes(text: str, delimiter: str) -> str:
    inside_cell = f"[^{re.escape(delimiter)}\n]"
    return re.sub(rf'(?<!{inside_cell}) *+("(?:[^"]++|"")*+") *+(?!{inside_cell})', r"\1", text)

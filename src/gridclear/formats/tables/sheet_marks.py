"""What a sheet's values do not show: formulas that were never computed, and merged cells."""

import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from pathlib import PurePosixPath
from typing import NamedTuple
from xml.etree import ElementTree

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from gridclear.formats.faults import Faults, quoted, warn
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.table import TOTAL, Table

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGE_TAG = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=[\"']([A-Z]+[0-9]+:[A-Z]+[0-9]+)")


class Marks(NamedTuple):
    """Rows and columns are counted from 1."""

    uncomputed: list[tuple[int, int]]  # row and column
    merged: list[tuple[int, int, int, int]]  # first column and row, then last column and row

    def blank_out_uncomputed(
        self, rows: list[list[object]], header_at: int
    ) -> list[tuple[int, int]]:
        """Empty the uncomputed cells below the header, and list those outside rows of totals."""
        below = [(row, column) for row, column in self.uncomputed if row > header_at + 1]
        totals = set()
        for row, column in below:
            cells = rows[row - 1] if row <= len(rows) else []
            if column <= len(cells):
                cells[column - 1] = None
            if TOTAL.fullmatch(next(filter(None, map(shown, cells)), "").rstrip(": ")):
                totals.add(row)
        return [(row, column) for row, column in below if row not in totals]


def read_marks(data: bytes, title: str) -> Marks:
    """The marks of one sheet. openpyxl shows neither kind when it streams a workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        part = _target(archive, PurePosixPath(), "Type", "/officeDocument")
        book = ElementTree.fromstring(archive.read(str(part)))
        entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        sheet = archive.read(str(_target(archive, part, "Id", link)))
    # A program that cannot compute saves 0 for each result, and asks the next one to do the work.
    asks = [each.get("fullCalcOnLoad") for each in book.iterfind("{*}calcPr")]
    placeholders = ("", "0") if {"1", "true"} & set(asks) else ("",)
    return Marks(
        _uncomputed(sheet, placeholders) if _FORMULA_TAG.search(sheet) else [],
        [range_boundaries(cells.decode()) for cells in _MERGE_TAG.findall(sheet)],
    )


def check_formulas(table: Table, uncomputed: list[tuple[int, int]]) -> None:
    """Refuse a formula with no result in a column that is read, and warn of one elsewhere."""
    used = {match.position + 1 for match in table.known.values()}
    needed = [(row, column) for row, column in uncomputed if column in used]
    faults = Faults(table.source)
    faults.add(
        range(len(needed)),
        lambda at: (
            f"{table.source}, row {needed[at][0]}, column "
            f"{quoted(table.headers[needed[at][1] - 1])}: this formula has no saved result. Type "
            "the value, or open the workbook in a spreadsheet program, recalculate it and save it."
        ),
    )
    faults.raise_any()
    if uncomputed:
        warn(
            f"{table.source}, row {uncomputed[0][0]}: a formula with no saved result was read as "
            f"an empty cell (cells like it: {len(uncomputed):,})."
        )


def spread_merged(table: Table, merged: list[tuple[int, int, int, int]]) -> None:
    """Give each row the value of a cell merged over it. Power may be a sum, so that is named."""
    names = {match.position + 1: name for name, match in table.known.items()}
    is_timed = bool({"start", "period", "day"} & set(table.known))
    numbers = table.row_numbers.tolist() if merged else []
    unclear: dict[str, list[int]] = {}
    for column, top, _, bottom in merged:
        first, stop = bisect_left(numbers, top), bisect_right(numbers, bottom)
        if stop - first < 2 or numbers[first] != top or column > len(table.columns):
            continue
        name, cells = names.get(column, ""), table.columns[column - 1]
        is_power = name and table.layout[name].kind == "power" and table.layout.name != "interfaces"
        is_id = name in ("line", "contract") and not (table.layout[name].required or is_timed)
        if is_power or is_id:
            unclear.setdefault(name, []).append(first)
        elif isinstance(cells, list):
            cells[first:stop] = [cells[first]] * (stop - first)
    for name, positions in unclear.items():
        warn(
            f"{table.where(min(positions), name)}: this cell is merged with those below it, which "
            f"were read as empty (cells like it: {len(positions):,}). Unmerge it, and give each "
            "row its own value."
        )


def _target(archive: zipfile.ZipFile, part: PurePosixPath, key: str, ending: str) -> PurePosixPath:
    """The part of the archive that a link of `part` leads to."""
    links = ElementTree.fromstring(archive.read(str(part.parent / "_rels" / f"{part.name}.rels")))
    link = next(each for each in links if each.get(key, "").endswith(ending))
    return PurePosixPath(str(part.parent / link.attrib["Target"]).lstrip("/"))


def _uncomputed(sheet: bytes, placeholders: tuple[str, ...]) -> list[tuple[int, int]]:
    found, row = [], 0
    for _, element in ElementTree.iterparse(io.BytesIO(sheet)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            is_text = cell.get("t") in ("str", "inlineStr")  # whose result may well be empty
            is_formula = cell.find("{*}f") is not None
            if is_formula and not is_text and cell.findtext("{*}v", "") in placeholders:
                found.append((row, column))
        element.clear()
    return found

"""A table as columns of raw cells, each of which knows where the user sees it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import TypeVar

import numpy as np

from gridclear.formats.faults import Faults, listed, quoted, warn
from gridclear.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.headers import MW_PER_UNIT, Match, match_headers
from gridclear.formats.tables.layouts import Layout
from gridclear.model.errors import InputError
from gridclear.model.units import UNSET, Ints, Mask

TOTAL = re.compile(r"\s*(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt)\b", re.IGNORECASE)
FENCE = "```"  # left around a table that was copied from a Markdown page

Value = TypeVar("Value")


@dataclass
class Table:
    """The rows below a header. Cells are text, or whatever type the format gave them."""

    source: str
    layout: Layout
    headers: list[str]
    known: dict[str, Match]
    columns: list[Sequence[object]]
    row_numbers: Ints
    delimiter: str = ""  # of a text file
    other_sheets: tuple[str, ...] = ()  # of a workbook
    left_out: tuple[str, ...] = ()  # rows that were not used, in words
    consulted: frozenset[int] = frozenset()  # the columns that rows were picked by
    unpicked: "Table | None" = None  # with all its rows, which settle how dates are written
    places: Ints = UNSET  # of the rows in `unpicked`
    faults: Faults = field(init=False)

    def __post_init__(self) -> None:
        self.faults = Faults(self.source)
        if self.unpicked is None:
            self.places = np.arange(len(self))

    def __len__(self) -> int:
        return len(self.row_numbers)

    def cells(self, column: str) -> Sequence[object]:
        """A known column's cells, all empty if it is not there."""
        if column not in self.known:
            return [""] * len(self)
        return self.columns[self.known[column].position]

    def texts(self, column: str) -> Sequence[str]:
        """A known column's cells as text."""
        cells = self.cells(column)
        return cells if self.delimiter else list(map(shown, cells))  # type: ignore[return-value]

    def header(self, column: str) -> str:
        """A known column's header, or nothing if it is not there."""
        return self.headers[self.known[column].position] if column in self.known else ""

    def others(self) -> dict[str, Sequence[object]]:
        """The columns that were put to no use."""
        return self.all_but({*self.consulted, *(match.position for match in self.known.values())})

    def all_but(self, taken: set[int]) -> dict[str, Sequence[object]]:
        """The columns at other positions than these, under headers made distinct."""
        others: dict[str, Sequence[object]] = {}
        for position, (header, cells) in enumerate(zip(self.headers, self.columns, strict=True)):
            if position not in taken and (header or any(map(shown, cells))):
                name = header or f"column {position + 1}"
                others[f"{name} (column {position + 1})" if name in others else name] = cells
        return others

    def where(self, position: int, column: str) -> str:
        """A cell's file, row and header."""
        header = quoted(self.header(column))
        return f"{self.source}, row {self.row_numbers[position]}, column {header}"

    def not_used(self) -> list[str]:
        """What the table holds in vain, in words."""
        others = self.others()
        columns = f"the column{'s' * (len(others) > 1)} {listed(others, len(others))}"
        return [f"{self.source}: {what}" for what in (*[columns] * bool(others), *self.left_out)]

    def attempt(self, columns: Sequence[str], read: Callable[[], Value], so: str = "") -> Value:
        """Call `read`. If it finds faults under tentative names, warn and do without them."""
        present = [column for column in columns if column in self.known]
        if self.layout.strict or not all(self.known[column].tentative for column in present):
            return read()
        earlier, self.faults = self.faults, Faults(self.source)
        value = read()
        found, self.faults = self.faults, earlier
        if not found:
            return value
        headers = " and ".join(quoted(self.header(column)) for column in present)
        verb = "are" if len(present) > 1 else "is"
        warn(f"{found.first()} Until then, {headers} {verb} not used{so} (faults: {len(found):,}).")
        self.forget(*present)
        return read()

    def forget(self, *columns: str) -> None:
        """Count these columns among those that were put to no use."""
        self.known = {name: match for name, match in self.known.items() if name not in columns}

    def refuse(self, column: str, bad: Mask, why: str | Callable[[int], str]) -> None:
        """Note a fault in each marked cell. In a plain `why`, {} stands for the cell."""

        def describe(position: int) -> str:
            cell = quoted(shown(self.cells(column)[position]).strip())
            reason = why.replace("{}", cell) if isinstance(why, str) else why(position)
            return f"{self.where(position, column)}: {reason}"

        self.faults.add(np.flatnonzero(bad), describe)

    def without(self, positions: Sequence[int]) -> "Table":
        """The table less some rows."""
        if not positions:
            return self
        kept = np.delete(np.arange(len(self)), positions).tolist()
        columns: list[Sequence[object]] = [[cells[at] for at in kept] for cells in self.columns]
        return replace(
            self, columns=columns, row_numbers=self.row_numbers[kept], places=self.places[kept]
        )

    def picked(self, keep: Mask, why: str) -> "Table":
        """The marked rows, which keep their places. `why` names the others."""
        if keep.all():
            return self
        whole = replace(
            self,
            unpicked=self if self.unpicked is None else self.unpicked,
            left_out=(*self.left_out, why),
        )
        return whole.without(np.flatnonzero(~keep).tolist())


def check_size(source: str, rows: int, columns: int) -> None:
    """Refuse a table beyond the limits."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{source}: the table has more than the limit of {limit:,} {what}. "
                "Leave out what you do not need."
            )


def table_from_rows(
    source: str, layout: Layout, rows: Sequence[list], header_at: int, delimiter: str = ""
) -> Table:
    """Make a table of the rows below the header, which are padded in place to its width."""
    body = rows[header_at + 1 :]
    headers = [shown(cell).strip() for cell in rows[header_at]]
    known = match_headers(headers, layout, f"{source}, row {header_at + 1}")
    lengths = set(map(len, body))
    if not delimiter:  # in a sheet, cells cannot slip sideways, so a wider row is harmless
        headers += [""] * (max(lengths, default=0) - len(headers))
    width = len(headers)
    check_size(source, len(body), width)
    if lengths - {width}:
        if delimiter:
            _check_ragged(source, body, header_at + 2, width, delimiter)
        for row in body:
            row.extend(["" if delimiter else None] * (width - len(row)))
    columns: list[Sequence[object]] = [list(map(itemgetter(at), body)) for at in range(width)]
    row_numbers = np.arange(len(body)) + header_at + 2
    return without_filler(Table(source, layout, headers, known, columns, row_numbers, delimiter))


def without_filler(table: Table) -> Table:
    """Drop empty rows, comments and rows of units or totals, all of which lack a required name."""
    suspects: set[int] = set()
    for column in table.layout.columns:
        if column.required and column.kind == "name":
            texts = table.texts(column.name)
            if not all(map(str.strip, texts)):
                suspects.update(at for at, text in enumerate(texts) if not text.strip())
    filler = []
    if len(table) and _is_row_of_units(table):
        filler.append(0)
        suspects.discard(0)
    for position in sorted(suspects):
        filled = [text for cells in table.columns if (text := shown(cells[position]).strip())]
        if not filled or _is_comment(filled):
            filler.append(position)
        elif TOTAL.match(filled[0]) and sum(text[0].isalpha() for text in filled) == 1:
            warn_of_totals(table, position)
            filler.append(position)
    return table.without(filler)


def warn_of_totals(table: Table, position: int) -> None:
    """Say that a row was taken for totals."""
    warn(f"{table.source}, row {table.row_numbers[position]}: this row of totals was left out.")


def _is_comment(filled: Sequence[str]) -> bool:
    return len(filled) == 1 and filled[0].startswith(("#", FENCE))


def _is_row_of_units(table: Table) -> bool:
    """Whether the first row only repeats the header's units. One that differs is refused."""
    sure = [name for name, match in table.known.items() if not match.tentative]
    columns = [
        each
        for each in table.layout.columns
        if each.name in sure or (each.required and each.name in table.known)
    ]
    first = {each.name: shown(table.cells(each.name)[0]).strip("()[]- ") for each in columns}
    if any(first[each.name] for each in columns if each.kind == "name"):
        return False
    units = {
        each.name: first[each.name].lower()
        for each in columns
        if each.kind == "power" and first[each.name]
    }
    if re.search("[0-9]", "".join(first.values())) or not set(units.values()) <= set(MW_PER_UNIT):
        return False
    for name, unit in units.items():
        if MW_PER_UNIT[unit] != MW_PER_UNIT[table.known[name].unit]:
            raise InputError(
                f"{table.where(0, name)}: this row gives the unit {first[name]}. Remove the row, "
                f"and put the unit in the header, in brackets: ({first[name]})."
            )
    return True


def _check_ragged(
    source: str, body: Sequence[list[str]], first_row: int, width: int, delimiter: str
) -> None:
    some_fit = any(len(row) == width for row in body)
    long = [
        position
        for position, row in enumerate(body)
        if len(row) > width
        and ("".join(row[width:]).strip() or (some_fit and _has_split_number(row, delimiter)))
    ]
    faults = Faults(source)
    faults.add(
        long,
        lambda position: (
            f"{source}, row {first_row + position}: this row has {len(body[position])} cells, but "
            f"the header has {width}. Put quotes around a name or number that holds "
            f"{delimiter!r}, or add the missing header."
        ),
    )
    faults.raise_any()
    short = [at for at, row in enumerate(body) if 1 < len(row) < width and "".join(row).strip()]
    if short:
        warn(
            f"{source}, row {first_row + short[0]}: this row has fewer cells than the header "
            f"(rows like it: {len(short):,}). The cells at the end were taken as empty."
        )


def _has_split_number(row: list[str], delimiter: str) -> bool:
    return delimiter == "," and re.search(r"(?:^|,)\d+,\d+,", ",".join(row)) is not None

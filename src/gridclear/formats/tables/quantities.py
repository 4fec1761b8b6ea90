"""Columns of numbers. A cell that is refused comes back as NaN, with its fault noted."""

from contextlib import suppress
from decimal import Decimal

import numpy as np

from gridclear.formats.faults import warn
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.headers import MW_PER_UNIT
from gridclear.formats.tables.numerals import NO_NUMBER, NOT_KNOWN, Readings, readings
from gridclear.formats.tables.table import Table
from gridclear.model.units import KW_PER_MW, Floats, Mask

_NUMBER_TYPES = {int, float, Decimal}
_UNITS = {*MW_PER_UNIT, "kwh", "mwh", "gwh"}
_SUFFIXES = {"voltage_kv": "kv", "weight": "%", "rating_factor": "%", "shift_degrees": "°"}


def read_numbers(table: Table, column: str) -> Floats:
    """An optional column of finite numbers, with NaN where one is not known."""
    if column not in table.known:
        return np.full(len(table), np.nan)
    values, _ = _parse(table, column)
    table.refuse(column, np.isinf(values), "{} is not finite. Give a number, or leave it empty.")
    return np.where(np.isinf(values), np.nan, values)


def read_positive(table: Table, column: str) -> Floats:
    """An optional column of numbers above 0."""
    values = read_numbers(table, column)
    table.refuse(column, values <= 0, "{} is not above 0. Correct it, or leave it empty.")
    return values


def read_mw(
    table: Table, column: str, *, fix: str, if_empty: float | None = None, signed: bool = False
) -> Floats:
    """A column of power in MW, negative only if `signed`. `fix` says what to write instead."""
    if column not in table.known:
        return np.full(len(table), if_empty, dtype=float)
    values, refused = _parse(table, column)
    _refuse_other_units(table, column)
    missing = np.isnan(values) & ~refused
    if missing.any():
        empty = missing & [not text.strip() for text in table.texts(column)]
        table.refuse(column, missing & ~empty, f"{{}} is not a number. {fix}")
        if if_empty is not None:
            values[empty] = if_empty
        else:
            table.refuse(column, empty, f"the value is missing. {fix}")
    negative = (values < 0) & (not signed)
    table.refuse(column, negative, f"{{}} is negative. {fix}")
    with np.errstate(over="ignore"):
        return np.where(negative, np.nan, values) * MW_PER_UNIT[table.known[column].unit]


def warn_of_rounding(table: Table, column: str, mw: Floats) -> None:
    """Say so if any value is finer than the kW in which power is held."""
    kw = np.where(mw < 1e9, mw, 0.0) * KW_PER_MW
    finer = np.flatnonzero(np.abs(kw - np.rint(kw)) > 1e-6 + 1e-14 * kw)
    if finer.size:
        warn(
            f"{table.where(finer[0], column)}: {mw[finer[0]]:.12g} MW is finer than 1 kW, and was "
            f"rounded to whole kW (values like it: {finer.size:,})."
        )


def _refuse_other_units(table: Table, column: str) -> None:
    """A column of units that disagrees with the header would make the values 1,000 times off."""
    factor = MW_PER_UNIT[table.known[column].unit]
    for header, cells in table.others().items():
        if header.lower() in ("unit", "units", "uom"):
            units = (shown(cell).strip().lower() for cell in cells)
            table.refuse(
                column,
                np.array([unit in _UNITS and MW_PER_UNIT.get(unit) != factor for unit in units]),
                f"the column {header!r} gives another unit for {{}} than this header does. "
                "Give every value in MW.",
            )


def _parse(table: Table, column: str) -> tuple[Floats, Mask]:
    """The values, and which cells were refused."""
    cells = table.cells(column)
    if (plain := _parse_plain(table, column)) is not None:
        return plain, np.zeros(len(cells), dtype=bool)
    by_text = _readings(table, column)
    unsure = {text for text, reading in by_text.items() if reading.ambiguous}
    mark = _decimal_mark(table, column, by_text, unsure) if unsure else ""
    value_of = {
        text: reading.comma if (reading.mark or mark) == "," else reading.point
        for text, reading in by_text.items()
    }
    typed = np.array([type(cell) in _NUMBER_TYPES for cell in cells], dtype=bool)
    texts = table.texts(column)
    values = np.array(
        [text or None if own else value_of[text] for text, own in zip(texts, typed, strict=True)],
        dtype=float,
    )

    def holding(chosen: set[str]) -> Mask:
        return ~typed & np.array([text in chosen for text in texts], dtype=bool)

    def explain(position: int) -> str:
        text = texts[position].strip()
        low, high = sorted(map(_plainly, by_text[texts[position]]), key=lambda n: abs(float(n)))
        return (
            f"{text!r} could be {high} or {low}, and nothing in the file settles which mark is "
            f"the decimal one. Write {high}, or add a fourth decimal, as in {float(low):.4f}."
        )

    unreadable = holding({text for text, reading in by_text.items() if reading == NO_NUMBER})
    table.refuse(column, unreadable, "{} is not a number. Write a plain one, such as 1250.5.")
    ambiguous = holding(set() if mark else unsure)
    table.refuse(column, ambiguous, explain)
    values[ambiguous] = np.nan
    return values, unreadable | ambiguous


def _parse_plain(table: Table, column: str) -> Floats | None:
    """The whole column at once, if nothing in the file casts doubt on its decimal points."""
    if not table.delimiter:
        cells = table.cells(column)
        if not set(map(type, cells)) <= {*_NUMBER_TYPES, type(None)}:
            return None
        with suppress(OverflowError):
            return np.array(cells, dtype=float)
        return None
    texts = table.texts(column)
    joined = "".join(texts)
    if "_" in joined:  # Python reads 1_0 as ten
        return None
    if "." in joined and (
        table.delimiter == ";"
        or any("," in "".join(table.texts(other)) for other in _numeric_columns(table))
    ):
        return None
    with suppress(ValueError):
        filled = texts if all(texts) else [text or "nan" for text in texts]
        return np.fromiter(map(float, filled), float, len(filled))
    return None


def _readings(table: Table, column: str) -> dict[str, Readings]:
    units = {"power": table.known[column].unit, "money": "money"}
    unit = units.get(table.layout[column].kind, _SUFFIXES.get(column, ""))
    texts = {shown(cell) for cell in table.cells(column) if type(cell) not in _NUMBER_TYPES}
    return {text: readings(text, unit) if text else NOT_KNOWN for text in texts}


def _decimal_mark(table: Table, column: str, own: dict[str, Readings], unsure: set[str]) -> str:
    """Settle texts like 1,234 by their column, else by the file, else by its delimiter."""
    marks = {reading.mark for reading in own.values()} - {""}
    if not marks:
        others = (_readings(table, other) for other in _numeric_columns(table) if other != column)
        marks = {reading.mark for other in others for reading in other.values()} - {""}
    if marks:
        return marks.pop() if len(marks) == 1 else ""
    signs = {sign for text in unsure for sign in ".," if sign in text}
    if signs == {"."}:
        return "" if table.delimiter == ";" else "."
    if signs != {","} or table.delimiter not in (",", ";"):
        return ""
    mark = "." if table.delimiter == "," else ","
    position, text = next(cell for cell in enumerate(table.texts(column)) if cell[1] in unsure)
    point, comma = own[text]
    warn(
        f"{table.where(position, column)}: {text.strip()!r} was read as "
        f"{_plainly(point if mark == '.' else comma)}, as is usual where {table.delimiter!r} "
        f"parts the cells. If it means {_plainly(comma if mark == '.' else point)}, write the "
        "numbers with a decimal point and no thousands separator."
    )
    return mark


def _numeric_columns(table: Table) -> list[str]:
    """The columns that surely hold numbers, and so can show the file's decimal mark."""
    return [
        name
        for name, match in table.known.items()
        if table.layout[name].kind in ("power", "number", "money")
        and (table.layout[name].required or not match.tentative)
    ]


def _plainly(value: float | None) -> str:
    return f"{value:g}"

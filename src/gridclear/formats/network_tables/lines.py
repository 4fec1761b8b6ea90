"""The tables of lines and of transformers."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from gridclear.formats.faults import counted, quoted, warn
from gridclear.formats.network_tables.buses import ENDS
from gridclear.formats.network_tables.reactances import read_reactances
from gridclear.formats.tables import likely_mistakes
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.headers import names_column
from gridclear.formats.tables.names import Finder, read_ids
from gridclear.formats.tables.quantities import read_mw, read_numbers, warn_of_rounding
from gridclear.formats.tables.table import Table
from gridclear.formats.tables.words import STATES, TRUTHS, word_key
from gridclear.model.units import UNLIMITED, Floats, Ints, Mask, to_kw

_MOST_CIRCUITS = 20


def in_service(table: Table) -> tuple[Table, set[str]]:
    """The rows that no column marks as out of service, and the names of the others."""
    off = np.zeros(len(table), dtype=bool)
    for column, words, mark in (("in_service", STATES, 0), ("out_of_service", TRUTHS, 1)):
        for position, header in enumerate(table.headers if column in table.known else []):
            if header == table.header(column) or names_column(header, table.layout[column]):
                off |= _marked(table, position, words, mark)
    if not off.any():
        return table, set()
    ids = np.array(_ids(table, distinct=False), dtype=object)
    why = f"{counted(int(off.sum()), 'row')} marked as out of service"
    return table.picked(~off, why), set(ids[off])


def fields_of(tables: Sequence[Table], buses: Table, of_buses: Mapping[str, Any]) -> dict[str, Any]:
    """What the tables give to `Network`, with their faults noted."""
    index = {name: position for position, name in enumerate(of_buses["buses"]) if name}
    finder = Finder(index, buses.source, names=of_buses["bus_names"])
    parts = [_rows(table, finder) for table in tables]
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    rows["reactance"] = read_reactances(tables, parts, buses) * rows.pop("tap_ratio")
    names = list(_ids(tables[0]))
    for table in tables[1:]:
        own = _ids(table)
        is_clash = not set(names).isdisjoint(own)  # each table may count from 1
        names += [f"transformer {name}" if is_clash else name for name in own]
    circuits = rows.pop("circuits")
    circuits = np.where(circuits % 1 == 0, circuits, 1).astype(np.int64)
    if (circuits > 1).any():
        names, rows = _split(names, rows, circuits)
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            why = f"{quoted(repeated[0])} names two lines or circuits. Rename one."
            tables[0].faults.add([0], lambda _: f"{tables[0].source}: {why}")
    if not any("emergency_mw" in table.known for table in tables):
        del rows["emergency_kw"]
    return {"lines": tuple(names), **rows}


def _ids(table: Table, distinct: bool = True) -> tuple[str, ...]:
    prefix = table.layout.name[0].upper()
    return table.attempt(["line"], lambda: read_ids(table, "line", prefix, distinct=distinct))


def _marked(table: Table, position: int, words: Mapping[str, float], mark: int) -> Mask:
    texts = list(map(shown, table.columns[position]))
    meaning = {text: words.get(word_key(text)) for text in set(texts) if text.strip()}
    unknown = [at for at, text in enumerate(texts) if meaning.get(text, 0) is None]
    if unknown:
        warn(
            f"{table.source}, row {table.row_numbers[unknown[0]]}, column "
            f"{quoted(table.headers[position])}: {quoted(texts[unknown[0]])} says neither yes nor "
            f"no, so the line is in service (lines like it: {len(unknown):,}). Write true or false."
        )
    table.consulted |= {position}
    return np.array([meaning.get(text) == mark for text in texts], dtype=bool)


def _rows(table: Table, finder: Finder) -> dict[str, np.ndarray]:
    mw = read_mw(table, "capacity_mw", fix="Give a limit of 0 MW or more, or inf for none.")
    likely_mistakes.warn_of_zero_ratings(table, mw)
    warn_of_rounding(table, "capacity_mw", mw)
    factor = _optional(table, "rating_factor", 1, lambda n: (n >= 0) & (n <= 2), "from 0 to 2")
    capacity_kw = to_kw(np.where(np.isnan(mw) | (factor == 0), 0, mw) * factor)
    circuits = _optional(
        table,
        "circuits",
        1,
        lambda n: (n > 0) & (n <= _MOST_CIRCUITS),
        f"above 0 and at most {_MOST_CIRCUITS}",
    )
    if (broken := (circuits > 1) & (circuits % 1 != 0)).any():
        warn(
            f"{table.where(int(broken.argmax()), 'circuits')}: this is not a whole number, so the "
            f"line is lost as one (lines like it: {broken.sum():,}). Give each circuit a row."
        )
    shift = _optional(table, "shift_degrees", 0, lambda n: abs(n) <= 360, "from -360 to 360")
    if "rad" in table.header("shift_degrees").lower():
        shift = np.degrees(shift)
    tap = _optional(table, "tap_ratio", 1, lambda n: (n == 0) | (abs(n - 1) <= 0.5), "near 1")
    return {
        **{end: finder.find(table, end) for end in ENDS},
        "capacity_kw": capacity_kw,
        "emergency_kw": _emergency_kw(table, capacity_kw),
        "shift_degrees": shift,
        "circuits": circuits,
        "tap_ratio": np.where(tap == 0, 1, tap),
    }


def _optional(
    table: Table, column: str, default: float, is_fit: Callable[[Floats], Mask], bounds: str
) -> Floats:
    def read() -> Floats:
        values = read_numbers(table, column)
        values = np.where(np.isnan(values), default, values)
        table.refuse(column, ~is_fit(values), f"{{}} is not {bounds}. Correct it.")
        return np.where(is_fit(values), values, default)

    return table.attempt([column], read)


def _emergency_kw(table: Table, capacity_kw: Ints) -> Ints:
    fix = "Give a limit above 0 MW, or leave it empty."
    mw = table.attempt(
        ["emergency_mw"], lambda: read_mw(table, "emergency_mw", fix=fix, if_empty=math.nan)
    )
    if (zero := (mw == 0) & (capacity_kw > 0)).any():
        warn(
            f"{table.where(int(zero.argmax()), 'emergency_mw')}: 0 was taken for no emergency "
            f"rating, so the line's capacity holds (lines like it: {zero.sum():,}). {fix}"
        )
    return np.where(mw > 0, to_kw(np.where(mw > 0, mw, 0)), capacity_kw)


def _split(
    names: list[str], rows: dict[str, np.ndarray], circuits: Ints
) -> tuple[list[str], dict[str, np.ndarray]]:
    """A line for each circuit. Together they carry exactly what their row did."""
    count = np.repeat(circuits, circuits)
    turn = np.arange(len(count)) - np.repeat(np.cumsum(circuits) - circuits, circuits)
    whole = {name: np.repeat(values, circuits) for name, values in rows.items()}
    split = dict(whole)
    for rating in ("capacity_kw", "emergency_kw"):
        kw = whole[rating]
        split[rating] = np.where(kw >= UNLIMITED, kw, kw // count + (turn < kw % count))
    total, part = whole["capacity_kw"], split["capacity_kw"]
    is_shared = (total >= count) & (total < UNLIMITED)
    split["reactance"] = whole["reactance"] * np.where(is_shared, total / part.clip(1), count)
    numbered = [
        f"{name}#{number + 1}" if many > 1 else name
        for name, many in zip(names, circuits.tolist(), strict=True)
        for number in range(many)
    ]
    return numbered, split

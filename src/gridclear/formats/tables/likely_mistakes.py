"""Warn of input that was read without fault, but probably not as its author meant it."""

import re
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from gridclear.formats.faults import counted, listed, quoted, warn
from gridclear.formats.sources import TABLE_SUFFIXES
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.dates import stamp_of
from gridclear.formats.tables.headers import (
    column_flag,
    header_key,
    misspells,
    names_column,
    resembles,
)
from gridclear.formats.tables.layouts import LINES
from gridclear.formats.tables.table import Table
from gridclear.formats.tables.words import STATES, word_key
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints

_LIKE_BUSES = re.compile(r"(?<![a-z])(?:bus|buses|busses|nodes?)(?![a-z])")
_LIKE_GRID = re.compile(
    r"(?<![a-z])(?:(?:dc|hvdc|tie)?lines?|branch(?:es)?|cables?|links?|hvdc|converters?|switch(?:es)?"
    r"|transformers?|trafos?|gens?|generators?|injections?|hubs?|interfaces?|flowgates?"
    r"|contingenc(?:y|ies))(?![a-z])"
)
_LIKE_BOOK = re.compile("contract|book|held|pairs|bids")
_LIKE_TIME = re.compile(
    r"(?:delivery|flow|operating|local|utc|gmt)?(?:date|day|time|datetime|timestamp|hour|period"
    r"|interval|month|week|quarter|season|year|block|mtu)(?:type|utc|gmt|local|beginning|start)?"
)
_LIKE_SIDE = re.compile("(?:start|end|stop|from|to|first|last)(?:hour|he|interval)|hour(?:from|to)")
_FEW = 50  # a column with more distinct values holds names or notes
_SALES = {"sell", "sale", "sold", "resale"}
_DEAD = {
    *("cancelled", "canceled", "withdrawn", "refused", "rejected", "declined", "denied"),
    *("invalid", "annulled", "retracted", "superseded", "displaced", "terminated", "void"),
}
# Headers that probably stand for a column, but not surely enough to be read as it.
_HINTS = {
    "shift_degrees": re.compile("angle|.*phaseshift.*"),
    "emergency_mw": re.compile("rateb|ratingb|rate2|sterating"),
    "circuits": re.compile("parallel"),
}
# Values that give a column of a book away, whatever its header.
_TELLING = {
    "hedge": re.compile("opt|option"),
    "priority": re.compile("nonfirm|[1-7](?:f|n[shdwmn])"),
    "period": re.compile("(?:on|off)peak|peak(?:w[de])?|[257]x(?:8|16)"),
}


def warn_of_ignored_columns(table: Table) -> None:
    """Name the headers that look like an optional column which is missing."""
    ignored = table.others()
    for column in table.layout.columns:
        if column.name in table.known or column.header == "" or not ignored:
            continue
        hint = _HINTS.get(column.name)
        alike = [
            header
            for header, cells in ignored.items()
            if (resembles if column.synonyms else misspells)(header, column)
            or (hint and hint.fullmatch(header_key(header)) and _distinct(cells) - {"", "0", "1"})
        ]
        # Whatever it is called, an overlooked supply column would lift every seller's limit.
        is_supply = column.name == "supply_mw"
        if alike or is_supply:
            flag = column_flag(table.layout, column.name, alike[0] if alike else "HEADER")
            warn(
                f"{table.source}: there is no column {column.name!r}"
                f"{', so sellers have no limits' * is_supply}. Ignored: "
                f"{listed(alike or ignored)}. If one is that column, give {flag}."
            )


def warn_of_unread_tables(unread: Mapping[str, str], lines_file: Path, has_buses: bool) -> None:
    """Name the files and sheets, given with their titles, that look like parts of the grid."""
    titles = {entry.rpartition(": the whole ")[0]: title.lower() for entry, title in unread.items()}
    titles = {place: title for place, title in titles.items() if not _LIKE_BOOK.search(title)}
    if parts := [place for place, title in titles.items() if _LIKE_GRID.search(title)]:
        warn(
            f"{'; '.join(parts[:5])}: not read, so the grid may lack lines, limits or supply. Put "
            "what counts in the tables lines, transformers, buses, injections, hubs, interfaces "
            "or contingencies."
        )
    if has_buses:
        return
    with suppress(OSError):
        files = set(lines_file.parent.iterdir()) - {lines_file}
        titles |= {
            str(file): file.stem.lower()
            for file in sorted(files)
            if file.suffix.lower() in TABLE_SUFFIXES
        }
    for place in [place for place, title in titles.items() if _LIKE_BUSES.search(title)][:1]:
        warn(
            f"{place} was not read, so sellers have no limits. If it lists the buses, name the "
            "two tables lines and buses."
        )


def warn_of_bare_buses(buses: Table, reached: Ints) -> None:
    """Point out a row with only a name, which no line reaches: it may be a note below the table."""
    if len(buses.columns) < 2:
        return
    for position in np.setdiff1d(np.arange(len(buses)), reached).tolist():
        filled = [text for cells in buses.columns if (text := shown(cells[position]).strip())]
        if len(filled) == 1:
            warn(
                f"{buses.where(position, 'bus')}: {quoted(filled[0])} was read as a bus, though it "
                "has no values and no line. If it is a note, remove the row."
            )
            return


def warn_of_names_like_ids(network: Network) -> None:
    """pandapower counts buses from 0, and often names them from 1."""
    pairs = zip(network.buses, network.bus_names, strict=False)
    if clashes := [(bus, name) for bus, name in pairs if name != bus and name in network.bus_index]:
        bus, name = map(quoted, clashes[0])
        warn(
            f"{network.source}: the bus {bus} is named {name}, which is another bus's id (names "
            f"like it: {len(clashes):,}). An id goes before a name, so give every bus by its id."
        )


def warn_of_buses_switched_off(buses: Table) -> None:
    """Only lines can be marked as out of service."""
    for header, cells in buses.others().items():
        is_status = names_column(header, LINES["in_service"])
        if is_status and any(STATES.get(word_key(text)) == 0 for text in _distinct(cells)):
            warn(
                f"{buses.source}: the column {quoted(header)} is not used, so every bus is in "
                "service. To take one out, mark its lines as out of service."
            )


def warn_of_zero_ratings(lines: Table, capacity_mw: Floats) -> None:
    """A table copied from MATPOWER means "unlimited" by 0."""
    header = lines.headers[lines.known["capacity_mw"].position]
    if re.match(r"rate[ _-]?a", header, re.IGNORECASE) and (zero := capacity_mw == 0).any():
        warn(
            f"{lines.where(int(zero.argmax()), 'capacity_mw')}: in a table, 0 means that the line "
            f"carries nothing (lines like it: {zero.sum():,}). If it is unlimited, write inf."
        )


def warn_of_book(book: Table) -> None:
    """Give every warning that is due for a book."""
    warn_of_ignored_columns(book)
    warn_of_ignored_times(book)
    _warn_of_telling_values(book)
    warn_of_sales_and_dead_rows(book)
    if re.search(r"[kg]w", header := book.header("price"), re.IGNORECASE):
        warn(
            f"{book.source}, column {quoted(header)}: prices are taken as they stand, "
            "per MWh. Convert them if the amount of revenue matters."
        )


def warn_of_ignored_times(table: Table) -> None:
    """Say that rows for several days or hours are taken as flowing at once."""
    if {"start", "end"} <= set(table.known) or table.layout["period"].header == "":
        return
    for header, cells in table.others().items():
        is_side = _LIKE_SIDE.fullmatch(header_key(header))
        is_time = is_side or _LIKE_TIME.fullmatch(header_key(header))
        if is_time and len(values := _distinct(cells) - {""}) > 1:
            stamp = stamp_of(min(values))
            fix = "add the columns start and end, as in 2030-03-01 06:00"
            if "period" not in table.known and not is_side:  # spans may overlap, and labels do not
                fix = f"give {column_flag(table.layout, 'period', header)}, or {fix}"
            elif stamp and stamp.has_date and header_key(header).endswith(("date", "day")):
                fix = f"give {column_flag(table.layout, 'day', header)}, or {fix}"
            warn(
                f"{table.source}: the column {quoted(header)} is not used, so rows that differ "
                f"only in it flow at once. If it says when they flow, {fix}."
            )


def _warn_of_telling_values(book: Table) -> None:
    for header, cells in book.others().items():
        values = _distinct(cells)
        for name, pattern in _TELLING.items() if len(values) <= _FEW else ():
            column = book.layout[name]
            if name in book.known or column.header == "" or names_column(header, column):
                continue
            if telling := sorted(each for each in values if pattern.fullmatch(header_key(each))):
                warn(
                    f"{book.source}: the column {quoted(header)} holds {listed(telling, 3)}, but "
                    f"is not used, so no row has a {name}. If it is that column, give "
                    f"{column_flag(book.layout, name, header)}."
                )


def warn_of_sales_and_dead_rows(book: Table) -> None:
    """Name the columns that mark rows which should not count as purchases."""
    findings, flags = [], []
    for header, cells in book.others().items():
        values = _distinct(cells)
        if len(values) > _FEW:
            continue
        keys = {value: header_key(value) for value in values}
        sales = _SALES | ({"s"} if set(keys.values()) == {"b", "s"} else set())
        for words, what in ((sales, "sales"), (_DEAD, "requests that no longer stand")):
            if odd := sorted(value for value in values if keys[value] in words):
                count = sum(shown(cell).strip() in odd for cell in cells)
                rows = counted(count, "row")
                findings.append(f"{quoted(header)} marks {rows} as {what} ({listed(odd, 3)})")
        if unwanted := {value for value in values if keys[value] in sales | _DEAD}:
            kept = sorted(values - unwanted)
            flags += [f"{header}={value}" for value in (kept if 0 < len(kept) < 5 else ["VALUE"])]
    if findings:
        where = " ".join(f"--where {shlex.quote(flag)}" for flag in flags)
        fix = f"To pick rows, give {where}." if book.layout.name == "contracts" else "Remove them."
        warn(
            f"{book.source}: the column {', and the column '.join(findings)}, but every row counts "
            f"as a purchase. {fix}"
        )


def _distinct(cells: Sequence[object]) -> set[str]:
    try:
        return {shown(cell).strip() for cell in set(cells)}
    except TypeError:  # Parquet can hold a list in a cell
        return set()

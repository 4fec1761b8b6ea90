"""Warn of input that was read without fault, but probably not as its author meant it."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from gridclear.formats.faults import quoted, warn
from gridclear.formats.sources import TABLE_SUFFIXES
from gridclear.formats.tables.cells import shown
from gridclear.formats.tables.headers import resembles
from gridclear.formats.tables.table import Table
from gridclear.model.units import Floats, Ints

_LIKE_BUSES = re.compile(r"(?<![a-z])(?:bus|buses|busses|nodes?)(?![a-z])")
_STATUS = re.compile(r"(?:br|line)?[ _-]?(?:status|in[ _-]?service|active)", re.IGNORECASE)
_PERIOD = re.compile(r"(?:delivery[ _-]?)?(?:hour|period|interval|snapshot)", re.IGNORECASE)
_SWITCHED_OFF = {"0", "0.0", "false", "no", "n", "off", "open", "out", "out of service", "inactive"}


def warn_of_ignored_columns(table: Table) -> None:
    """Name the headers that look like a slip for an optional column."""
    ignored = list(table.others())
    for column in table.layout.columns:
        if column.name in table.known or not ignored:
            continue
        alike = [header for header in ignored if resembles(header, column)]
        # Whatever it is called, an overlooked supply column would lift every seller's limit.
        is_supply = column.name == "supply_mw"
        if alike or is_supply:
            warn(
                f"{table.source}: there is no column {column.name!r}"
                f"{', so sellers have no limits' * is_supply}. Ignored: "
                f"{', '.join(map(quoted, (alike or ignored)[:5]))}. Rename it if it is that column."
            )


def warn_of_unread_buses(lines_file: Path) -> None:
    """Name a file such as "buses (1).csv" beside a lines table that was read alone."""
    with suppress(OSError):
        for file in sorted(lines_file.parent.iterdir()):
            is_table = file.suffix.lower() in TABLE_SUFFIXES and file != lines_file
            if is_table and _LIKE_BUSES.search(file.stem.lower()):
                warn(
                    f"{file} was not read, so sellers have no limits. If it lists the buses, name "
                    f"the two files lines{lines_file.suffix} and buses{file.suffix}."
                )
                return


def warn_of_status_column(lines: Table) -> None:
    """Say that lines which a column marks as switched off are in the network all the same."""
    for header, cells in lines.others().items():
        if not _STATUS.fullmatch(header):
            continue
        off = [at for at, cell in enumerate(cells) if shown(cell).strip().lower() in _SWITCHED_OFF]
        if off:
            warn(
                f"{lines.source}, row {lines.row_numbers[off[0]]}: the column {quoted(header)} is "
                f"ignored, so this line is in service (lines like it: {len(off):,}). "
                "Remove the rows of lines that are out of service."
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


def warn_of_zero_ratings(lines: Table, capacity_mw: Floats) -> None:
    """A table copied from MATPOWER means "unlimited" by 0."""
    header = lines.headers[lines.known["capacity_mw"].position]
    if re.match(r"rate[ _-]?a", header, re.IGNORECASE) and (zero := capacity_mw == 0).any():
        warn(
            f"{lines.where(int(zero.argmax()), 'capacity_mw')}: in a table, 0 means that the line "
            f"carries nothing (lines like it: {zero.sum():,}). If it is unlimited, write inf."
        )


def warn_of_periods(contracts: Table) -> None:
    """Say that contracts for several hours or days are cleared as if for one."""
    for header, cells in contracts.others().items():
        if _PERIOD.fullmatch(header) and len(set(cells)) > 1:
            warn(
                f"{contracts.source}: the column {quoted(header)} is ignored, so all contracts are "
                "cleared as flowing at once. Give each period a file of its own."
            )


def warn_of_price_unit(contracts: Table) -> None:
    """Say that a price per kWh is not converted."""
    if "price" not in contracts.known:
        return
    header = contracts.headers[contracts.known["price"].position]
    if re.search(r"[kg]w", header, re.IGNORECASE):
        warn(
            f"{contracts.source}, column {quoted(header)}: prices are taken as they stand, "
            "per MW. Convert them if the amount of revenue matters."
        )

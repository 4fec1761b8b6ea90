"""Read a network from tables, or hand it to the MATPOWER reader."""

from itertools import chain
from pathlib import Path

import numpy as np

from gridclear.formats.faults import quoted, warn
from gridclear.formats.grids.registry import grid_format
from gridclear.formats.limits import MAX_MW
from gridclear.formats.power import apportioned_kw
from gridclear.formats.sources import network_files
from gridclear.formats.tables import likely_mistakes
from gridclear.formats.tables.layouts import BUSES, LINES
from gridclear.formats.tables.names import (
    BusFinder,
    folded,
    positions_in,
    read_bus_names,
    read_ids,
    refuse_repeats,
)
from gridclear.formats.tables.quantities import read_mw, read_numbers, warn_of_rounding
from gridclear.formats.tables.reader import collector_paused, has_sheet, read_table
from gridclear.formats.tables.table import FENCE, TOTAL, Table, warn_of_totals
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints, to_kw


def read_network(path: str | Path) -> Network:
    """Read a MATPOWER .m file, a folder of tables, a table of lines, or a workbook of both."""
    files = network_files(Path(path))
    if found := grid_format(Path(path)):
        with collector_paused():
            return found.read(Path(path), str(path))
    lines = read_table(files[0], LINES)
    if len(files) == 2 or has_sheet(files[0], BUSES):
        buses = _without_footer(read_table(files[-1], BUSES), lines)
        names, from_bus, to_bus = _listed_buses(buses, lines)
    else:
        likely_mistakes.warn_of_unread_buses(files[0])
        names, from_bus, to_bus = _implied_buses(lines)
        buses = Table(lines.source, BUSES, [], {}, [], np.arange(len(names)))
    line_names = read_ids(lines, "line", "L")
    capacity = read_mw(lines, "capacity_mw", fix="Give a limit of 0 MW or more, or inf for none.")
    reactance = read_numbers(lines, "reactance")
    supply, demand = _power(buses, "supply_mw", np.inf), _power(buses, "demand_mw", 0.0)
    buses.refuse("demand_mw", demand > MAX_MW, f"{{}} is above the limit of {MAX_MW:,.0f} MW.")
    latitude, longitude = _degrees(buses, "latitude", 90), _degrees(buses, "longitude", 360)
    _raise_faults(buses, lines)
    if not names:
        raise InputError(f"{path}: the network has no buses. Add rows below the header.")
    likely_mistakes.warn_of_ignored_columns(lines)
    likely_mistakes.warn_of_ignored_columns(buses)
    likely_mistakes.warn_of_status_column(lines)
    likely_mistakes.warn_of_zero_ratings(lines, capacity)
    likely_mistakes.warn_of_bare_buses(buses, np.concatenate([from_bus, to_bus]))
    warn_of_rounding(lines, "capacity_mw", capacity)
    warn_of_rounding(buses, "supply_mw", supply)
    warn_of_rounding(buses, "demand_mw", demand)
    return Network(
        buses=names,
        supply_kw=apportioned_kw(supply),
        demand_kw=apportioned_kw(demand),
        latitude=latitude,
        longitude=longitude,
        lines=line_names,
        from_bus=from_bus,
        to_bus=to_bus,
        capacity_kw=to_kw(capacity),
        reactance=reactance,
        source=str(path),
    )


def _listed_buses(buses: Table, lines: Table) -> tuple[tuple[str, ...], Ints, Ints]:
    names = read_bus_names(buses, "bus")
    index = {name: position for position, name in enumerate(names) if name}
    if len(index) < len(names):
        refuse_repeats(buses, "bus", names)
    finder = BusFinder(index, buses.source)
    return tuple(names), finder.find(lines, "from_bus"), finder.find(lines, "to_bus")


def _implied_buses(lines: Table) -> tuple[tuple[str, ...], Ints, Ints]:
    """The buses that the lines name, each as it is first spelt."""
    starts, ends = read_bus_names(lines, "from_bus"), read_bus_names(lines, "to_bus")
    names: list[str] = []
    by_folded: dict[str, int] = {}
    index: dict[str, int] = {}
    for name in dict.fromkeys(chain.from_iterable(zip(starts, ends, strict=True))):
        index[name] = by_folded.setdefault(folded(name), len(names))
        if index[name] == len(names):
            names.append(name)
    if merged := [name for name, position in index.items() if name != names[position]]:
        warn(
            f"{lines.source}: {quoted(merged[0])} was taken for the bus "
            f"{quoted(names[index[merged[0]]])} (names like it: {len(merged):,}). "
            "If they are two buses, list both in a buses table."
        )
    return tuple(names), positions_in(index, starts), positions_in(index, ends)


def _without_footer(buses: Table, lines: Table) -> Table:
    """Drop totals and comments. They look like buses here, but no line reaches them."""
    names = buses.texts("bus")
    comments = ("# ", FENCE)
    suspects = [
        at for at, name in enumerate(names) if name.startswith(comments) or TOTAL.match(name)
    ]
    if not suspects:
        return buses
    reached = set(map(folded, {*lines.texts("from_bus"), *lines.texts("to_bus")}))
    footer = []
    for position in suspects:
        if folded(names[position]) in reached:
            continue
        if TOTAL.fullmatch(names[position].rstrip(": ")):
            warn_of_totals(buses, position)
            footer.append(position)
        elif names[position].startswith(comments):
            footer.append(position)
    return buses.without(footer)


def _power(buses: Table, column: str, default_mw: float) -> Floats:
    if column not in buses.known:
        return np.full(len(buses), default_mw)
    return read_mw(buses, column, fix="Give 0 MW or more, or leave it empty.", empty_is_zero=True)


def _degrees(buses: Table, column: str, most: int) -> Floats:
    degrees = read_numbers(buses, column)
    buses.refuse(
        column,
        np.abs(degrees) > most,
        f"{{}} is not a {column}. Give degrees from -{most} to {most}, or leave it empty.",
    )
    return degrees


def _raise_faults(*tables: Table) -> None:
    messages = []
    for table in tables:
        try:
            table.faults.raise_any()
        except InputError as error:
            messages.append(str(error))
    if messages:
        raise InputError("\n".join(messages))

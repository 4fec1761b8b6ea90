"""The tables that refer to buses and lines: injections, hubs, interfaces and contingencies."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gridclear.formats.faults import counted, quoted, raise_all, warn
from gridclear.formats.limits import MAX_MW
from gridclear.formats.tables import likely_mistakes
from gridclear.formats.tables.names import Finder, folded, read_names
from gridclear.formats.tables.quantities import read_mw, read_numbers
from gridclear.formats.tables.table import Table
from gridclear.formats.tables.time_columns import read_times, warn_of_repeated_hour
from gridclear.model.errors import InputError
from gridclear.model.network import Groups, Injections, Interfaces, Network
from gridclear.model.units import KW_PER_MW, Floats, Ints, to_kw


def added_to(network: Network, tables: Mapping[str, Table], switched_off: set[str]) -> Network:
    """The network with those of these tables that are there and have rows."""
    fields: dict[str, Any] = {}
    for name, table in tables.items():
        if name == "contingencies" and not len(table):
            warn(f"{table.source}: it lists no contingency, so each line is lost by itself.")
        elif name in ("injections", "hubs") and len(table):
            finder = Finder(network.bus_index, network.source, names=network.bus_names)
            read = _injections if name == "injections" else _hubs
            fields[name] = read(table, finder.find(table, "bus"), network)
        elif name in ("interfaces", "contingencies") and len(table):
            read_lines = _interfaces if name == "interfaces" else _contingencies
            fields[name] = read_lines(table, *_lines_in(table, network, switched_off))
    raise_all(table.faults for table in tables.values())
    return replace(network, **fields)


def _injections(table: Table, bus: Ints, network: Network) -> Injections:
    mw = read_mw(table, "mw", fix="Give generation as +MW, and load as -MW.", signed=True)
    table.refuse("mw", np.abs(mw) > MAX_MW, f"{{}} is beyond the limit of {MAX_MW:,.0f} MW.")
    times = read_times(table)
    warn_of_repeated_hour(table, bus, times)
    likely_mistakes.warn_of_ignored_times(table)
    return Injections(bus, mw.clip(-MAX_MW, MAX_MW) * KW_PER_MW, times)


def _hubs(table: Table, bus: Ints, network: Network) -> Groups:
    names, group, first = _groups(table, "hub")
    weight = _weights(table)
    buses = set(map(folded, network.buses))
    is_bus = np.array([folded(name) in buses for name in names])
    table.refuse("hub", first & is_bus[group], "{} is also a bus. Give the hub another name.")
    cancels = np.abs(np.bincount(group, weight)) <= 1e-9 * np.bincount(group, np.abs(weight))
    why = "the weights of {} sum to 0, so its MW cannot be spread. Correct them."
    table.refuse("hub", first & cancels[group], why)
    return Groups(names, group, bus, weight)


def _interfaces(table: Table, row: Ints, line: Ints) -> Interfaces:
    names, group, first = _groups(table, "interface")
    weight = _weights(table)
    is_idle = np.bincount(group, np.abs(weight)) == 0
    table.refuse("interface", first & is_idle[group], "every weight of {} is 0. Correct them.")
    repeated = np.isin(np.arange(len(table)), np.delete(row, _distinct(group[row], line)))
    table.refuse("line", repeated, "{} is in this interface twice. Remove one row.")
    fix = "Give the interface's limit, of 0 MW or more."
    mw = read_mw(table, "capacity_mw", fix=fix, if_empty=np.nan)
    capacity = np.full(len(names), np.nan)
    given = np.flatnonzero(~np.isnan(mw))[::-1]
    capacity[group[given]] = mw[given]  # the first row that gives one
    if not table.faults:
        table.refuse("interface", first & np.isnan(capacity)[group], f"{{}} has no limit. {fix}")
    table.refuse(
        "capacity_mw",
        ~np.isnan(mw) & (mw != capacity[group]),
        "{} differs from the limit in an earlier row. Give an interface one limit, for its sum.",
    )
    capacity_kw = to_kw(np.where(np.isnan(capacity), 0, capacity))
    return Interfaces(names, group[row], line, weight[row], capacity_kw)


def _contingencies(table: Table, row: Ints, line: Ints) -> Groups:
    names, group, _ = _groups(table, "contingency")
    kept = _distinct(group[row], line)
    if not (kept.size or table.faults):
        raise InputError(f"{table.source}: none of its lines is in service. Correct or remove it.")
    used, renumbered = np.unique(group[row[kept]], return_inverse=True)
    return Groups(tuple(names[at] for at in used), renumbered, line[kept])


def _groups(table: Table, column: str) -> tuple[tuple[str, ...], Ints, np.ndarray]:
    """The names, each row's group, and which rows are their group's first."""
    spellings = read_names(table, column, column)
    first: dict[str, str] = {}
    name_of = {  # a stray full stop would else split a group in silence
        each: first.setdefault(folded(each.rstrip(".,;: ")), each)
        for each in dict.fromkeys(spellings)
    }
    if merged := [each for each, name in name_of.items() if each != name]:
        warn(
            f"{table.source}: {quoted(merged[0])} was taken for the {column} "
            f"{quoted(name_of[merged[0]])}. If they are two, rename one."
        )
    index = {name: position for position, name in enumerate(first.values())}
    group = np.array([index[name_of[each]] for each in spellings], dtype=np.int64)
    is_first = np.isin(np.arange(len(group)), np.unique(group, return_index=True)[1])
    return tuple(index), group, is_first


def _weights(table: Table) -> Floats:
    faults = len(table.faults)
    weight = read_numbers(table, "weight")
    if len(table.faults) == faults and not np.isnan(weight).all():
        table.refuse("weight", np.isnan(weight), "the weight is missing. Fill it in.")
    return np.where(np.isnan(weight), 1, weight)


def _lines_in(table: Table, network: Network, switched_off: Collection[str]) -> tuple[Ints, Ints]:
    """A row and a line for each circuit that is named and in service."""
    known = {name: list[int]() for name in sorted(switched_off)} | network.line_index
    finder = Finder({name: at for at, name in enumerate(known)}, network.source, "line")
    meant = [*known.values(), []]  # a name that is not found is -1
    found = finder.find(table, "line").tolist()
    if idle := sum(at >= 0 and not meant[at] for at in found):
        table.left_out += (f"{counted(idle, 'row')} whose line is out of service",)
    pairs = [(row, line) for row, at in enumerate(found) for line in meant[at]]
    row, line = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return row, line


def _distinct(group: Ints, member: Ints) -> Ints:
    """Where each pair first stands."""
    return np.sort(np.unique(np.column_stack([group, member]), axis=0, return_index=True)[1])

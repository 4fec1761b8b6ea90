"""Put a network together from its tables."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gridclear.formats.faults import raise_all
from gridclear.formats.network_tables import buses, groups, lines
from gridclear.formats.tables import likely_mistakes
from gridclear.formats.tables.table import Table
from gridclear.model.errors import InputError
from gridclear.model.network import Network


def network_in(given: Mapping[str, Table], source: str) -> Network:
    """The network of these tables, of which only `lines` must be there."""
    tables = dict(given)
    kinds = [kind for kind in ("lines", "transformers") if kind in tables]
    every_line = [tables[kind] for kind in kinds]
    if is_listed := "buses" in tables:
        ends = (name for table in every_line for end in buses.ENDS for name in table.texts(end))
        tables["buses"] = buses.without_footer(tables["buses"], ends)
    bus_table = tables["buses"] if is_listed else buses.implied_by(every_line)
    bus_fields = buses.fields_of(bus_table)
    switched_off: set[str] = set()
    for kind in kinds:
        tables[kind], names = lines.in_service(tables[kind])
        switched_off |= names
    live = [tables[kind] for kind in kinds]
    line_fields = lines.fields_of(live, bus_table, bus_fields)
    raise_all(table.faults for table in (bus_table, *live))
    network = Network(**bus_fields, **line_fields, source=source)
    if not network.buses:
        raise InputError(f"{source}: the network has no buses. Add rows below the header.")
    if "injections" in tables:
        tables["injections"] = buses.without_footer(tables["injections"], network.buses)
    network = groups.added_to(network, tables, switched_off)
    for table in tables.values():
        likely_mistakes.warn_of_ignored_columns(table)
    if is_listed:
        reached = np.concatenate([network.from_bus, network.to_bus])
        likely_mistakes.warn_of_bare_buses(bus_table, reached)
        likely_mistakes.warn_of_buses_switched_off(bus_table)
    not_used = (entry for table in tables.values() for entry in table.not_used())
    return replace(network, not_used=tuple(not_used))

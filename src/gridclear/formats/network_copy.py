"""Write any network as our tables."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gridclear.formats.book_columns import time_columns
from gridclear.formats.output import write_table
from gridclear.formats.sources import table_name
from gridclear.formats.tables.layouts import NETWORK_LAYOUTS
from gridclear.formats.tables.writers import Cells
from gridclear.model.errors import InputError
from gridclear.model.network import Groups, Network
from gridclear.model.units import KW_PER_MW, Ints, to_mw


def write_network(network: Network, folder: Path) -> list[Path]:
    """Write CSV files that read back as the same network, and return their paths.

    What a case only stores is left out, so pass `network.operated(...)` to have it count.
    The folder is made if need be, and must not hold a network already.
    """
    tables = {f"{name}.csv": columns for name, columns in network_columns(network).items()}
    try:
        check_folder(folder)
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(
            prefix=".draft-", dir=folder if folder.exists() else folder.parent
        ) as draft:
            for name, columns in tables.items():
                write_table(Path(draft, name), columns, {})
            folder.mkdir(exist_ok=True)
            for name in reversed(tables):  # until the lines are there, it is no network
                Path(draft, name).replace(folder / name)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from None
    return [folder / name for name in tables]


def check_folder(folder: Path) -> None:
    """Refuse a folder whose tables would be lost, or be read along with the new ones."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder to write.")
    names = {name for layout in NETWORK_LAYOUTS for name in layout.names}
    if taken := sorted(file.name for file in folder.iterdir() if table_name(file) in names):
        raise InputError(
            f"{folder}: it already holds {', '.join(taken)}. Name a new folder, or remove them."
        )


def network_columns(network: Network) -> dict[str, dict[str, Cells]]:
    """The columns of each table that says something, with the lines first."""
    buses, lines = network.buses, network.lines
    injections, hubs, interfaces = network.injections, network.hubs, network.interfaces
    tables = {"lines": _lines(network), "buses": _buses(network)}
    if len(injections):
        power = {"bus": _named(buses, injections.bus), "mw": injections.kw / KW_PER_MW}
        tables["injections"] = power | time_columns(injections.times)
    if len(hubs):
        tables["hubs"] = _members(hubs, "hub", "bus", buses) | {"weight": hubs.weight}
    if len(interfaces):
        tables["interfaces"] = _members(interfaces, "interface", "line", lines) | {
            "weight": interfaces.weight,
            "capacity_mw": to_mw(interfaces.capacity_kw[interfaces.group]),
        }
    if network.contingencies is not None:
        tables["contingencies"] = _members(network.contingencies, "contingency", "line", lines)
    return tables


def _lines(network: Network) -> dict[str, Cells]:
    columns: dict[str, Cells] = {
        "line": network.lines,
        "from_bus": _named(network.buses, network.from_bus),
        "to_bus": _named(network.buses, network.to_bus),
        "capacity_mw": to_mw(network.capacity_kw),
        "reactance": network.reactance,
    }
    if network.emergency_kw is not None:
        columns["emergency_mw"] = to_mw(network.emergency_kw)
    if network.shift_degrees.any():
        columns["shift_degrees"] = network.shift_degrees
    return columns


def _buses(network: Network) -> dict[str, Cells]:
    columns: dict[str, Cells] = {"bus": network.buses}
    if network.bus_names:
        columns["bus_name"] = network.bus_names
    columns |= {"supply_mw": to_mw(network.supply_kw), "demand_mw": to_mw(network.demand_kw)}
    if not np.isnan([network.latitude, network.longitude]).all():
        columns |= {"latitude": network.latitude, "longitude": network.longitude}
    if network.reference.any():
        columns["reference"] = ["true" if mark else "false" for mark in network.reference]
    return columns


def _members(groups: Groups, kind: str, member: str, names: tuple[str, ...]) -> dict[str, Cells]:
    return {kind: _named(groups.names, groups.group), member: _named(names, groups.member)}


def _named(names: tuple[str, ...], positions: Ints) -> Cells:
    return [names[position] for position in positions.tolist()]

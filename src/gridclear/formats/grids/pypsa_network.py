"""Read a PyPSA network, from a CSV folder or a netCDF file, at its first snapshot."""

import csv
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridclear.formats.faults import counted, quoted, warn
from gridclear.formats.grids.builder import BASE_MVA, GridBuilder
from gridclear.formats.grids.conversions import degrees_of
from gridclear.formats.grids.extra import require
from gridclear.formats.grids.siblings import with_unread
from gridclear.formats.text import read_bytes, read_text
from gridclear.model.errors import InputError
from gridclear.model.network import Network

# What PyPSA works out from the other attributes, or uses to do so.
_DERIVED = r"sub_network|generator|type|x|length|tap_.*|[rxgb]_pu(_eff)?|v_nom|build_year|lifetime"
_BOOKKEEPING = ("LineType", "TransformerType", "SubNetwork")


class _Table:
    """One kind of component. It remembers which attributes were asked for."""

    def __init__(self, component: Any, period: Any) -> None:
        self.component, self.asked = component, {"active"}
        self.ids = self.labels = component.static.index
        self.names = [f"{component.name} {quoted(str(name))}" for name in self.ids]
        self.on = component.get_active_assets(period) if "active" in component.static else True

    def __getitem__(self, attribute: str) -> pd.Series:
        self.asked.add(attribute)
        static = self.component.static.get(attribute, pd.Series(np.nan, self.ids))
        series = self.component.dynamic.get(attribute)
        if series is None or series.empty:
            return static
        return series.iloc[0].reindex(self.ids).fillna(static)

    def size(self, attribute: str) -> pd.Series:
        """A nominal power, or what an optimisation has extended it to."""
        if not self[f"{attribute}_opt"].any():
            return self[attribute]
        return self[f"{attribute}_opt"].where(self[f"{attribute}_extendable"], self[attribute])

    def power(self, result: str = "p") -> pd.Series:
        """The set point, or else the result of an optimisation."""
        return self["p_set"].fillna(self[result]).fillna(0.0)

    def unasked(self) -> list[str]:
        """The attributes that differ from their defaults, and that nothing has asked for."""
        static, defaults = self.component.static, self.component.defaults["default"]
        filled = [name for name, series in self.component.dynamic.items() if not series.empty]
        for name in static.columns[~static.columns.str.fullmatch(_DERIVED)]:
            if (static[name].dropna() != defaults.get(name, "")).any():
                filled.append(name)
        return [name for name in dict.fromkeys(filled) if name not in self.asked]


def read(path: Path, source: str) -> Network:
    """The network at `path`, which messages call `source`."""
    network, grid = _load(path, source), GridBuilder(source)
    period = network.snapshots[0][0] if network.has_periods else None
    components = [each for each in network.components if each.name not in _BOOKKEEPING]
    tables = {each.name: _Table(each, period) for each in components if not each.static.empty}
    if "Bus" not in tables:
        raise InputError(f"{source}: this holds no PyPSA buses. Export the network again.")
    if {"Line", "Transformer"} <= tables.keys():
        transformers = tables["Transformer"]
        if transformers.ids.isin(tables["Line"].ids).any():
            transformers.labels = "transformer " + transformers.ids
    used = {"Bus"}
    _add_buses(grid, tables["Bus"], tables.get("Generator"))
    for kind, add in _ADDERS.items():
        if kind in tables:
            add(grid, tables[kind], tables["Bus"])
            used.add(kind)
    if len(network.snapshots) > 1:
        grid.warn_of(
            f"{counted(len(network.snapshots) - 1, 'snapshot')} after {network.snapshots[0]}",
            "Loads, limits and the dispatch are those of the first. Export another by itself.",
        )
    for kind, table in tables.items():
        if kind in used:
            grid.leave_fields(f"attributes of {table.component.list_name}", table.unasked())
        elif "bus0" in table.component.static:
            grid.warn_of(table.component.list_name, "Base flows lack their power.")
        else:
            grid.leave(table.component.list_name)
    known = {*(each.list_name for each in network.components.values()), *_OTHER_FILES}
    others = [file for file in path.glob("*.csv") if file.stem.partition("-")[0] not in known]
    return with_unread(grid.build(), others)


def _load(path: Path, source: str) -> Any:
    pypsa = require("pypsa", source)
    for file in sorted(path.glob("*.csv")) if path.is_dir() else ():
        _check_rows(file)
    if not path.is_dir():
        read_bytes(path)  # for its limit of size
    try:
        with _quiet(), pypsa.option_context("general.allow_network_requests", False):
            network = pypsa.Network()
            (network.import_from_csv_folder if path.is_dir() else network.import_from_netcdf)(path)
            if not network.has_scenarios:
                network.calculate_dependent_values()
                return network
    except Exception as error:  # PyPSA passes on whatever pandas or netCDF raise
        raise InputError(
            f"{source}: PyPSA {pypsa.__version__} cannot read this ({str(error)[:200].strip()}). "
            "It may be cut short, or from a later version. Export the network again."
        ) from None
    raise InputError(f"{source}: this network has scenarios. Export one, with get_scenario().")


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("pypsa")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


def _check_rows(file: Path) -> None:
    """PyPSA would fill a short last row with defaults."""
    lines = read_text(file, warn_of_guess=False).rstrip("\n").split("\n")
    if '"' not in lines[0] + lines[-1] and lines[-1].count(",") >= lines[0].count(","):
        return
    try:
        header, *rows = (len(row) for row in csv.reader(lines))
    except csv.Error:  # such as a shape that is too long for this reader
        return
    if rows and rows[-1] < header:
        raise InputError(
            f"{file}, line {len(lines)}: the file is cut short, in a row with {rows[-1]} of "
            f"{header} cells. Export the network again."
        )


def _add_buses(grid: GridBuilder, buses: _Table, generators: _Table | None) -> None:
    # PyPSA's slack is an island's first generator that is marked so, or else its first of all.
    rank = pd.Series(0.0, buses.ids)
    if generators:
        earliness = np.linspace(1, 0, len(generators.ids), endpoint=False)
        ranks = ((generators["control"] == "Slack") + earliness) * generators.on
        rank = ranks.groupby(generators["bus"]).max().reindex(buses.ids, fill_value=0.0)
    buses.asked.add("control")
    grid.add_buses(buses.ids, reference=rank, **degrees_of(buses["y"], buses["x"]))


def _add_branches(grid: GridBuilder, branches: _Table, buses: _Table) -> None:
    is_direct_current = branches["bus0"].map(buses["carrier"]) == "DC"
    rating, circuits = branches.size("s_nom") * branches["s_max_pu"], branches["num_parallel"]
    on = branches.on & ((circuits > 0) | (branches["type"] == ""))  # only a type counts them
    grid.add_lines(
        branches.labels,
        branches["bus0"],
        branches["bus1"],
        reactance=branches["r_pu_eff"].where(is_direct_current, branches["x_pu_eff"]) * BASE_MVA,
        rating=rating,
        on=on,
        shift=branches["phase_shift"].fillna(0.0),
        circuits=circuits,
    )
    if (blocked := on & (rating == 0)).any():
        warn(
            f"{grid.source}: {blocked.sum():,} of the {branches.component.list_name} have a limit "
            f"of 0 MW, such as {quoted(str(blocked.idxmax()))}, so they block any flow that would "
            "touch them. Give each its s_nom, or set 'active' to False."
        )


def _add_generators(grid: GridBuilder, units: _Table, _: _Table) -> None:
    sign = units["sign"]
    most = (units.size("p_nom") * units["p_max_pu"]).fillna(0.0) * sign  # infinity times 0
    grid.add_generators(units.names, units["bus"], mw=units.power() * sign, most=most, on=units.on)


def _add_loads(grid: GridBuilder, loads: _Table, _: _Table) -> None:
    grid.add_loads(loads.names, loads["bus"], mw=-loads.power() * loads["sign"], on=loads.on)


def _add_stores(grid: GridBuilder, stores: _Table, _: _Table) -> None:
    mw = stores.power() * stores["sign"]
    grid.add_transfers(stores.names, stores["bus"], mw=mw, on=stores.on)


def _add_shunts(grid: GridBuilder, shunts: _Table, _: _Table) -> None:
    shunts.asked.add("g")
    mw = shunts["g_pu"] * shunts["sign"]
    grid.add_transfers(shunts.names, shunts["bus"], mw=mw, on=shunts.on)


def _add_links(grid: GridBuilder, links: _Table, _: _Table) -> None:
    sent = links.power("p0")
    ends, received = (links["bus0"], links["bus1"]), sent * links["efficiency"]
    grid.add_dc_lines(links.names, *ends, sent=sent, received=received, on=links.on)
    for port in links.component.additional_ports:
        bus, mw = links[f"bus{port}"], sent * links[f"efficiency{port}"]
        grid.add_transfers(links.names, bus, mw=mw, on=links.on & (bus != ""))


_OTHER_FILES = ("network", "snapshots", "investment_periods")
_ADDERS = {
    "Line": _add_branches,
    "Transformer": _add_branches,
    "Generator": _add_generators,
    "StorageUnit": _add_generators,
    "Load": _add_loads,
    "Store": _add_stores,
    "ShuntImpedance": _add_shunts,
    "Link": _add_links,
}

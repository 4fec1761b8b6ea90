"""The rows of the tables that describe a study's points, networks and contracts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.formats.book_columns import stored_columns
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import to_mw
from gridclear.study.scenarios import facts_about
from gridclear.study.tables import SCHEMAS, schemas


def study_tables(study: Study) -> dict[str, pa.Table]:
    """The tables that follow from the config alone."""
    rows = {
        "points": [dict(point, scenario=point.name) | point.swept for point in study.points],
        "skipped": [skipped._asdict() for skipped in study.skipped],
    }
    return {name: pa.Table.from_pylist(rows[name], schemas(study)[name]) for name in rows}


def scenario_tables(point: Point, network: Network) -> dict[str, pa.Table]:
    """The point's rows of `scenarios`, `buses` and `lines`, for the network that it has made."""
    facts = {key: [value] for key, value in facts_about(network, point.physics).items()}
    about = _table_of("scenarios", facts, scenario=point.name)
    return {"scenarios": about, **network_tables(point, network)}


def network_tables(point: Point, network: Network) -> dict[str, pa.Table]:
    """Its rows of `buses` and `lines` alone."""
    names = np.array(network.buses, dtype=object)
    buses = {
        "bus": network.buses,
        "supply_mw": to_mw(network.supply_kw),
        "demand_mw": to_mw(network.demand_kw),
        "latitude": network.latitude,
        "longitude": network.longitude,
    }
    lines = {
        "line": network.lines,
        "from_bus": names[network.from_bus],
        "to_bus": names[network.to_bus],
        "capacity_mw": to_mw(network.capacity_kw),
        "reactance": network.reactance,
        "emergency_mw": to_mw(network.rating_after_outage_kw),
        "shift_degrees": network.shift_degrees,
    }
    columns = {"buses": buses, "lines": lines}
    return {name: _table_of(name, columns[name], scenario=point.name) for name in columns}


def contracts_table(scenario: str, replicate: int, contracts: Contracts) -> pa.Table:
    """One instance's rows of `contracts`."""
    columns = {"row": np.arange(1, len(contracts) + 1), **stored_columns(contracts)}
    return _table_of("contracts", columns, scenario=scenario, replicate=replicate)


def _table_of(name: str, columns: Mapping[str, Any], **constants: Any) -> pa.Table:
    """NaN becomes null."""
    rows = len(next(iter(columns.values())))
    values = {**{key: [value] * rows for key, value in constants.items()}, **columns}
    schema = SCHEMAS[name]
    arrays = [pa.array(values[field.name], field.type, from_pandas=True) for field in schema]
    return pa.Table.from_arrays(arrays, schema=schema)

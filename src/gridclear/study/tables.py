"""The columns of the result tables. Adding one is safe; renaming or dropping one breaks users."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import to_mw

_TEXT, _WHOLE, _NUMBER = pa.string(), pa.int64(), pa.float64()
_INSTANCE = {"scenario": _TEXT, "replicate": _WHOLE}
_RUN = {**_INSTANCE, "algorithm": _TEXT, "epsilon": _NUMBER}

_COLUMNS = {
    "scenarios": {
        "scenario": _TEXT,
        "buses": _WHOLE,
        "lines": _WHOLE,
        "islands": _WHOLE,
        "supply_mw": _NUMBER,
        "demand_mw": _NUMBER,
        "max_flow_mw": _NUMBER,  # what central dispatch could deliver, by any route
        "dispatch_fits": pa.bool_(),  # central dispatch is known to serve all demand
    },
    "buses": {
        "scenario": _TEXT,
        "bus": _TEXT,
        "supply_mw": _NUMBER,
        "demand_mw": _NUMBER,
        "latitude": _NUMBER,
        "longitude": _NUMBER,
    },
    "lines": {
        "scenario": _TEXT,
        "line": _TEXT,
        "from_bus": _TEXT,
        "to_bus": _TEXT,
        "capacity_mw": _NUMBER,
        "reactance": _NUMBER,
    },
    "contracts": {
        **_INSTANCE,
        "contract": _TEXT,
        "seller": _TEXT,
        "buyer": _TEXT,
        "mw": _NUMBER,
        "price": _NUMBER,
    },
    "runs": {
        **_RUN,
        "status": _TEXT,
        "message": _TEXT,  # why a run is not complete
        "contracts": _WHOLE,
        "contracted_mw": _NUMBER,
        "accepted": _WHOLE,
        "served_mw": _NUMBER,
        "objective_value": _NUMBER,
        "pooled_lp": _NUMBER,
        "routed_lp": _NUMBER,  # null unless an algorithm of the study rounds it
        "bound": _NUMBER,  # the pooled LP, floored for a count of whole contracts
        "proven_bound": _NUMBER,  # exact's own bound
        "optimum": _NUMBER,  # null unless exact proved it, for whole contracts
        "quality": _NUMBER,  # objective_value / bound; null unless the run is complete
        "quality_vs_exact": _NUMBER,
        "lambda": _NUMBER,
        "dc_overloads": _WHOLE,  # null unless physics is transport and reactances allow DC flow
        "cpu_seconds": _NUMBER,
    },
    "decisions": {
        **_RUN,
        "contract": _TEXT,
        "served_mw": _NUMBER,
        "available_mw": _NUMBER,  # reasons are null for served contracts and for runs with an ε
        "limited_by": _TEXT,
    },
    "bisection": {
        **_RUN,
        "step": _WHOLE,
        "lambda": _NUMBER,
        "feasible": pa.bool_(),
        "accepted": _WHOLE,
    },
    # A row per complete run without an ε and per limit that blocks a contract in it.
    "blocking": {
        **_INSTANCE,
        "algorithm": _TEXT,
        "kind": _TEXT,  # "line", or "supply" for a seller's limit
        "element": _TEXT,  # the line's or the bus's name
        "blocked_contracts": _WHOLE,
        "blocked_mw": _NUMBER,
    },
}

SCHEMAS = {name: pa.schema(columns) for name, columns in _COLUMNS.items()}


def _records(table: str, *columns: str) -> pa.DataType:
    return pa.list_(pa.struct([SCHEMAS[table].field(column) for column in columns]))


# What a solve job stores: a row per run, with its share of the long tables nested inside.
# The row without an algorithm holds the instance's LP values.
_JOINED_LATER = ("scenario", "bound", "optimum", "quality", "quality_vs_exact")
SOLVED = pa.schema(
    {
        **{name: kind for name, kind in _COLUMNS["runs"].items() if name not in _JOINED_LATER},
        "whole": pa.bool_(),  # false for exact with integral or fractional satisfaction
        "is_optimum": pa.bool_(),  # true where exact proved this set of whole contracts best
        "served": pa.list_(_NUMBER),
        "available": pa.list_(_NUMBER),
        "limited_by": pa.list_(_TEXT),
        "tries": _records("bisection", "step", "lambda", "feasible", "accepted"),
        "blocking": _records("blocking", "kind", "element", "blocked_contracts", "blocked_mw"),
    }
)


def table_of(name: str, columns: Mapping[str, Any], **constants: Any) -> pa.Table:
    """One of the result tables. NaN becomes null."""
    rows = len(next(iter(columns.values())))
    values = {**{key: [value] * rows for key, value in constants.items()}, **columns}
    schema = SCHEMAS[name]
    arrays = [pa.array(values[field.name], field.type, from_pandas=True) for field in schema]
    return pa.Table.from_arrays(arrays, schema=schema)


def network_tables(scenario: str, network: Network) -> dict[str, pa.Table]:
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
    }
    return {
        "buses": table_of("buses", buses, scenario=scenario),
        "lines": table_of("lines", lines, scenario=scenario),
    }


def contracts_table(scenario: str, replicate: int, contracts: Contracts) -> pa.Table:
    names = np.array(contracts.buses, dtype=object)
    columns = {
        "contract": contracts.ids,
        "seller": names[contracts.seller],
        "buyer": names[contracts.buyer],
        "mw": contracts.mw,
        "price": contracts.price,
    }
    return table_of("contracts", columns, scenario=scenario, replicate=replicate)

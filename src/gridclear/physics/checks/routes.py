"""The independent check of a clearing. It shares no code with the kernels that it checks."""

from collections.abc import Iterator
from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np

from gridclear.model.contracts import Contracts, injections_kw, sales_kw
from gridclear.model.errors import CheckError
from gridclear.model.network import Network
from gridclear.model.terms import PhysicsName
from gridclear.model.units import UNLIMITED, Ints, sum_at, to_mw

Routing = tuple[Ints, Ints, Ints]  # from bus, to bus and kW
_SOURCE, _SINK = -1, -2


def verify(
    physics: PhysicsName,
    network: Network,
    contracts: Contracts,
    served_kw: Ints,
    routing: Routing | None = None,
) -> None:
    """Raise `CheckError` unless the clearing is feasible.

    Under transport physics a `routing` that proves it may be offered in place of a fresh max flow.
    """
    for contract in np.flatnonzero((served_kw < 0) | (served_kw > contracts.size_kw)):
        raise CheckError(f"contract {contracts.ids[contract]} is served outside its size")
    for bus in np.flatnonzero(sales_kw(contracts, served_kw) > network.supply_kw):
        raise CheckError(f"bus {network.buses[bus]} sells more than its supply")
    injection_kw = injections_kw(contracts, served_kw)
    if physics != "transport":
        from gridclear.physics.checks.flows import verify_flows  # SciPy is slow to import

        verify_flows(network, injection_kw, outages=physics == "dc-n-1")
    elif routing is not None:
        _verify_routing(network, injection_kw, routing)
    elif shortfall_kw := undeliverable_kw(network, injection_kw):
        raise CheckError(f"{to_mw(shortfall_kw):g} MW have no route within the lines' capacities")


def undeliverable_kw(network: Network, injection_kw: Ints) -> int:
    """How much of the injections a networkx max flow leaves stranded."""
    from networkx.algorithms.flow import preflow_push

    total = int(injection_kw[injection_kw > 0].sum())
    if not total:
        return 0
    graph, residual, lock = _flow_network(network)
    with lock:
        for bus, kw in enumerate(injection_kw.tolist()):
            residual.succ[_SOURCE][bus]["capacity"] = max(kw, 0)
            residual.succ[bus][_SINK]["capacity"] = max(-kw, 0)
        preflow_push(graph, _SOURCE, _SINK, residual=residual, value_only=True)
        return total - residual.graph["flow_value"]


@lru_cache(maxsize=1)
def _flow_network(network: Network) -> tuple[Any, Any, Lock]:
    """Building networkx's graphs costs more than a max flow, which starts from zero each time."""
    import networkx as nx

    capacity: dict[tuple[int, int], int] = {}
    for a, b, kw in _rows(network.from_bus, network.to_bus, network.capacity_kw):
        capacity[a, b] = capacity[b, a] = capacity.get((a, b), 0) + kw
    for bus in range(len(network.buses)):
        capacity[_SOURCE, bus] = capacity[bus, _SINK] = UNLIMITED
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(((*arc, kw) for arc, kw in capacity.items()), weight="capacity")
    residual = nx.algorithms.flow.build_residual_network(graph, "capacity")
    return graph, residual, Lock()


def _verify_routing(network: Network, injection_kw: Ints, routing: Routing) -> None:
    tails, heads, flow_kw = routing
    buses = len(network.buses)
    if np.any(sum_at(tails, flow_kw, buses) - sum_at(heads, flow_kw, buses) != injection_kw):
        raise CheckError("the flows do not carry the injections")
    spare: dict[frozenset[int], int] = {}
    for a, b, kw in _rows(network.from_bus, network.to_bus, network.capacity_kw):
        pair = frozenset((a, b))
        spare[pair] = min(spare.get(pair, 0) + kw, UNLIMITED)
    for a, b, kw in _rows(tails, heads, flow_kw):
        pair = frozenset((a, b))
        spare[pair] = spare.get(pair, 0) - abs(kw)
        if spare[pair] < 0:
            raise CheckError(f"the lines {network.buses[a]} - {network.buses[b]} are overloaded")


def _rows(*columns: Ints) -> Iterator[tuple[int, ...]]:
    return zip(*(column.tolist() for column in columns), strict=True)

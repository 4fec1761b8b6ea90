"""The independent check under transport physics.

A flow that balances at each bus and fits each line is a proof, wherever it came from. If the
one that is offered proves nothing, a networkx max flow decides.
"""

import numpy as np

from gridclear.model.errors import CheckError
from gridclear.model.market import Market
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints, sum_at, to_mw
from gridclear.physics.checks.sales import when

Routing = tuple[Ints, Ints, Ints]  # from bus, to bus, and kW as periods by arcs


def verify_routes(market: Market, reserve: float, stretch_kw: Ints, routing: Routing) -> None:
    """Raise `CheckError` unless, in each period, some flow carries all that is sold."""
    network = market.network
    capacity_kw = np.floor(network.capacity_kw * (1.0 - reserve) + 1e-6)
    capacity_kw[np.isinf(to_mw(network.capacity_kw))] = np.inf
    injection_kw = market.injections_kw(stretch_kw) + market.held.injections_kw(market.held.size_kw)
    injection_kw = injection_kw[:, : len(network.buses)]
    for period in np.flatnonzero(~proves(network, capacity_kw, injection_kw, routing)).tolist():
        if shortfall_kw := _undeliverable_kw(network, capacity_kw, injection_kw[period]):
            raise CheckError(
                f"{to_mw(shortfall_kw):g} MW have no route within the lines' capacities"
                + when(market, period)
            )


def proves(network: Network, capacity_kw: Floats, injection_kw: Ints, routing: Routing) -> Ints:
    """Whether, in each period, the routing carries the injections within the capacities."""
    tails, heads, flow_kw = routing
    buses, lines = len(network.buses), len(network.lines)
    ends = np.sort([np.append(network.from_bus, tails), np.append(network.to_bus, heads)], axis=0)
    pairs, pair = np.unique(ends[0] * buses + ends[1], return_inverse=True)
    spare_kw = np.bincount(pair[:lines], capacity_kw, len(pairs))
    return np.array(
        [
            np.array_equal(sum_at(tails, kw, buses) - sum_at(heads, kw, buses), injected_kw)
            and np.all(sum_at(pair[lines:], np.abs(kw), len(pairs)) <= spare_kw)
            for kw, injected_kw in zip(flow_kw, injection_kw, strict=True)
        ]
    )


def _undeliverable_kw(network: Network, capacity_kw: Floats, injection_kw: Ints) -> int:
    import networkx as nx

    total = int(injection_kw.clip(min=0).sum())
    graph = nx.empty_graph(["source", "sink"], nx.DiGraph)
    lines = network.from_bus.tolist(), network.to_bus.tolist(), capacity_kw.clip(max=total)
    for a, b, kw in zip(*lines, strict=True):
        before = graph.edges[a, b]["capacity"] if graph.has_edge(a, b) else 0
        graph.add_edges_from([(a, b), (b, a)], capacity=before + int(kw))
    for bus, kw in enumerate(injection_kw.tolist()):
        graph.add_edge(*(("source", bus) if kw > 0 else (bus, "sink")), capacity=abs(kw))
    return total - nx.maximum_flow_value(graph, "source", "sink")

"""Pricing for the routed LP: the cheapest way to route a whole contract within the capacities."""

import heapq

import numpy as np

from gridclear.model.units import Floats, Ints
from gridclear.physics.compiling import compiled


@compiled
def cheapest_routings(
    first: Ints,
    outgoing: Ints,
    head: Ints,
    capacity: Ints,
    cost: Floats,
    crowding: float,
    seller: Ints,
    buyer: Ints,
    size: Ints,
    budget: Floats,
) -> tuple[Ints, Ints, Ints]:
    """Return rows of contract, arc and kW for each contract that can be routed under its budget.

    With `crowding`, an arc's cost grows as contracts use it, which spreads them over the grid.
    """
    contracts, arcs, amounts = [0][:0], [0][:0], [0][:0]
    cost = cost.copy()
    flow = np.zeros(len(head), np.int64)
    for contract in range(len(size)):
        flow[:] = 0
        spent = _route(
            first, outgoing, head, capacity, cost, seller[contract], buyer[contract],
            size[contract], budget[contract], flow,
        )  # fmt: skip
        if spent < budget[contract]:
            for arc in range(len(flow)):
                if flow[arc]:
                    contracts.append(contract)
                    arcs.append(arc)
                    amounts.append(flow[arc])
                    cost[arc] *= np.exp(crowding * flow[arc] / capacity[arc])
    return np.array(contracts), np.array(arcs), np.array(amounts)


@compiled
def _route(
    first: Ints,
    outgoing: Ints,
    head: Ints,
    capacity: Ints,
    cost: Floats,
    source: int,
    sink: int,
    wanted: int,
    budget: float,
    flow: Ints,
) -> float:
    """A min-cost flow by successive shortest paths. Infinite if there is none under budget."""
    buses = len(first) - 1
    potential, reached_by = np.zeros(buses), np.zeros(buses, np.int64)
    spent = 0.0
    while wanted > 0:
        distance, settled = np.full(buses, np.inf), np.zeros(buses, np.bool_)
        distance[source] = 0.0
        heap = [(0.0, source)]
        while heap and not settled[sink]:
            reach, bus = heapq.heappop(heap)
            if settled[bus]:
                continue
            settled[bus] = True
            for slot in range(first[bus], first[bus + 1]):
                arc = outgoing[slot]
                neighbour = head[arc]
                if settled[neighbour] or flow[arc] == capacity[arc]:
                    continue
                step = -cost[arc ^ 1] if flow[arc ^ 1] else cost[arc]
                further = reach + step + potential[bus] - potential[neighbour]
                if further < distance[neighbour]:
                    distance[neighbour], reached_by[neighbour] = further, arc
                    heapq.heappush(heap, (further, neighbour))
        if not settled[sink]:
            return np.inf
        for bus in range(buses):
            potential[bus] += min(distance[bus], distance[sink])
        price = potential[sink] - potential[source]
        if spent + price * wanted >= budget:  # later paths cost no less
            return np.inf

        amount, bus = wanted, sink
        while bus != source:
            arc = reached_by[bus]
            amount = min(amount, flow[arc ^ 1] if flow[arc ^ 1] else capacity[arc] - flow[arc])
            bus = head[arc ^ 1]
        bus = sink
        while bus != source:
            arc = reached_by[bus]
            if flow[arc ^ 1]:
                flow[arc ^ 1] -= amount
            else:
                flow[arc] += amount
            bus = head[arc ^ 1]
        wanted -= amount
        spent += price * amount
    return spent

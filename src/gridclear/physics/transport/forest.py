"""The fixed shape that the kernel routes on: a spanning tree of each island, and its bridges."""

import heapq

import numpy as np

from gridclear.model.units import UNLIMITED, Ints, Mask
from gridclear.physics.compiling import compiled
from gridclear.physics.transport.corridors import Corridors
from gridclear.physics.transport.residual import Graph


def graph_of(arcs: Corridors) -> Graph:
    buses = len(arcs.first) - 1
    rated_kw = np.where(arcs.capacity_kw < UNLIMITED, arcs.capacity_kw, 0)
    by_strength = np.argsort(-np.bincount(arcs.tail, rated_kw, buses), kind="stable")
    to_parent, depth, root, roots_first = _spanning_forest(
        arcs.first, arcs.outgoing, arcs.head, arcs.capacity_kw, by_strength
    )
    bridge = _bridges(arcs.head, to_parent, depth)
    on_loops = arcs.outgoing[~bridge[arcs.outgoing >> 1]]
    first = np.searchsorted(arcs.tail[on_loops], np.arange(buses + 1))
    return Graph(
        first, on_loops, arcs.head, arcs.capacity_kw, bridge, to_parent, depth, root, roots_first
    )


@compiled
def _spanning_forest(
    first: Ints, outgoing: Ints, head: Ints, capacity: Ints, by_strength: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """Shortest-path trees from each island's strongest bus, with wide arcs counted as short."""
    buses = len(by_strength)
    to_parent, root = np.full(buses, -1), np.full(buses, -1)
    depth, roots_first = np.zeros(buses, np.int64), np.zeros(buses, np.int64)
    distance = np.full(buses, np.inf)
    placed = 0
    for start in by_strength:
        heap = [(0.0, start)]
        while heap:
            reach, bus = heapq.heappop(heap)
            if root[bus] >= 0:
                continue
            root[bus], roots_first[placed] = start, bus
            placed += 1
            if bus != start:
                depth[bus] = depth[head[to_parent[bus]]] + 1
            for slot in range(first[bus], first[bus + 1]):
                arc = outgoing[slot]
                further = reach + 1.0 / (capacity[arc] + 1.0)
                if root[head[arc]] < 0 and further < distance[head[arc]]:
                    distance[head[arc]], to_parent[head[arc]] = further, arc ^ 1
                    heapq.heappush(heap, (further, head[arc]))
    return to_parent, depth, root, roots_first


@compiled
def _bridges(head: Ints, to_parent: Ints, depth: Ints) -> Mask:
    """Each corridor outside the trees closes a loop. The corridors on no such loop are bridges."""
    bridge = np.ones(len(head) // 2, np.bool_)
    for corridor in range(len(bridge)):
        a, b = head[2 * corridor], head[2 * corridor + 1]
        if to_parent[a] >> 1 == corridor or to_parent[b] >> 1 == corridor:
            continue
        bridge[corridor] = False
        while a != b:
            if depth[a] < depth[b]:
                a, b = b, a
            bridge[to_parent[a] >> 1] = False
            a = head[to_parent[a]]
    return bridge

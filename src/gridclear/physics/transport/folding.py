"""Shrink a transport network by merging buses across lines that can never bind.

A corridor cannot bind if it is as wide as all that can reach it through one of its ends: that
bus's largest net injection, plus the capacity of its other corridors. Merging such ends, again and
again, folds away most trees and chains and all unlimited lines, and changes no feasible set.
"""

from typing import NamedTuple

import numpy as np

from gridclear.model.network import Network
from gridclear.model.units import Ints


class Grid(NamedTuple):
    """The nodes and lines that a program models. Bus b is part of node `node[b]`."""

    node: Ints
    from_node: Ints
    to_node: Ints
    capacity_kw: Ints


def folded(network: Network, least_kw: Ints, most_kw: Ints) -> Grid:
    """The smaller grid that carries the same injections, among those within these bounds."""
    least, most = least_kw.tolist(), most_kw.tolist()
    all_power = int(most_kw.clip(min=0).sum())  # no line need ever carry more
    links: list[dict[int, int]] = [{} for _ in least]
    lines = (network.from_bus.tolist(), network.to_bus.tolist(), network.capacity_kw.tolist())
    for a, b, kw in zip(*lines, strict=True):
        if a != b:
            links[a][b] = links[b][a] = links[a].get(b, 0) + kw

    merges = []
    waiting = dict.fromkeys(range(len(links)))
    while waiting:
        bus = waiting.popitem()[0]
        own = links[bus]
        if not own:
            continue
        host = max(own, key=own.__getitem__)
        reaching = max(most[bus], -least[bus]) + sum(own.values()) - own[host]
        if own[host] < min(reaching, all_power):
            continue
        if len(own) > len(links[host]):  # move the fewer lines
            bus, host, own = host, bus, links[host]
        merges.append((bus, host))
        least[host] += least[bus]
        most[host] += most[bus]
        links[bus] = {}
        for neighbour, kw in own.items():
            del links[neighbour][bus]
            if neighbour != host:
                links[host][neighbour] = links[neighbour][host] = links[host].get(neighbour, 0) + kw
            waiting[neighbour] = None

    node = np.arange(len(links))
    for bus, host in reversed(merges):
        node[bus] = node[host]
    kept = [(a, b, kw) for a, own in enumerate(links) for b, kw in own.items() if a < b]
    return Grid(node, *np.array(kept, dtype=np.int64).reshape(-1, 3).T)

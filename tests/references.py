"""Plain, slow ways to the answers, which share no code with the package."""

from itertools import product

import networkx as nx
import numpy as np
from scipy.optimize import linprog

TOLERANCE_KW = 1e-3


def incidence(network):
    """Lines by buses: 1 where a line starts, and -1 where it ends."""
    at_bus = np.eye(len(network.buses))
    return at_bus[network.from_bus] - at_bus[network.to_bus]


def dense_shift_factors(network, lost=None):
    """Lines by buses, for injections that balance in each island."""
    susceptance = 1 / network.reactance
    if lost is not None:
        susceptance[lost] = 0
    weighted = susceptance[:, None] * incidence(network)
    return weighted @ np.linalg.pinv(incidence(network).T @ weighted, rcond=1e-11)


def islands(network, without=()):
    graph = nx.empty_graph(len(network.buses))
    ends = zip(network.from_bus.tolist(), network.to_bus.tolist(), strict=True)
    graph.add_edges_from(pair for line, pair in enumerate(ends) if line not in without)
    return [sorted(island) for island in nx.connected_components(graph)]


class Reference:
    """Feasibility of one book on one network, from scratch each time."""

    def __init__(self, market, physics):
        self.network, self.contracts = network, contracts = market
        self.physics = physics
        at_bus = np.eye(len(network.buses), dtype=np.int64)
        self.sells = at_bus[:, contracts.seller]
        self.injects = self.sells - at_bus[:, contracts.buyer]
        parts = islands(network)
        self.balance = np.array([at_bus[island].sum(axis=0) for island in parts])
        self.outages = [None]
        if physics == "dc-n-1":
            lines = range(len(network.lines))
            self.outages += [k for k in lines if len(islands(network, [k])) == len(parts)]
        if physics != "transport":
            self.shift = np.array([dense_shift_factors(network, lost) for lost in self.outages])

    def fits(self, served_kw):
        injection = self.injects @ served_kw
        if np.any(self.sells @ served_kw > self.network.supply_kw):
            return False
        if np.any(self.balance @ injection):
            return False
        if self.physics == "transport":
            return self._max_flow(injection) == injection.clip(min=0).sum()
        return bool(np.all(abs(self.shift @ injection) <= self.network.capacity_kw + TOLERANCE_KW))

    def greedy(self, order):
        served_kw = np.zeros(len(self.contracts), dtype=np.int64)
        for contract in order:
            served_kw[contract] = self.contracts.size_kw[contract]
            if not self.fits(served_kw):
                served_kw[contract] = 0
        return served_kw

    def brute_force(self, worth, unit_kw=None):
        """The most worth of any choice of whole contracts, or of whole units of them."""
        sizes = self.contracts.size_kw
        choices = np.array(list(product(*(range(0, kw + 1, unit_kw or kw) for kw in sizes))))
        values = choices / sizes @ worth
        return next(values[at] for at in np.argsort(-values) if self.fits(choices[at]))

    def best_shares_value(self, worth):
        """The LP over shares alone: a row per cut, or per line and outage."""
        network, mw = self.network, self.contracts.mw
        capacity = network.capacity_kw.clip(max=10**9) / 1000
        if self.physics == "transport":
            rows = np.array(list(product((0, 1), repeat=len(network.buses))))
            limits = abs(rows @ incidence(network).T) @ capacity
        else:
            rows = np.concatenate([*self.shift, *-self.shift]).round(12)
            limits = np.tile(capacity, 2 * len(self.shift))
        solution = linprog(
            -worth,
            np.vstack([rows @ self.injects, self.sells]) * mw,
            np.concatenate([limits, network.supply_kw.clip(max=10**9) / 1000]),
            self.balance @ self.injects * mw,
            np.zeros(len(self.balance)),
            bounds=(0, 1),
        )
        return -solution.fun

    def _max_flow(self, injection):
        graph, network = nx.empty_graph(["source", "sink"], nx.DiGraph), self.network
        lines = (network.from_bus.tolist(), network.to_bus.tolist(), network.capacity_kw.tolist())
        for a, b, kw in zip(*lines, strict=True):
            kw += graph.edges[a, b]["capacity"] if graph.has_edge(a, b) else 0
            graph.add_edges_from([(a, b), (b, a)], capacity=kw)
        for bus, kw in enumerate(injection.tolist()):
            graph.add_edge(*(("source", bus) if kw > 0 else (bus, "sink")), capacity=abs(kw))
        return nx.maximum_flow_value(
            graph, "source", "sink", flow_func=nx.algorithms.flow.edmonds_karp
        )

"""Smallest-first the usual way: a fresh max flow for each contract.

A whole pass would take from minutes to hours, so a peer is timed on evenly spaced steps of ours.
It is spared all that it can be: its graph is built once, outside the clock, and a contract that
its seller cannot supply costs it nothing.
"""

import time
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridclear.model.contracts import Contracts, injections_kw
from gridclear.model.network import Network
from gridclear.model.units import Ints, Mask

Carries = Callable[[Ints], bool]  # whether the lines can carry these net injections
Arcs = dict[tuple[int, int], int]


class Sample(NamedTuple):
    """A peer's estimated time for the whole pass, and how its verdicts compare with ours."""

    seconds: float
    steps: int
    timed: int
    checked: int
    disagreements: int


def or_tools(arcs: Arcs, buses: int) -> Carries:
    from ortools.graph.python.max_flow import SimpleMaxFlow  # type: ignore[import-untyped]

    graph, source, sink, each = SimpleMaxFlow(), buses, buses + 1, np.arange(buses)
    graph.add_arcs_with_capacity(*np.array(list(arcs)).T, np.array(list(arcs.values())))
    sales = graph.add_arcs_with_capacity(np.full(buses, source), each, 0 * each)
    purchases = graph.add_arcs_with_capacity(each, np.full(buses, sink), 0 * each)

    def carries(injection_kw: Ints) -> bool:
        graph.set_arcs_capacity(sales, injection_kw.clip(min=0))
        graph.set_arcs_capacity(purchases, (-injection_kw).clip(min=0))
        solved = graph.solve(source, sink) == graph.OPTIMAL
        return solved and graph.optimal_flow() == injection_kw.clip(min=0).sum()

    return carries


def networkx(arcs: Arcs, buses: int) -> Carries:
    """With its default method, preflow-push."""
    import networkx as nx

    graph = nx.DiGraph((*arc, {"capacity": kw}) for arc, kw in arcs.items())
    graph.add_edges_from(arc for bus in range(buses) for arc in (("source", bus), (bus, "sink")))

    def carries(injection_kw: Ints) -> bool:
        for bus, kw in enumerate(injection_kw.tolist()):
            graph["source"][bus]["capacity"] = max(kw, 0)
            graph[bus]["sink"]["capacity"] = max(-kw, 0)
        return nx.maximum_flow_value(graph, "source", "sink") == injection_kw.clip(min=0).sum()

    return carries


def sample_pass(
    peer: Callable[[Arcs, int], Carries],
    network: Network,
    contracts: Contracts,
    accepted: Mask,
    count: int,
) -> Sample:
    """Time `count` steps. As few of those are refusals, also check some refusals, and the end."""
    carries = peer(_arcs(network, contracts), len(network.buses))
    order = np.argsort(contracts.size_kw, kind="stable")
    supplied = _supplied(network, contracts, order, accepted)
    steps = np.flatnonzero(supplied)

    def step(turn: int) -> tuple[float, bool]:
        served_kw = np.zeros_like(contracts.size_kw)
        chosen = np.append(order[:turn][accepted[order[:turn]]], order[turn])
        served_kw[chosen] = contracts.size_kw[chosen]
        injection_kw = injections_kw(contracts, served_kw)
        started = time.process_time()
        verdict = carries(injection_kw)
        return time.process_time() - started, verdict == accepted[order[turn]]

    seconds, agreed = zip(*map(step, _spaced(steps, count)), strict=True)
    refusals = _spaced(steps[~accepted[order[steps]]], count // 4)
    agreed += tuple(step(turn)[1] for turn in refusals)
    agreed += (carries(injections_kw(contracts, contracts.size_kw * accepted)),)
    wrong = len(agreed) - sum(agreed) + accepted[order[~supplied]].sum()
    estimate = float(np.mean(seconds)) * len(steps)
    return Sample(estimate, len(steps), len(seconds), len(agreed), int(wrong))


def _arcs(network: Network, contracts: Contracts) -> Arcs:
    """Parallel lines summed, and unlimited ones capped at the total contracted."""
    arcs: Counter[tuple[int, int]] = Counter()
    capacity_kw = network.capacity_kw.clip(max=contracts.size_kw.sum())
    for a, b, kw in np.column_stack([network.from_bus, network.to_bus, capacity_kw]).tolist():
        arcs[a, b] += kw
        arcs[b, a] += kw
    return arcs


def _supplied(network: Network, contracts: Contracts, order: Ints, accepted: Mask) -> Mask:
    """For each turn, whether the seller had enough left."""
    unsold_kw, supplied = network.supply_kw.tolist(), []
    turns = np.column_stack([contracts.seller, contracts.size_kw, accepted])[order]
    for seller, kw, served in turns.tolist():
        supplied.append(kw <= unsold_kw[seller])
        unsold_kw[seller] -= kw * served
    return np.array(supplied)


def _spaced(values: Ints, count: int) -> list[int]:
    """The middle of each of `count` equal stretches."""
    count = min(count, len(values))
    return [int(values[(2 * at + 1) * len(values) // (2 * count)]) for at in range(count)]

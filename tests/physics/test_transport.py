from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from gridclear.physics.dispatch import max_flow_kw, overview
from tests.references import Reference
from tests.strategies import book, grid, instance_of, markets, random_market


def admitted(market, order):
    ledger = instance_of(market).ledger()
    ledger.admit(np.array(order))
    return ledger.served_kw


@given(markets())
def test_the_kernel_agrees_with_a_fresh_max_flow_per_contract(market):
    order = range(len(market[1]))
    assert admitted(market, order).tolist() == Reference(market, "transport").greedy(order).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_the_kernel_agrees_where_detours_are_long(seed):
    market = random_market(seed, buses=30, contracts=80, most_mw=8, step_mw=1)
    expected = Reference(market, "transport").greedy(range(80))
    assert 10 < np.count_nonzero(expected) < 70
    assert admitted(market, range(80)).tolist() == expected.tolist()


@given(markets(contracts=4))
def test_a_whole_set_is_judged_as_networkx_judges_it(market):
    size_kw = market[1].size_kw
    assert instance_of(market).fits(size_kw) == Reference(market, "transport").fits(size_kw)


def test_one_kw_decides_even_among_terawatts():
    network = grid([(0, 1, 4e6), (0, 1, 0.1), (0, 1, 0.2)])
    contracts = book(network, [(0, 1, 4_000_000.301), (0, 1, 4_000_000.3), (0, 1, 0.001)])
    assert admitted((network, contracts), range(3)).tolist() == [0, 4_000_000_300, 0]


def test_many_unlimited_lines_in_parallel_do_not_overflow():
    network = grid([(0, 1, np.inf)] * 20 + [(1, 2, np.inf), (2, 0, 1)])
    contracts = book(network, [(0, 2, 1e6), (2, 1, 1e6)])
    assert admitted((network, contracts), range(2)).all()


def test_a_ledger_refuses_to_start_from_an_infeasible_set():
    network = grid([(0, 1, 5)])
    contracts = book(network, [(0, 1, 6)])
    assert not instance_of((network, contracts)).fits(contracts.size_kw)
    with pytest.raises(ValueError, match="feasible"):
        instance_of((network, contracts)).ledger(contracts.size_kw)


@pytest.mark.parametrize("most_mw", [6, 6e6])
@pytest.mark.parametrize("seed", range(4))
def test_central_dispatch_agrees_with_networkx_beyond_32_bits(seed, most_mw):
    network, contracts = random_market(seed, 9, 9, most_mw)
    network = replace(network, demand_kw=contracts.size_kw, supply_kw=network.supply_kw % 10**9)
    graph = nx.DiGraph()
    for line, ends in enumerate(zip(network.from_bus, network.to_bus, strict=True)):
        for a, b in (ends, ends[::-1]):  # a node on each line keeps parallel ones apart
            nx.add_path(graph, [a, f"{line} from {a}", b], capacity=int(network.capacity_kw[line]))
    for bus in range(9):
        graph.add_edge("source", bus, capacity=int(network.supply_kw[bus]))
        graph.add_edge(bus, "sink", capacity=int(network.demand_kw[bus]))
    assert max_flow_kw(network) == nx.maximum_flow_value(graph, "source", "sink")


def test_a_bus_without_lines_is_an_island():
    assert overview(grid([(0, 1, 5)], [1, 2, 3], buses=3))["islands"] == 2

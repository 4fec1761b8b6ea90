from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from gridclear import InputError, read_network
from gridclear.config.scenario import Scenario
from gridclear.model.bundle import BUNDLE
from gridclear.model.network import Injections, Interfaces, Stored
from gridclear.model.units import UNLIMITED, to_kw
from gridclear.study.scenarios import apply, facts_about
from tests.strategies import case, grid

COLORADO = read_network(BUNDLE / "resources/networks/colorado")


def changed(network=COLORADO, **keys):
    return apply(network, Scenario(name="test", **keys))


def triangle(supply=(100, 0, 0), demand=(0, 0, 60), reactance=1):
    lines = [(0, 1, 100, reactance), (1, 2, 100, reactance), (0, 2, 100, reactance)]
    return replace(grid(lines, supply), demand_kw=to_kw(demand))


def delivered_share(network):
    graph = nx.DiGraph()
    for a, b, kw in zip(network.from_bus, network.to_bus, network.capacity_kw, strict=True):
        for arc in [(a, b), (b, a)]:
            graph.add_edge(*arc, capacity=kw + graph.get_edge_data(*arc, {}).get("capacity", 0))
    for bus in range(len(network.buses)):
        graph.add_edge("plants", bus, capacity=network.supply_kw[bus])
        graph.add_edge(bus, "loads", capacity=network.demand_kw[bus])
    return nx.maximum_flow_value(graph, "plants", "loads") / network.demand_kw.sum()


def test_colorado_has_the_papers_totals():
    assert (len(COLORADO.buses), len(COLORADO.lines)) == (63, 118)
    for kw, total, buses in [(COLORADO.supply_kw, 6249, 43), (COLORADO.demand_kw, 4400, 59)]:
        assert (kw.sum(), np.count_nonzero(kw)) == (1000 * total, buses)
    assert COLORADO.capacity_kw.sum() == 47_394_000
    assert np.isfinite(COLORADO.latitude).all()


@pytest.mark.parametrize(("key", "other"), [("supply", "demand"), ("demand", "supply")])
def test_deliverable_brings_the_max_flow_to_that_share_of_demand(key, other):
    network = changed(**{key: {"deliverable": 0.98}})
    assert delivered_share(network) == pytest.approx(0.98, abs=5e-4)
    assert (getattr(network, f"{other}_kw") == getattr(COLORADO, f"{other}_kw")).all()
    assert not facts_about(network, "transport")["dispatch_fits"]


def test_tight_lines_match_the_known_case_and_fit_central_dispatch():
    network = changed(lines={"margin": 0.05, "floor": 0.25})
    assert network.capacity_kw.tolist() == case("colorado-tight")[0].capacity_kw.tolist()
    assert (
        facts_about(network, "transport")["dispatch_fits"]
        and facts_about(network, "dc")["dispatch_fits"]
    )


@pytest.mark.parametrize("reactance", [0.3, np.nan])
def test_lines_are_rated_from_dc_flow_rounded_up(reactance):
    # 60 MW splits 20 by way of the middle bus and 40 direct.
    network = changed(triangle(reactance=reactance), lines={"margin": 0.01, "floor": 0.25})
    assert network.capacity_kw.tolist() == [25_000, 25_000, 41_000]


def test_a_grid_without_demand_is_no_success_of_central_dispatch():
    assert not facts_about(triangle(demand=(0, 0, 0)), "transport")["dispatch_fits"]


def test_outages_come_before_the_rating():
    network = changed(triangle(), outages=["L2"], demand={"scale": 0.5}, lines={"margin": 0})
    assert (network.lines, network.capacity_kw.tolist()) == (("L0", "L1"), [30_000, 30_000])


def test_scaling_keeps_what_is_unlimited():
    network = changed(grid([(0, 1, np.inf), (0, 1, 3)]), lines={"scale": 0.5}, supply={"scale": 2})
    assert network.capacity_kw.tolist() == [UNLIMITED, 1500]
    assert (network.supply_kw == UNLIMITED).all()


@pytest.mark.parametrize(
    ("network", "keys", "message"),
    [
        (triangle(), {"outages": ["l2"]}, "has no line 'l2'. Did you mean 'L2'"),
        (triangle(supply=(30, 0, 0)), {"supply": {"deliverable": 0.9}}, "only 50.00% of demand"),
        (triangle(supply=(30, 0, 0)), {"lines": {"margin": 0}}, "less supply than demand"),
        (triangle(demand=(0, 0, 0)), {"demand": {"deliverable": 0.9}}, "has no demand"),
        (triangle(supply=None), {"supply": {"deliverable": 0.9}}, "unlimited supply"),
        (triangle(supply=None), {"demand": {"deliverable": 0.9}}, "nothing limits it"),
    ],
)
def test_a_scenario_that_cannot_be_met_says_why(network, keys, message):
    with pytest.raises(InputError, match=f"The scenario 'test' cannot be met.*{message}"):
        changed(network, **keys)


def test_a_scale_applies_after_the_margin_and_to_every_rating():
    network = replace(
        triangle(),
        stored=Stored(rating_b_kw=to_kw([150, 100, np.inf])),
        interfaces=Interfaces(("I",), [0], [2], capacity_kw=[70_000]),
    )
    network = changed(network, emergency_rating="B", lines={"margin": 0, "scale": 0.5})
    assert network.capacity_kw.tolist() == [10_000, 10_000, 20_000]
    assert network.emergency_kw.tolist() == [15_000, 10_000, UNLIMITED]
    assert network.interfaces.capacity_kw.tolist() == [35_000]


def test_supply_is_scaled_from_what_the_base_case_leaves():
    stored = Stored(Injections([0, 2], [60_000, -60_000]), supply_kw=to_kw([40, 0, 0]))
    network = changed(replace(triangle(), stored=stored), base="case", supply={"scale": 0.5})
    assert network.supply_kw.tolist() == [20_000, 0, 0]
    assert network.injections.kw.tolist() == [60_000, -60_000]

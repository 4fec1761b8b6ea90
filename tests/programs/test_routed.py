import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.peers.programs import routed_lp
from gridclear.physics.transport.corridors import Corridors
from tests.strategies import OBJECTIVES, SOLVERS, case, instance_of, markets, random_market


@given(markets(), st.sampled_from(OBJECTIVES), st.sampled_from(SOLVERS))
def test_column_generation_agrees_with_the_lp_in_full(market, objective, solver):
    instance = instance_of(market, "transport", objective, solver)
    expected = routed_lp(*market, instance.worth).solve()
    assert instance.routed_lp().value == pytest.approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_it_agrees_over_many_rounds(solver):
    market = random_market(1, buses=20, contracts=40)
    instance = instance_of(market, solver=solver)
    assert instance.routed_lp().rounds > 2
    assert instance.routed_lp().value == pytest.approx(routed_lp(*market, instance.worth).solve())


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_flows_carry_each_contract_and_fit_together(solver):
    network, contracts = market = case("colorado-tight")
    routed, arcs = instance_of(market, solver=solver).routed_lp(), Corridors(network)
    flow_kw, at_bus = routed.flow_kw.toarray(), np.eye(len(network.buses))
    whole_kw = contracts.size_kw * (routed.shares > 0)
    np.testing.assert_allclose(
        flow_kw @ (at_bus[arcs.tail] - at_bus[arcs.head]),
        whole_kw[:, None] * (at_bus[contracts.seller] - at_bus[contracts.buyer]),
        atol=1e-5,
    )
    assert np.all(flow_kw <= arcs.capacity_kw + 1e-5)
    assert np.all(routed.shares @ flow_kw <= arcs.capacity_kw + 1e-2)

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear.physics.transport.folding import folded
from tests.references import Reference
from tests.strategies import OBJECTIVES, PHYSICS, SOLVERS, grid, instance_of, markets


@given(markets(), st.sampled_from(PHYSICS), st.sampled_from(OBJECTIVES), st.sampled_from(SOLVERS))
def test_the_pooled_lp_agrees_with_every_limit_written_out(market, physics, objective, solver):
    instance = instance_of(market, physics, objective, solver)
    expected = Reference(market, physics).best_shares_value(instance.worth)
    assert instance.pooled_lp().value == pytest.approx(expected, rel=1e-6, abs=1e-6)


@given(markets(buses=14, contracts=5))
def test_a_folded_grid_carries_the_same_injections(market):
    network, contracts = market
    each = Reference(market, "transport").injects.T * contracts.size_kw[:, None]
    small = folded(network, each.clip(max=0).sum(axis=0), each.clip(min=0).sum(axis=0))
    lines = np.column_stack([small.from_node, small.to_node, small.capacity_kw / 1000])
    merged = replace(
        contracts, seller=small.node[contracts.seller], buyer=small.node[contracts.buyer]
    )
    before = instance_of((replace(network, supply_kw=0 * network.supply_kw + 10**9), contracts))
    after = instance_of((grid(lines, buses=len(network.buses)), merged))
    for chosen in np.ndindex(*[2] * len(contracts)):
        assert after.fits(chosen * contracts.size_kw) == before.fits(chosen * contracts.size_kw)


def test_chains_spurs_and_unlimited_lines_fold_away():
    network = grid([(0, 1, 9), (1, 2, 4), (2, 3, 7), (3, 4, np.inf), (1, 5, 1)])
    small = folded(network, np.array([0, 0, 0, 0, -20_000, 0]), np.array([20_000, 0, 0, 0, 0, 0]))
    assert small.capacity_kw.tolist() == [4000]

import numpy as np
import pytest
from hypothesis import given
from pypower.api import case30, case118, ext2int, makePTDF

from gridclear import InputError, clear
from gridclear.physics.dc.powerflow import PowerFlow
from gridclear.physics.registry import prepare
from tests.references import Reference, dense_shift_factors
from tests.strategies import book, grid, markets, random_market


@pytest.mark.parametrize("physics", ["dc", "dc-n-1"])
@given(market=markets())
def test_a_greedy_pass_agrees_with_a_dense_solve_per_contract(physics, market):
    expected = Reference(market, physics).greedy(range(len(market[1])))
    result = clear(*market, "first-come", physics=physics)
    assert (result.served > 0).tolist() == (expected > 0).tolist()


@pytest.mark.parametrize("physics", ["dc", "dc-n-1"])
def test_it_agrees_over_several_blocks_of_contracts_and_outages(physics):
    network, contracts = random_market(4, buses=30, contracts=100)
    network = grid(
        np.column_stack(
            [network.from_bus, network.to_bus, 8 + network.reactance, network.reactance]
        )
    )
    expected = Reference((network, contracts), physics).greedy(range(100))
    assert 10 < np.count_nonzero(expected) < 90
    result = clear(network, contracts, "first-come", physics=physics)
    assert (result.served > 0).tolist() == (expected > 0).tolist()


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_shift_factors_agree_with_pypower_on_a_case_with_taps():
    case = ext2int(case118())
    branch = case["branch"]
    tap = np.where(branch[:, 8] == 0, 1, branch[:, 8])
    assert (tap != 1).any()
    network = grid(np.column_stack([branch[:, :2], branch[:, 5], branch[:, 3] * tap]))
    buses = np.arange(118)
    ours = PowerFlow(network).shift_factors(buses, np.full_like(buses, 68))
    theirs = makePTDF(case["baseMVA"], case["bus"], branch, slack=68)
    np.testing.assert_allclose(ours.T, theirs, atol=1e-9)


def test_outage_factors_give_the_flows_of_the_grid_without_the_line():
    branch = ext2int(case30())["branch"]
    network = grid(branch[:, [0, 1, 5, 3]])
    physics = prepare("dc-n-1", network)
    injection = np.arange(30.0) - 14.5
    flow = physics.power_flow.flows(injection)
    outages = Reference((network, book(network, [])), "dc-n-1").outages[1:]
    listed = physics.contingencies
    assert listed.ids.tolist() == outages
    columns = listed.columns(np.arange(len(listed)))[:, :, 0]
    np.testing.assert_allclose(listed.rows(np.arange(41))[:, :, 0], columns.T, atol=1e-9)
    for lost, factors in zip(outages, columns, strict=True):
        after = flow + factors * flow[lost]
        after[lost] = 0
        np.testing.assert_allclose(after, dense_shift_factors(network, lost) @ injection, atol=1e-8)


@pytest.mark.parametrize(
    ("reactances", "flows"), [((1, 3), (0.75, 0.25)), ((-1, 3), (1.5, -0.5)), ((2, 2), (0.5, 0.5))]
)
def test_parallel_lines_share_by_reactance_of_either_sign(reactances, flows):
    network = grid([(0, 1, 9, reactance) for reactance in reactances])
    shift = PowerFlow(network).shift_factors(np.array([0]), np.array([1]))
    assert shift[0] == pytest.approx(flows)


@pytest.mark.parametrize("physics", ["transport", "dc", "dc-n-1"])
def test_each_island_balances_by_itself(physics):
    network = grid([(0, 1, 9), (2, 3, 9)])
    contracts = book(network, [(0, 1, 5), (2, 3, 5), (0, 2, 1), (3, 1, 1)])
    assert clear(network, contracts, physics=physics).served.tolist() == [5, 5, 0, 0]
    assert clear(network, contracts, "exact", physics=physics).served.tolist() == [5, 5, 1, 1]


def test_only_an_outage_that_leaves_the_grid_whole_counts():
    network = grid([(0, 1, 10), (0, 1, 10), (1, 2, 20)])
    contracts = book(network, [(1, 2, 20), (0, 1, 11), (0, 1, 10)])
    assert clear(network, contracts, "first-come", physics="dc-n-1").served.tolist() == [20, 0, 10]


@pytest.mark.parametrize(
    ("physics", "reactances", "message"),
    [
        ("dc", (1, np.nan), r"1 of 2 have none \(L1\).*'reactance'"),
        ("dc", (0, 1), r"reactance of 0 \(L0\)"),
        ("dc", (1, -1), r"no unique solution.*\(L1\)"),
        ("dc-n-1", (1, -1, 2), "without line L2"),
    ],
)
def test_unusable_reactances_are_refused_by_name(physics, reactances, message):
    network = grid([(0, 1, 9, reactance) for reactance in reactances])
    contracts = book(network, [(0, 1, 5)])
    with pytest.raises(InputError, match=message):
        clear(network, contracts, physics=physics)
    assert clear(network, contracts).accepted == 1

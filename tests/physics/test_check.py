from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear.algorithms import running
from gridclear.algorithms.problem import Instance
from gridclear.model.clearing import Clearing
from gridclear.model.errors import CheckError
from gridclear.model.operation import Operation
from gridclear.physics.checks.routes import verify_routes
from gridclear.physics.registry import prepare
from gridclear.solvers.registry import Solver
from tests.dense import Dense
from tests.operated import operated
from tests.references import Reference
from tests.strategies import PHYSICS, book, grid, instance_of, markets

LOOP = grid([(0, 1, 10), (1, 2, 30), (2, 0, 99)], [99, 5, 99, 99], buses=4)


def verify(physics, network, contracts, served_kw):
    running.verify(instance_of((network, contracts), physics), "it", Clearing(served_kw))


def passes(instance, served_kw):
    try:
        running.verify(instance, "it", Clearing(served_kw))
    except CheckError:
        return False
    return True


@given(markets(contracts=4), st.sampled_from(PHYSICS))
def test_the_check_passes_the_feasible_sets_and_no_others(market, physics):
    instance, reference = instance_of(market, physics), Reference(market, physics)
    for first in range(len(market[1]), -1, -1):  # one network, so that no check taints the next
        served_kw = market[1].size_kw * (np.arange(len(market[1])) < first)
        assert passes(instance, served_kw) == reference.fits(served_kw)


@pytest.mark.parametrize(
    ("physics", "contract", "most_kw", "message"),
    [
        ("transport", (0, 1, 50), 40_000, "0.001 MW have no route"),
        ("dc", (0, 1, 50), 15_000, "line L0 is overloaded"),
        ("dc-n-1", (0, 1, 50), 10_000, "line L0 is overloaded by 0.001 MW after the loss of L1"),
        ("transport", (1, 2, 50), 5_000, "bus B1 sells more than its supply"),
        ("transport", (0, 3, 50), 0, "no route"),
        ("dc", (0, 3, 50), 0, "does not balance"),
        ("dc", (0, 2, 2), 2_000, "C0 is served outside its size"),
    ],
)
def test_one_kw_too_many_is_refused(physics, contract, most_kw, message):
    contracts = book(LOOP, [contract])
    verify(physics, LOOP, contracts, np.array([most_kw]))
    with pytest.raises(CheckError, match=message):
        verify(physics, LOOP, contracts, np.array([most_kw + 1]))


@pytest.mark.parametrize(
    "routing",
    [
        [(0, 1, 10_000)],
        [(0, 1, 41_000)],
        [(0, 1, 5_500), (1, 0, -5_500), (0, 2, 30_000), (2, 1, 30_000)],
        [(0, 3, 41_000), (3, 1, 41_000)],
    ],
)
def test_a_false_routing_proves_nothing(routing):
    market = instance_of((LOOP, book(LOOP, [(0, 1, 41)]))).market
    tails, heads, flow_kw = np.array(routing).T
    with pytest.raises(CheckError, match="1 MW have no route"):
        verify_routes(market, 0, market.size_kw, (tails, heads, flow_kw[None]))


@pytest.mark.parametrize("weak", [0, 33, 99])
def test_the_check_tries_every_outage(weak):
    """A chain of twin lines, in which the loss of just one line overloads its twin."""
    lines = [(pair, pair + 1, mw) for pair in range(100) for mw in (20, 10 + 10 * (pair != weak))]
    network = grid(lines)
    contracts = book(network, [(0, 100, 11)])
    verify("dc-n-1", network, contracts, np.array([10_000]))
    with pytest.raises(CheckError, match=f"L{2 * weak + 1} .* after the loss of L{2 * weak}"):
        verify("dc-n-1", network, contracts, np.array([10_001]))


@pytest.mark.filterwarnings("ignore::gridclear.InputWarning")
@given(operated(), st.integers(0, 2**32))
def test_the_check_agrees_with_the_dense_reference_under_every_setting(market, seed):
    dense, rules = Dense(*market), dict(market.settings)
    physics = prepare(rules.pop("physics"), market.network, Operation(**rules))
    instance = Instance(physics, market.book, "contracts", Solver())
    for share in np.random.default_rng(seed).random((4, len(dense.joined))) ** 4:
        served_kw = (share * dense.largest_kw * dense.joined).astype(np.int64)
        fits = dense.fits(instance.market.row_kw(served_kw))
        assert passes(instance, served_kw) == instance.fits(served_kw) == fits


def test_a_result_above_the_pooled_bound_is_refused():
    contracts = book(LOOP, [(0, 1, 1), (0, 1, 1)])
    instance = instance_of((LOOP, contracts))
    pooled = instance.pooled_lp()
    running.verify(instance, "it", Clearing(contracts.size_kw))
    instance.solved["pooled"] = replace(pooled, value=1.9), 0.0
    with pytest.raises(CheckError, match=r"it reached 2, above the pooled bound 1\.9"):
        running.verify(instance, "it", Clearing(contracts.size_kw))


def test_an_outage_that_defeats_the_quick_guess_is_solved_afresh():
    network = grid([(0, 1, 99_000, 1e-9), (0, 1, 30_000, 0.7), (0, 1, 99_000, 0.7)])
    contracts = book(network, [(0, 1, 70_000)])
    verify("dc-n-1", network, contracts, np.array([60_000_000]))
    with pytest.raises(CheckError, match=r"L1 is overloaded by 0\.001 MW after the loss of L0"):
        verify("dc-n-1", network, contracts, np.array([60_000_002]))

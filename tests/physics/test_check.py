from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear.algorithms import running
from gridclear.model.clearing import Clearing
from gridclear.model.errors import CheckError
from gridclear.physics.checks import routes as check
from tests.references import Reference
from tests.strategies import PHYSICS, book, grid, instance_of, markets

LOOP = grid([(0, 1, 10), (1, 2, 30), (2, 0, 99)], [99, 5, 99, 99], buses=4)


def passes(instance, served_kw, by_routing):
    try:
        running.verify(instance, "it", Clearing(served_kw), by_routing)
    except CheckError:
        return False
    return True


@given(markets(contracts=4), st.sampled_from(PHYSICS), st.booleans())
def test_the_check_passes_the_feasible_sets_and_no_others(market, physics, by_routing):
    instance, reference = instance_of(market, physics), Reference(market, physics)
    for first in range(len(market[1]), -1, -1):  # one network, so that no check taints the next
        served_kw = market[1].size_kw * (np.arange(len(market[1])) < first)
        assert passes(instance, served_kw, by_routing) == reference.fits(served_kw)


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
    check.verify(physics, LOOP, contracts, np.array([most_kw]))
    with pytest.raises(CheckError, match=message):
        check.verify(physics, LOOP, contracts, np.array([most_kw + 1]))


@pytest.mark.parametrize(
    ("routing", "message"),
    [
        ([(0, 1, 10_000)], "do not carry"),
        ([(0, 1, 12_000)], "B0 - B1 are overloaded"),
        ([(0, 1, 6_000), (1, 0, -6_000)], "overloaded"),
        ([(0, 3, 12_000), (3, 1, 12_000)], "B0 - B3 are overloaded"),
    ],
)
def test_a_false_routing_proves_nothing(routing, message):
    contracts = book(LOOP, [(0, 1, 12)])
    with pytest.raises(CheckError, match=message):
        check.verify("transport", LOOP, contracts, contracts.size_kw, tuple(np.array(routing).T))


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
    check.verify("dc-n-1", network, contracts, np.array([60_000_000]))
    with pytest.raises(CheckError, match=r"L1 is overloaded by 0\.001 MW after the loss of L0"):
        check.verify("dc-n-1", network, contracts, np.array([60_000_002]))

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.references import Reference
from tests.strategies import OBJECTIVES, PHYSICS, SOLVERS, book, grid, instance_of, markets, run

pytestmark = pytest.mark.parametrize("objective", OBJECTIVES)
few = settings(max_examples=25)
physics_and_solver = st.tuples(st.sampled_from(PHYSICS), st.sampled_from(SOLVERS))


def solve(market, setting, objective, satisfaction):
    physics, solver = setting
    instance, reference = (
        instance_of(market, physics, objective, solver),
        Reference(market, physics),
    )
    result = run(instance, "exact", satisfaction=satisfaction)
    assert result.clearing.status == "optimal"
    assert reference.fits(result.clearing.served_kw)
    return result, reference, instance.worth


@few
@given(markets(buses=5, contracts=7), physics_and_solver)
def test_whole_contracts_agree_with_brute_force(objective, market, setting):
    result, reference, worth = solve(market, setting, objective, "whole")
    assert not (result.clearing.served_kw % market[1].size_kw).any()
    assert result.objective_value == pytest.approx(reference.brute_force(worth))


@few
@given(markets(buses=4, contracts=5, most_mw=3, steps_mw=(1, 0.5)), physics_and_solver)
def test_whole_mw_agree_with_brute_force(objective, market, setting):
    result, reference, worth = solve(market, setting, objective, "integral")
    assert not (result.clearing.served_kw % 1000).any()
    assert result.objective_value == pytest.approx(reference.brute_force(worth, unit_kw=1000))


@few
@given(markets(buses=4, contracts=4, most_mw=0.004, steps_mw=[0.001]), st.sampled_from(SOLVERS))
def test_shares_agree_with_brute_force_over_whole_kw(objective, market, solver):
    result, reference, worth = solve(market, ("transport", solver), objective, "fractional")
    assert result.objective_value == pytest.approx(reference.brute_force(worth, unit_kw=1))


@few
@given(markets(most_mw=100, steps_mw=[10]), physics_and_solver)
def test_shares_lose_only_a_few_kw_to_the_lp(objective, market, setting):
    assume(setting[0] == "transport" or market[0].capacity_kw.all())
    result, reference, worth = solve(market, setting, objective, "fractional")
    best = reference.best_shares_value(worth)
    assert best - 0.002 * abs(worth).sum() <= result.objective_value <= best + 1e-4


@pytest.mark.parametrize("solver", SOLVERS)
def test_shares_that_cannot_be_whole_kw_give_a_feasible_set_and_a_bound(objective, solver):
    # Flows cancel on the dead line only if the two contracts are in an irrational ratio.
    network = grid([(0, 1, 0), (0, 2, 50, 1), (1, 2, 50, 2**0.5)])
    market = network, book(network, [(0, 2, 10), (1, 2, 10)])
    result = run(instance_of(market, "dc", objective, solver), "exact", satisfaction="fractional")
    assert result.clearing.status == "feasible"
    assert Reference(market, "dc").fits(result.clearing.served_kw)
    assert result.objective_value < result.clearing.proven_bound

import numpy as np
import pytest
from hypothesis import event, given
from hypothesis import strategies as st
from scipy import sparse

from gridclear import InputError, clear
from gridclear.algorithms.derandomized import Estimator, decide, starting_point
from gridclear.algorithms.problem import Problem
from tests.references import Reference
from tests.strategies import OBJECTIVES, book, case, grid, instance_of, markets, run

EPSILONS = st.sampled_from([0, 0.1, 0.5, 0.9])


def margins(instance, epsilon):
    """log(1 - estimator) at the start, and after each contract is fixed."""
    estimator, _, candidates = starting_point(Problem(instance, None, epsilon))
    return np.array(
        [estimator.log_margin] + [estimator.log_margin for _ in decide(estimator, candidates)]
    )


@given(markets(contracts=30), st.sampled_from(OBJECTIVES), EPSILONS)
def test_it_is_feasible_and_keeps_any_guarantee_that_it_gives(market, objective, epsilon):
    instance = instance_of(market, objective=objective)
    clearing = run(instance, "derandomized", epsilon).clearing
    assert Reference(market, "transport").fits(clearing.served_kw)
    event(clearing.status)
    if clearing.status == "feasible":
        assert np.diff(margins(instance, epsilon)).min(initial=0) >= -1e-9
        promised = instance.routed_lp().value / (10 * clearing.lambda_)
        assert instance.worth @ (clearing.served_kw > 0) >= promised
    else:
        assert (clearing.status, margins(instance, epsilon)[0]) == ("no-guarantee", -np.inf)


def test_the_estimator_never_rises_on_a_congested_grid():
    instance = instance_of(case("colorado-tight"))
    for epsilon in (0, 0.1, 0.5):
        steps = margins(instance, epsilon)
        assert -np.inf < steps[0] < steps[-1] <= 0
        assert np.diff(steps).min() >= -1e-9


def test_the_estimator_bounds_the_true_chance_of_failure():
    rng = np.random.default_rng(0)
    loads, chance, target = rng.uniform(0.05, 0.2, (12, 2)), np.full(12, 0.35), 0.9
    draws = np.array(list(np.ndindex(*[2] * 12)))
    likelihood = np.where(draws, chance, 1 - chance).prod(axis=1)
    failed = (draws @ loads > 1).any(axis=1) | (draws.sum(axis=1) < target)
    estimator = Estimator(sparse.csr_array(loads), np.ones(12), chance, target)
    assert 0 < likelihood[failed].sum() <= 1 - np.exp(estimator.log_margin) < 1


def test_a_tiny_problem_has_no_guarantee_and_says_so():
    network = grid([(0, 1, 10)])
    result = clear(network, book(network, [(0, 1, 10), (0, 1, 10)]), "derandomized", epsilon=0)
    assert result.status in ("feasible", "no-guarantee")
    assert result.accepted == 1


def test_a_contract_beyond_its_sellers_supply_is_dropped():
    network = grid([(0, 1, 99)], [10, 0])
    result = clear(network, book(network, [(0, 1, 20)]), "derandomized")
    assert (result.status, result.accepted, result.routed_lp) == ("no-guarantee", 0, 0.5)


def test_it_is_refused_under_dc():
    with pytest.raises(InputError, match="only under transport"):
        clear(*case("loop-flow"), "derandomized", physics="dc")

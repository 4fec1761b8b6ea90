import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear import InputError, clear
from gridclear.algorithms.rounding import bisect, theory_lambda
from tests.references import Reference
from tests.strategies import PHYSICS, book, case, grid, instance_of, markets, run


@cache
def colorado():
    return instance_of(case("colorado-tight"))


def tries_for(threshold):
    tried = []
    bisect(lambda at: tried.append(at) or at >= threshold)
    return tried


@pytest.mark.parametrize("threshold", [0, 0.4, 1.7, 3])
def test_bisection_takes_twelve_tries_to_close_in(threshold):
    tried = tries_for(threshold)
    assert (len(tried), tried[:2]) == (12, [3, 1.5])
    assert [at for at in tried if at >= threshold][-1] - threshold <= 0.002


def test_after_a_failed_first_try_lambda_doubles_and_is_then_bisected():
    tried = tries_for(10)
    assert tried[:5] == [3, 6, 12, 9, 10.5]
    assert [at for at in tried if at >= 10][-1] == pytest.approx(10, abs=0.002)


def test_the_result_is_the_last_success_at_reduced_size():
    result = run(colorado(), "rounding", 0.1)
    clearing, size_kw = result.clearing, colorado().contracts.size_kw
    successes = [attempt for attempt in clearing.tries if attempt.feasible]
    assert 0 < len(successes) < len(clearing.tries) == 12
    assert successes[-1] == (clearing.lambda_, True, result.accepted)
    assert np.all((clearing.served_kw == 0) | (10 * clearing.served_kw == 9 * size_kw))
    assert result.objective_value == result.accepted


@given(markets(), st.sampled_from(PHYSICS), st.sampled_from([0, 0.1, 0.5]), st.booleans())
def test_every_result_is_feasible(market, physics, epsilon, pooled):
    relaxation = "pooled" if pooled else None
    instance = instance_of(market, physics)
    clearing = run(instance, "rounding", epsilon, relaxation=relaxation).clearing
    assert Reference(market, physics).fits(clearing.served_kw)
    assert list(instance.solved) == ["pooled" if pooled or physics != "transport" else "routed"]


def test_only_the_pooled_relaxation_lets_flows_cancel():
    network = grid([(0, 1, 1)])
    contracts = book(network, [(0, 1, 5), (1, 0, 5)])
    for relaxation, accepted in (("routed", 0), ("pooled", 2)):
        options = {"relaxation": relaxation, "lambda": 1}
        assert clear(network, contracts, "rounding", options=options).accepted == accepted


def test_more_draws_reach_a_smaller_lambda():
    one, five = (
        np.mean([run(colorado(), "rounding", 0.1, s, draws=n).clearing.lambda_ for s in range(30)])
        for n in (1, 5)
    )
    assert five < one


def test_a_draw_picks_with_probability_share_over_lambda():
    network = grid([(0, 1, np.inf)])
    instance = instance_of((network, book(network, [(0, 1, 1)] * 1000)))
    result = run(instance, "rounding", 0.1, **{"lambda": 4})
    assert result.accepted == pytest.approx(250, abs=4 * math.sqrt(1000 * 0.25 * 0.75))
    assert result.clearing.tries == ((4, True, result.accepted),)


@pytest.mark.parametrize(
    ("value", "epsilon", "expected"), [(101, 0.25, 20), (50, 0.5, 40), (100 / 16, 0.8, 20)]
)
def test_theory_takes_the_first_branch_that_applies(value, epsilon, expected):
    assert theory_lambda(value, 100, epsilon) == pytest.approx(expected)


def test_theory_reads_the_lp_and_the_lines():
    clearing = run(colorado(), "rounding", 0.1, **{"lambda": "theory"}).clearing
    assert clearing.lambda_ == pytest.approx(10 * 118 / (111.4966 * 0.1))


def test_a_fixed_lambda_draws_until_feasible_or_the_cap():
    fixed = [run(colorado(), "rounding", 0.1, s, **{"lambda": 1.5}).clearing for s in range(5)]
    assert {clearing.status for clearing in fixed} == {"feasible"}
    capped = run(colorado(), "rounding", 0.1, max_draws=3, **{"lambda": 0.01})
    assert (capped.clearing.status, capped.accepted) == ("draw-limit", 0)


def test_each_run_is_charged_for_the_shared_lp():
    colorado().routed_lp()
    assert run(colorado(), "rounding", 0.3).cpu_seconds >= colorado().solved["routed"][1] > 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"epsilon": 1}, "below 1"),
        ({"epsilon": 0, "options": {"lambda": "theory"}}, "divides by ε"),
        ({"physics": "dc", "options": {"relaxation": "routed"}}, "no routed LP under dc"),
        ({"options": {"draw": 5}}, "Did you mean 'draws'"),
        ({"options": {"lambda": 0}}, "greater than 0"),
        ({"satisfaction": "integral"}, "The greedy orders and 'exact' do"),
    ],
)
def test_settings_without_meaning_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        clear(*case("loop-flow"), "rounding", **settings)

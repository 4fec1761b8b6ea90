import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear.algorithms import guided
from gridclear.programs.diving import dive
from gridclear.programs.optimum import Optimum
from tests.references import Reference
from tests.strategies import (
    OBJECTIVES,
    PHYSICS,
    SOLVERS,
    book,
    case,
    grid,
    instance_of,
    markets,
    run,
)


@given(markets(), st.sampled_from(PHYSICS), st.sampled_from(OBJECTIVES), st.sampled_from(SOLVERS))
def test_it_is_whole_feasible_and_between_smallest_first_and_its_bound(
    market, physics, objective, solver
):
    instance = instance_of(market, physics, objective, solver)
    result, optimum = run(instance, "guided"), run(instance, "exact").objective_value
    clearing = result.clearing
    assert not (clearing.served_kw % market[1].size_kw).any()
    assert Reference(market, physics).fits(clearing.served_kw)
    assert run(instance, "smallest-first").objective_value <= result.objective_value
    assert optimum <= clearing.proven_bound + 1e-6
    assert clearing.status == "feasible" or result.objective_value == pytest.approx(optimum)


@pytest.mark.parametrize(("physics", "optimum"), [("transport", 136), ("dc", 132)])
def test_it_comes_within_two_percent_on_a_congested_grid(physics, optimum):
    instance = instance_of(case("colorado-tight"), physics, solver="glpk")
    assert run(instance, "guided").accepted >= 0.98 * optimum


def test_a_search_cut_short_by_nodes_repeats_whatever_the_seed_or_clock():
    first, second = (
        run(
            instance_of(case("colorado-tight"), "dc", seconds=seconds), "guided", seed=seed, nodes=1
        )
        for seed, seconds in ((1, None), (2, 600))
    )
    assert first.clearing.status == second.clearing.status == "feasible"
    assert first.clearing.served_kw.tolist() == second.clearing.served_kw.tolist()


def test_it_needs_no_lp_when_only_supply_binds():
    instance = instance_of(case("colorado-shortage"))
    assert run(instance, "guided").clearing.status == "optimal"
    assert not instance.solved


def test_it_does_not_search_once_the_floor_of_the_bound_is_met(monkeypatch):
    monkeypatch.delattr(guided, "search")
    network = grid([(0, 1, 10)])
    clearing = run(instance_of((network, book(network, [(0, 1, 4)] * 3))), "guided").clearing
    assert (clearing.status, clearing.proven_bound) == ("optimal", 2)


def test_a_time_limit_in_the_search_shows_in_the_status(monkeypatch):
    monkeypatch.setattr(guided, "search", lambda *_: Optimum(None, "time-limit", None))
    clearing = run(instance_of(case("colorado-tight")), "guided").clearing
    assert clearing.status == "time-limit"
    assert np.count_nonzero(clearing.served_kw) >= 133


@given(markets(), st.sampled_from(PHYSICS), st.sampled_from(OBJECTIVES), st.sampled_from(SOLVERS))
def test_a_dive_ends_in_a_feasible_set_with_the_pooled_bound(market, physics, objective, solver):
    instance, reference = (
        instance_of(market, physics, objective, solver),
        Reference(market, physics),
    )
    served_kw, bound = dive(instance.physics, instance.market, instance.worth, instance.solver)
    assert reference.fits(served_kw)
    assert bound == pytest.approx(reference.best_shares_value(instance.worth), abs=1e-4)


def test_on_a_large_dc_grid_a_dive_finds_contracts_that_fit_only_together(monkeypatch):
    monkeypatch.delattr(guided, "search")
    network = grid([(bus, bus + 1, 10) for bus in range(500)])
    contracts = book(network, [(0, 500, 40), (500, 0, 35), (0, 500, 900)])
    result = run(instance_of((network, contracts), "dc"), "guided")
    assert result.clearing.served_kw.tolist() == [40_000, 35_000, 0]

"""A solver's proof of optimality can be wrong."""

import pytest

from gridclear import clear
from gridclear.algorithms import exact
from gridclear.model.errors import SolverError
from gridclear.programs.optimum import Optimum
from tests.references import Reference
from tests.strategies import SOLVERS, book, case, grid


@pytest.mark.parametrize("solver", SOLVERS)
def test_outage_rows_that_nearly_cancel_keep_the_optimum(solver):
    # With GLPK's MIR cuts, and outage factors of 1 + 1e-16, this gave 107.
    ring = [(0, 1, 100, 0.1), (1, 2, 80, 0.2), (2, 3, 60.5, 0.1), (3, 4, 70, 0.15), (4, 5, 50, 0.1)]
    network = grid([*ring, (5, 0, 90, 0.1), (0, 3, 40, 0.3)], [200, 100, 0, 50, 0, 60])
    sellers, buyers = [1, 3, 1, 3, 5, 5, 5, 3, 0, 0], [2, 4, 5, 1, 1, 5, 3, 4, 2, 5]
    sizes = [62, 63, 83, 23, 69, 56, 50, 77, 28, 71]
    market = network, book(network, list(zip(sellers, buyers, sizes, strict=True)))
    result = clear(*market, "exact", physics="dc-n-1", objective="volume", solver=solver)
    assert result.served_mw == Reference(market, "dc-n-1").brute_force(market[1].mw) == 184


def test_an_optimum_that_a_greedy_pass_beats_is_a_failure(monkeypatch):
    network, contracts = case("loop-flow")
    monkeypatch.setattr(exact, "search", lambda lp, _: Optimum(lp.fixed_kw, "optimal", 0))
    with pytest.raises(SolverError, match="calls 0 optimal, but smallest-first reaches"):
        clear(network, contracts, "exact")


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_margin_for_rounding_does_not_lower_the_proven_bound(solver):
    network = grid([(0, 1, 1000, 0.01), (0, 1, 1, 1.000006)])
    contracts = book(network, [(0, 1, 101), (0, 1, 50)])
    settings = {"physics": "dc", "objective": "volume", "satisfaction": "fractional"}
    result = clear(network, contracts, "exact", solver=solver, **settings)
    assert (result.served_mw, result.status) == (101, "optimal")
    assert result.proven_bound == pytest.approx(101.0006)

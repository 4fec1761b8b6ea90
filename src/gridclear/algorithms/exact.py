"""The optimum of the pooled program: for its own sake, or as an auction with prices."""

import math
from dataclasses import replace

import numpy as np

from gridclear.algorithms.greedy import smallest_first
from gridclear.algorithms.pro_rata import curtail
from gridclear.algorithms.problem import Problem
from gridclear.model.clearing import Clearing, Prices
from gridclear.model.errors import SolverError, TimeLimitError
from gridclear.model.terms import Satisfaction
from gridclear.model.units import KW_PER_MW, Floats, Ints
from gridclear.programs.optimum import Optimum, search
from gridclear.programs.pooled import PooledProgram

_ROUNDING = 1e-4  # the share of an optimum that whole kW may cost, beyond 2 kW of each contract


def exact(problem: Problem, satisfaction: Satisfaction = "whole") -> Clearing:
    """At a time limit, return the best feasible set in hand, with a bound and that status."""
    instance, contracts = problem._instance, problem.contracts
    if not len(contracts):
        return Clearing(contracts.size_kw, "optimal", proven_bound=0.0)
    worth = instance.worth
    program = PooledProgram(instance.physics, instance.market, worth, instance.solver, satisfaction)
    found = search(program, satisfaction)
    if satisfaction == "whole" and found.stop == "optimal" and found.served_kw is not None:
        value = float(worth @ (found.served_kw / contracts.size_kw))
        _require_no_worse_than_greedy(problem, value)
        return Clearing(found.served_kw, "optimal", proven_bound=value)
    return _best_in_hand(problem, worth, found, satisfaction)


def auction(problem: Problem) -> Clearing:
    """Maximise revenue over shares, whatever the objective, and price the result by the duals."""
    instance, market = problem._instance, problem._instance.market
    if not len(market.contracts):
        return Clearing(
            market.largest_kw, "optimal", prices=Prices(np.zeros(0), {}, np.zeros(0), 0)
        )
    bids = market.worth("revenue")
    program = PooledProgram(instance.physics, market, bids, instance.solver, priced=True)
    program.session.require_optimum(program.solve(), "the auction")
    prices = program.prices()
    awards = _best_in_hand(problem, bids, search(program, "fractional"), "fractional")
    bound = awards.proven_bound if instance.objective == "revenue" else None
    return replace(awards, proven_bound=bound, prices=prices)


def _best_in_hand(
    problem: Problem, worth: Floats, found: Optimum, satisfaction: Satisfaction
) -> Clearing:
    instance, size_kw = problem._instance, problem.contracts.size_kw
    served_kw, stop, bound, near_kw = found

    def value_of(kw: Ints) -> float:
        return float(worth @ (kw / size_kw))

    in_hand = [] if served_kw is None else [served_kw]
    if near_kw is not None and satisfaction == "fractional" and instance.physics.kind.has_factors:
        in_hand.append(curtail(instance, near_kw).served_kw)
    if stop == "optimal" and bound is not None:
        rounding = _ROUNDING * abs(bound) + 2 * np.abs(worth / size_kw).sum()
        for kw in in_hand:
            if value_of(kw) >= bound - rounding:
                exactly = math.isclose(value_of(kw), bound, rel_tol=1e-9)
                return Clearing(
                    kw,
                    "optimal",
                    proven_bound=value_of(kw) if exactly else max(bound, value_of(kw)),
                )
    if satisfaction != "integral" or not (size_kw % KW_PER_MW).any():
        in_hand.append(smallest_first(problem).served_kw)
    if bound is None or not math.isfinite(bound):
        try:
            bound = instance.pooled_lp().value
        except TimeLimitError:
            bound = float(worth.clip(min=0).sum())
    best = max([*in_hand, 0 * size_kw], key=value_of)
    return Clearing(best, "time-limit" if stop == "time-limit" else "feasible", proven_bound=bound)


def _require_no_worse_than_greedy(problem: Problem, optimum: float) -> None:
    """Feasibility is checked exactly, but a proof of optimality is the solver's word alone."""
    greedy = float(problem.worth @ (smallest_first(problem).served_kw > 0))
    if greedy > optimum + 1e-6 * max(1, abs(optimum)):
        raise SolverError(
            f"{problem._instance.solver.name} calls {optimum:g} optimal, but smallest-first "
            f"reaches {greedy:g}. Use another solver."
        )

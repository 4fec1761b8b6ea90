"""The optimum of the pooled MILP."""

import math

from gridclear.algorithms.greedy import smallest_first
from gridclear.algorithms.problem import Problem
from gridclear.model.clearing import Clearing
from gridclear.model.errors import SolverError, TimeLimitError
from gridclear.model.terms import Satisfaction
from gridclear.programs.optimum import search
from gridclear.programs.pooled import PooledProgram


def exact(problem: Problem, satisfaction: Satisfaction = "whole") -> Clearing:
    """At a time limit, return the best feasible set in hand, with a bound and that status."""
    instance, contracts = problem._instance, problem.contracts
    if not len(contracts):
        return Clearing(contracts.size_kw, "optimal", proven_bound=0.0)
    worth_per_kw = instance.worth / contracts.size_kw
    program = PooledProgram(
        instance.physics, contracts, instance.worth, instance.solver, satisfaction
    )
    served_kw, stop, bound = search(program, satisfaction)
    if stop == "optimal" and served_kw is not None:
        value = float(instance.worth @ (served_kw / contracts.size_kw))
        if satisfaction == "whole":
            _require_no_worse_than_greedy(problem, value)
        return Clearing(served_kw, "optimal", proven_bound=value)

    in_hand = [] if served_kw is None else [served_kw]
    if satisfaction != "integral" or not (contracts.size_kw % program.unit_kw).any():
        in_hand.append(smallest_first(problem).served_kw)
    best = max([*in_hand, 0 * contracts.size_kw], key=lambda kw: worth_per_kw @ kw)
    if bound is None or not math.isfinite(bound):
        try:
            bound = instance.pooled_lp().value
        except TimeLimitError:
            bound = float(instance.worth.clip(min=0).sum())
    return Clearing(best, "time-limit" if stop == "time-limit" else "feasible", proven_bound=bound)


def _require_no_worse_than_greedy(problem: Problem, optimum: float) -> None:
    """Feasibility is checked exactly, but a proof of optimality is the solver's word alone."""
    greedy = float(problem.worth @ (smallest_first(problem).served_kw > 0))
    if greedy > optimum + 1e-6 * max(1, abs(optimum)):
        raise SolverError(
            f"{problem._instance.solver.name} calls {optimum:g} optimal, but smallest-first "
            f"reaches {greedy:g}. Use another solver."
        )

"""One pass in some order, serving each contract if the accepted set stays feasible with it."""

from typing import Any

import numpy as np

from gridclear.algorithms.problem import Problem
from gridclear.model.clearing import Clearing
from gridclear.model.contracts import prices
from gridclear.model.terms import Satisfaction
from gridclear.model.units import KW_PER_MW, Floats, Ints
from gridclear.physics.ledger import Ledger

_STEPS_KW = {"whole": None, "integral": KW_PER_MW, "fractional": 1}


def smallest_first(problem: Problem, **options: Any) -> Clearing:
    return _by_rising(problem, problem._instance.market.energy_kwh, **options)


def largest_first(problem: Problem, **options: Any) -> Clearing:
    return _by_rising(problem, -problem._instance.market.energy_kwh, **options)


def random_order(problem: Problem, **options: Any) -> Clearing:
    return _in_order(problem, problem.rng.permutation(len(problem.contracts)), **options)


def first_come(problem: Problem, **options: Any) -> Clearing:
    return _in_order(problem, np.arange(len(problem.contracts)), **options)


def highest_price_first(problem: Problem, **options: Any) -> Clearing:
    return _by_rising(problem, -prices(problem.contracts, "highest-price-first"), **options)


def queue(problem: Problem, **options: Any) -> Clearing:
    return _by_rising(problem, -problem.contracts.priority, **options)


def fill(ledger: Ledger, order: Ints, step_kw: int | None = None) -> Ints:
    """Pass over the unserved contracts of `order` until none is added. Returns the kW served."""
    while True:
        waiting = order[ledger.served_kw[order] == 0]
        ledger.admit(waiting, step_kw)
        if not ledger.served_kw[waiting].any():
            return ledger.served_kw


def _by_rising(problem: Problem, key: Floats, **options: Any) -> Clearing:
    return _in_order(problem, np.argsort(key, kind="stable"), **options)


def _in_order(
    problem: Problem, order: Ints, repeat: bool = False, satisfaction: Satisfaction = "whole"
) -> Clearing:
    ledger = problem._instance.ledger()
    if repeat:
        return Clearing(fill(ledger, order, _STEPS_KW[satisfaction]))
    ledger.admit(order, _STEPS_KW[satisfaction])
    return Clearing(ledger.served_kw, order=order)

"""One pass in some order, accepting each contract that keeps the accepted set feasible."""

import numpy as np

from gridclear.algorithms.problem import Problem
from gridclear.model.clearing import Clearing
from gridclear.model.contracts import prices
from gridclear.model.units import Ints
from gridclear.physics.base import Ledger


def smallest_first(problem: Problem, repeat: bool = False) -> Clearing:
    return _in_order(problem, np.argsort(problem.contracts.size_kw, kind="stable"), repeat)


def largest_first(problem: Problem, repeat: bool = False) -> Clearing:
    return _in_order(problem, np.argsort(-problem.contracts.size_kw, kind="stable"), repeat)


def random_order(problem: Problem, repeat: bool = False) -> Clearing:
    return _in_order(problem, problem.rng.permutation(len(problem.contracts)), repeat)


def first_come(problem: Problem, repeat: bool = False) -> Clearing:
    return _in_order(problem, np.arange(len(problem.contracts)), repeat)


def highest_price_first(problem: Problem, repeat: bool = False) -> Clearing:
    price = prices(problem.contracts, "highest-price-first")
    return _in_order(problem, np.argsort(-price, kind="stable"), repeat)


def fill(ledger: Ledger, order: Ints) -> Ints:
    """Pass over the unserved contracts of `order` until none is added. Returns the kW served."""
    while True:
        waiting = order[ledger.served_kw[order] == 0]
        ledger.admit(waiting)
        if not ledger.served_kw[waiting].any():
            return ledger.served_kw


def _in_order(problem: Problem, order: Ints, repeat: bool) -> Clearing:
    ledger = problem._instance.physics.ledger(problem.contracts, np.zeros_like(order))
    if repeat:
        return Clearing(fill(ledger, order))
    ledger.admit(order)
    return Clearing(ledger.served_kw, order=order)

"""Ours: keep what the pooled LP and a greedy pass agree on, and search the rest."""

import math

import numpy as np

from gridclear.algorithms.greedy import fill, smallest_first
from gridclear.algorithms.problem import Instance, Problem
from gridclear.model.clearing import Clearing
from gridclear.model.contracts import Contracts
from gridclear.model.errors import TimeLimitError
from gridclear.model.units import Floats, Ints
from gridclear.programs.diving import dive
from gridclear.programs.optimum import search
from gridclear.programs.pooled import PooledProgram

_TOLERANCE = 1e-6
# On a larger grid that does not fold, even the root of a small search takes too long.
_MOST_BUSES_TO_SEARCH = 500


class _Incumbent:
    """The best feasible set so far, and the least bound on any set."""

    def __init__(self, instance: Instance, served_kw: Ints) -> None:
        self._instance = instance
        self.served_kw, self.value = served_kw, self._value_of(served_kw)
        self.bound = _bound_by_supply(instance)

    @property
    def is_optimal(self) -> bool:
        return self.value >= self.bound - _TOLERANCE

    def bound_by(self, lp_value: float) -> None:
        worth = self._instance.worth
        if np.all(worth == worth.round()):
            lp_value = float(math.floor(lp_value + _TOLERANCE))
        self.bound = min(self.bound, lp_value)

    def extend(self, served_kw: Ints, order: Ints) -> None:
        """Add all that fits to a feasible set, and keep it if it is the best."""
        instance = self._instance
        ledger = instance.ledger(served_kw)
        filled_kw = fill(ledger, order[instance.worth[order] > 0])
        if (value := self._value_of(filled_kw)) > self.value:
            self.served_kw, self.value = filled_kw, value

    def _value_of(self, served_kw: Ints) -> float:
        return math.fsum(self._instance.worth[served_kw > 0])


def guided(problem: Problem, nodes: int = 200) -> Clearing:
    """Each stage can only improve on smallest-first, and runs only if the bound is not yet met."""
    best = _Incumbent(problem._instance, smallest_first(problem).served_kw)
    try:
        in_time = _improve(problem._instance, best, nodes)
    except TimeLimitError:
        in_time = False
    if best.is_optimal:
        return Clearing(best.served_kw, "optimal", proven_bound=best.value)
    return Clearing(best.served_kw, "feasible" if in_time else "time-limit", best.bound)


def _improve(instance: Instance, best: _Incumbent, nodes: int) -> bool:
    """False if the solver's time ran out."""
    size_kw, worth = instance.contracts.size_kw, instance.worth
    by_merit = np.lexsort((-worth, -(worth / instance.market.energy_kwh.clip(min=1e-9)).round(12)))
    best.extend(best.served_kw, by_merit)
    if best.is_optimal:
        return True

    physics = instance.physics
    if not physics.folds and len(physics.network.buses) > _MOST_BUSES_TO_SEARCH:
        served_kw, bound = dive(physics, instance.market, worth, instance.solver)
        best.bound_by(bound)
        best.extend(served_kw, by_merit)
        return True

    pooled = instance.pooled_lp()
    best.bound_by(pooled.value)
    if best.is_optimal:
        return True
    best.extend(0 * size_kw, by_merit[np.argsort(-pooled.shares[by_merit].round(6), kind="stable")])
    if best.is_optimal:
        return True

    free = _neighbourhood(instance.contracts, pooled.shares, best.served_kw)
    fixed_kw = best.served_kw.copy()
    fixed_kw[free] = 0
    program = PooledProgram(
        physics, instance.market, worth, instance.solver, "whole", free, fixed_kw, nodes
    )
    found = search(program, "whole")
    if found.served_kw is not None:
        best.extend(found.served_kw, by_merit)
    return found.stop != "time-limit"


def _bound_by_supply(instance: Instance) -> float:
    """A bound that needs no LP: each seller's most valuable contracts, as many as could fit."""
    book, worth = instance.contracts, instance.worth.clip(min=0)
    if len(instance.market.periods) > 1:
        return math.fsum(worth)
    by_size, by_worth = np.lexsort((book.size_kw, book.seller)), np.lexsort((-worth, book.seller))
    sellers, size_kw = book.seller[by_size], book.size_kw[by_size]
    before_kw = size_kw.cumsum() - size_kw
    sold_kw = before_kw + size_kw - before_kw[np.searchsorted(sellers, sellers)]
    return math.fsum(worth[by_worth][sold_kw <= instance.market.supply_kw[0, sellers]])


def _neighbourhood(contracts: Contracts, shares: Floats, served_kw: Ints) -> Ints:
    """The disputed contracts, and half as many again: the largest that share a bus with them."""
    disputed = np.abs(shares - (served_kw > 0)) > _TOLERANCE
    shared_ends = sum(np.isin(end, end[disputed]) for end in (contracts.seller, contracts.buyer))
    nearness = shared_ends * contracts.size_kw * ~disputed
    near = np.argsort(-nearness, kind="stable")[: disputed.sum() // 2]
    return np.union1d(np.flatnonzero(disputed), near[nearness[near] > 0])

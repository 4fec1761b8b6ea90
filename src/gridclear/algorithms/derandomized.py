"""Rounding by pessimistic estimators (the paper's Appendix C): feasible with no retry."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from gridclear.algorithms.problem import Problem
from gridclear.algorithms.rounding import PRECISION, reduced_sizes
from gridclear.model.clearing import Clearing
from gridclear.model.units import Floats, Mask
from gridclear.physics.compiling import compiled

_LAMBDAS = 1.25 ** np.arange(42)  # from 1 to about 10,000
_ROUNDING = 1e-11  # picking a certain contract changes nothing, and must not look like a rise


class Estimator:
    """Chernoff bounds on the chance that a draw at λ goes wrong, given the contracts fixed so far.

    With U the bounds on overloads and F the bound on a small objective, the estimator is
    1 - prod(1 - U) + F. It is held as the log of what it lacks to 1, which may be e^-100.
    """

    def __init__(self, loads: Any, worth: Floats, chance: Floats, target: float) -> None:
        """`loads` is sparse: the share of each limit (column) that each contract (row) takes."""
        self._starts, self._limits = loads.indptr, loads.indices.astype(np.intp)
        limits = loads.shape[1]
        chances = chance.repeat(np.diff(loads.indptr))
        expected = np.bincount(self._limits, loads.data * chances, limits)
        largest = np.zeros(limits)
        np.maximum.at(largest, self._limits, loads.data)
        tilt = -np.log(expected.clip(1e-300, 1)) / largest
        self._if_picked = tilt[self._limits] * loads.data
        self._if_open = np.log1p(chances * np.expm1(self._if_picked))
        self._log_overload = np.bincount(self._limits, self._if_open, limits) - tilt

        mean = worth @ chance
        lean = np.log(mean / target) / worth.max() if mean > target > 0 else 0.0
        self._worth_if_picked = -lean * worth
        self._worth_if_open = np.log1p(chance * np.expm1(self._worth_if_picked))
        self._log_small = lean * target + self._worth_if_open.sum()

    @property
    def overloads_unlikely(self) -> bool:
        """Whether every overload term is below 1."""
        return bool(self._log_overload.max(initial=-1) < 0)

    @property
    def log_margin(self) -> float:
        """log(1 - estimator), or -inf if the estimator is not below 1."""
        return _log_margin(self._log_overload, self._log_small)

    def fix(self, contract: int, keep_if: Callable[[], bool]) -> bool:
        """Pick the contract if `keep_if` holds once it is picked; else refuse it."""
        own = slice(self._starts[contract], self._starts[contract + 1])
        limits = self._limits[own]
        without = self._log_overload[limits] - self._if_open[own]
        small_without = self._log_small - self._worth_if_open[contract]
        self._log_overload[limits] = without + self._if_picked[own]
        self._log_small = small_without + self._worth_if_picked[contract]
        if keep_if():
            return True
        self._log_overload[limits], self._log_small = without, small_without
        return False


@compiled
def _log_margin(log_overload: Floats, log_small: float) -> float:
    log_safe = 0.0
    for log_chance in log_overload:
        if log_chance >= 0:
            return -math.inf
        log_safe += math.log(-math.expm1(log_chance))
    if log_small >= log_safe:
        return -math.inf
    return log_safe + math.log(-math.expm1(log_small - log_safe))


def derandomized(problem: Problem) -> Clearing:
    """Fix the contracts in file order, at the smallest λ that carries a guarantee."""
    estimator, lambda_, candidates = starting_point(problem)
    guaranteed = estimator.log_margin > -np.inf
    picked = np.zeros(len(candidates), dtype=bool)
    for contract, kept in decide(estimator, candidates):
        picked[contract] = kept
    served_kw = reduced_sizes(problem.contracts, problem._epsilon) * picked
    return Clearing(served_kw, "feasible" if guaranteed else "no-guarantee", lambda_=lambda_)


def starting_point(problem: Problem) -> tuple[Estimator, float, Mask]:
    """The estimator before anything is fixed, its λ, and the contracts that it may pick."""
    routed = problem._instance.routed_lp()
    loads, candidates = _loads(problem, routed.flow_kw, routed.capacity_kw, routed.shares)
    worth, shares = problem.worth * candidates, routed.shares * candidates

    def at(lambda_: float) -> Estimator:
        return Estimator(loads, worth, shares / lambda_, routed.value / (10 * lambda_))

    lambda_ = _smallest(lambda value: at(value).log_margin > -np.inf)
    lambda_ = lambda_ or _smallest(lambda value: at(value).overloads_unlikely)
    assert lambda_ is not None  # past λ = 1 every expected load is below its limit
    return at(lambda_), lambda_, candidates


def decide(estimator: Estimator, candidates: Mask) -> Iterator[tuple[int, bool]]:
    """Pick each contract that does not raise the estimator.

    The estimator is concave in each contract's chance, so if picking raises it, refusing does not.
    Without a guarantee, pick each contract that keeps the overload terms below 1.
    """
    margin = estimator.log_margin
    guaranteed = margin > -np.inf

    def keep() -> bool:
        nonlocal margin
        if not guaranteed:
            return estimator.overloads_unlikely
        before, margin = margin, estimator.log_margin
        return margin >= before - _ROUNDING

    for contract in np.flatnonzero(candidates).tolist():
        if not (kept := estimator.fix(contract, keep)):
            margin = estimator.log_margin
        yield contract, kept


def _loads(problem: Problem, flow_kw: Any, capacity_kw: Any, shares: Floats) -> tuple[Any, Mask]:
    """The load of each candidate on each limit that could be passed, and the candidates."""
    market = problem._instance.market
    stretch_kw = market.stretch_kw(reduced_sizes(problem.contracts, problem._epsilon))
    sales_kw, supply_kw = market.sales_matrix(stretch_kw), market.supply_kw.ravel()
    candidates = shares > 0
    sales = sales_kw.tocoo()
    candidates[sales.row[sales.data > supply_kw[sales.col]]] = False
    used_kw = sparse.hstack([flow_kw * (1 - problem._epsilon), sales_kw], format="csr")
    used_kw.data *= candidates.repeat(np.diff(used_kw.indptr))
    used_kw.eliminate_zeros()
    limit_kw = np.concatenate([capacity_kw, supply_kw])
    at_risk = np.flatnonzero(used_kw.sum(axis=0) > limit_kw + 1e-6)
    loads = used_kw[:, at_risk]
    loads.data /= limit_kw[at_risk][loads.indices]
    return loads, candidates


def _smallest(works: Callable[[float], bool]) -> float | None:
    """The smallest λ from 1 up that works. Too large a λ can fail too, so scan before bisecting."""
    failed = 1.0
    for worked in _LAMBDAS.tolist():
        if works(worked):
            while worked - failed > PRECISION:
                middle = (failed + worked) / 2
                failed, worked = (failed, middle) if works(middle) else (middle, worked)
            return worked
        failed = worked
    return None

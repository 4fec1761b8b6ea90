"""Run any algorithm the same way: timed, scored and checked."""

import math
import sys
import traceback
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from gridclear.algorithms import registry
from gridclear.algorithms.problem import Instance, Problem, cpu_seconds
from gridclear.model.clearing import Clearing
from gridclear.model.contracts import Contracts
from gridclear.model.errors import CheckError, GridclearError, InputError, SolverError
from gridclear.model.network import Network
from gridclear.model.times import Times
from gridclear.model.units import KW_PER_MW, Floats, Ints
from gridclear.physics.checks.sales import verify_sales
from gridclear.physics.registry import prepare


@dataclass(frozen=True)
class Run:
    """A clearing with its score and its cost."""

    clearing: Clearing
    accepted: int
    served_mw: float
    served_mwh: float
    objective_value: float
    cpu_seconds: float
    whole: bool  # whether the algorithm serves all or nothing
    served_kw: Ints  # per row of the book, as is the next
    clearing_price: Floats | None
    rent: float | None


def run(
    instance: Instance,
    name: str,
    keywords: dict[str, Any],
    rng: np.random.Generator,
    epsilon: float | None,
) -> Run:
    """Run an algorithm, and charge it for any shared LP that it uses."""
    function, problem = registry.load(name), Problem(instance, rng, epsilon or 0.0)
    started = cpu_seconds() + instance.reused_seconds
    if name in registry.BUILT_IN:
        clearing = function(problem, **keywords)
    else:
        clearing = _call_users(name, problem, keywords)
    seconds = cpu_seconds() + instance.reused_seconds - started

    market, prices = instance.market, clearing.prices
    row_kw = market.row_kw(clearing.served_kw)
    if instance.objective == "contracts":
        worth = clearing.served_kw / market.largest_kw
        if epsilon is not None:
            worth = np.ceil(worth)  # the paper counts a contract served at 1 - ε as served
    else:
        worth = market.row_worth(instance.objective) * (row_kw / market.rows.size_kw.clip(min=1))
    return Run(
        clearing,
        accepted=int(np.count_nonzero(clearing.served_kw)),
        served_mw=int(row_kw.sum()) / KW_PER_MW,
        served_mwh=round(float(row_kw @ market.hours) / KW_PER_MW, 6),
        objective_value=round(math.fsum(worth.tolist()), 9),
        cpu_seconds=seconds,
        whole=registry.is_whole(name, keywords),
        served_kw=row_kw,
        clearing_price=None
        if prices is None
        else prices.per_mwh[market.contract_of_row].round(9) + 0.0,
        rent=None if prices is None else round(prices.rent, 6),
    )


def verify(instance: Instance, name: str, clearing: Clearing) -> None:
    """Check a clearing independently, and against the pooled LP if that has been solved."""
    try:
        verify_sales(instance.market, clearing.served_kw)
        instance.physics.verify(instance.market, clearing)
    except CheckError as error:
        fault = "is not feasible" if clearing.prices is None else "fails the check of an auction"
        raise CheckError(f"{name} returned a set that {fault}: {error}.") from None
    pooled = instance.solved.get("pooled", [None])[0]
    if pooled is not None and not isinstance(pooled, SolverError):
        value = math.fsum(instance.worth * (clearing.served_kw / instance.contracts.size_kw))
        slack = 1e-7 * abs(pooled.value) + 1e-3 * np.abs(instance.worth).max(initial=0)
        if value > pooled.value + slack:
            raise CheckError(f"{name} reached {value:g}, above the pooled bound {pooled.value:g}.")


def warm_up(instance: Instance, name: str, keywords: dict[str, Any]) -> None:
    """Run on a toy, so that imports and compilation are not timed as the algorithm's work."""
    if name not in registry.BUILT_IN:
        registry.load(name)
        # A user's own may not suit the toy. This calls all that it can: the LP and the physics.
        name, keywords = "rounding", registry.keywords("rounding", {"relaxation": "pooled"})
        warm_up(instance, "first-come", {})
    if name == "guided":  # the toy is too easy to reach its search, which always runs on HiGHS
        import_module("gridclear.solvers.highs")
    buses, unknown = ("a", "b"), np.full(2, np.nan)
    pair = np.array([0, 1])
    network = Network(
        buses, pair + 9000, pair, unknown, unknown, buses, pair, 1 - pair, pair + 1200, np.ones(2)
    )
    contracts = Contracts(buses, buses, 0 * pair, 0 * pair + 1, pair + 1500, np.ones(2))
    solver = replace(instance.solver, time_limit=None)
    if len(instance.market.periods) > 1:
        never = np.full(2, "NaT", "datetime64[s]")
        contracts = replace(contracts, times=Times(buses, never, never))
    toy = Instance(prepare(instance.physics.name, network), contracts, "contracts", solver)
    run(toy, name, keywords, np.random.default_rng(0), 0.1)


def _call_users(name: str, problem: Problem, keywords: dict[str, Any]) -> Clearing:
    try:
        accepted = problem._mask(registry.load(name)(problem, **keywords))
    except GridclearError:
        raise
    except (Exception, SystemExit) as error:
        source = getattr(sys.modules[registry.find(name).module], "__file__", None)
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == source]
        where = f" at {frames[-1].filename}, line {frames[-1].lineno}" if frames else ""
        raise InputError(f"{name} failed{where}: {type(error).__name__}: {error}") from error
    return Clearing(problem.contracts.size_kw * accepted)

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
from gridclear.model.contracts import Contracts, injections_kw
from gridclear.model.errors import CheckError, GridclearError, InputError, SolverError
from gridclear.model.network import Network
from gridclear.model.units import KW_PER_MW
from gridclear.physics.checks import routes as check
from gridclear.physics.registry import prepare


@dataclass(frozen=True)
class Run:
    """A clearing with its score and its cost."""

    clearing: Clearing
    accepted: int
    served_mw: float
    objective_value: float
    cpu_seconds: float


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

    shares = clearing.served_kw / instance.contracts.size_kw
    if epsilon is not None and instance.objective == "contracts":
        shares = np.ceil(shares)  # the paper counts a contract served at 1 - ε as served
    return Run(
        clearing,
        accepted=int(np.count_nonzero(clearing.served_kw)),
        served_mw=int(clearing.served_kw.sum()) / KW_PER_MW,
        objective_value=round(math.fsum(instance.worth * shares), 9),
        cpu_seconds=seconds,
    )


def verify(instance: Instance, name: str, clearing: Clearing, by_routing: bool = False) -> None:
    """Check a clearing independently, and against the pooled LP if that has been solved.

    `by_routing` spares a large grid the networkx max flow.
    """
    physics: Any = instance.physics
    routing = None
    if by_routing and physics.name == "transport":
        flow_kw = physics.routing(injections_kw(instance.contracts, clearing.served_kw))
        routing = (physics.corridors.tail[::2], physics.corridors.head[::2], flow_kw)
    try:
        check.verify(physics.name, physics.network, instance.contracts, clearing.served_kw, routing)
    except CheckError as error:
        raise CheckError(f"{name} returned a set that is not feasible: {error}.") from None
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

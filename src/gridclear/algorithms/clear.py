"""Clear one book of contracts on one network."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np

from gridclear.algorithms import registry, running
from gridclear.algorithms.problem import Instance
from gridclear.model.contracts import Contracts, placed_on
from gridclear.model.errors import InputError, suggest
from gridclear.model.network import Network
from gridclear.model.terms import Objective, PhysicsName, Satisfaction, Status
from gridclear.model.units import Floats, to_mw
from gridclear.physics.reasons import Bottleneck, explain
from gridclear.physics.registry import prepare
from gridclear.solvers.registry import Solver, installed_version

_LARGE_GRID = 1000  # buses; beyond it a networkx max flow would take longer than the clearing
_DEFAULT_EPSILON = 0.1


@dataclass(frozen=True, eq=False)
class Result:
    """A checked clearing. Arrays and lists hold a value per contract, in input order."""

    algorithm: str
    status: Status
    contracts: int
    accepted: int
    served_mw: float
    objective_value: float
    cpu_seconds: float
    pooled_lp: float | None
    routed_lp: float | None
    proven_bound: float | None
    epsilon: float | None
    lambda_: float | None
    served: Floats = field(repr=False)  # MW
    available: Floats = field(repr=False)  # the MW more that would fit
    limited_by: list[str] = field(repr=False)
    bottlenecks: list[Bottleneck] = field(repr=False)


def clear(
    network: Network,
    contracts: Contracts,
    algorithm: str = "smallest-first",
    *,
    physics: PhysicsName = "transport",
    objective: Objective = "contracts",
    satisfaction: Satisfaction = "whole",
    epsilon: float | None = None,
    seed: int = 0,
    solver: str = "highs",
    time_limit: float | None = None,
    bound: bool = False,
    options: dict[str, Any] | None = None,
    progress: Callable[[str], object] = lambda stage: None,
) -> Result:
    """Choose the contracts to serve, check the choice, and explain each refusal.

    `options` are the algorithm's own, as in a study's config. With `bound` the pooled LP is solved
    too. `progress` is told of each stage as it starts. Bad input raises `InputError`.
    """
    _require_choice("physics", physics, PhysicsName)
    _require_choice("objective", objective, Objective)
    _require_choice("satisfaction", satisfaction, Satisfaction)
    epsilon = _epsilon_for(algorithm, epsilon)
    options = dict(options or {})
    if satisfaction != "whole":
        if algorithm != "exact":
            raise InputError(f"Only the algorithm 'exact' offers {satisfaction} satisfaction.")
        options["satisfaction"] = satisfaction
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    if not (time_limit is None or 0 < time_limit < float("inf")):
        raise InputError(f"The time limit must be a number of seconds above 0, not {time_limit}.")
    keywords = registry.keywords(algorithm, options)
    registry.check_setting(algorithm, options, physics, [] if epsilon is None else [epsilon])
    installed_version(solver)

    progress("Preparing the network")
    contracts = placed_on(network, contracts)
    instance = Instance(prepare(physics, network), contracts, objective, Solver(solver, time_limit))
    running.warm_up(instance, algorithm, keywords)
    progress(f"Clearing {len(contracts):,} contracts by {algorithm}")
    run = running.run(instance, algorithm, keywords, np.random.default_rng(seed), epsilon)
    pooled_lp = None
    if bound:
        progress("Solving the pooled LP")
        pooled_lp = instance.pooled_lp().value
    progress("Checking the result")
    running.verify(instance, algorithm, run.clearing, by_routing=len(network.buses) > _LARGE_GRID)
    progress("Finding the reasons")
    reasons = explain(instance.physics, contracts, run.clearing)
    return Result(
        algorithm=algorithm,
        status=run.clearing.status,
        contracts=len(contracts),
        accepted=run.accepted,
        served_mw=run.served_mw,
        objective_value=run.objective_value,
        cpu_seconds=run.cpu_seconds,
        pooled_lp=pooled_lp,
        routed_lp=instance.routed_lp().value if "routed" in instance.solved else None,
        proven_bound=run.clearing.proven_bound,
        epsilon=epsilon,
        lambda_=run.clearing.lambda_,
        served=to_mw(run.clearing.served_kw),
        available=to_mw(reasons.available_kw),
        limited_by=reasons.limited_by,
        bottlenecks=reasons.bottlenecks,
    )


def _require_choice(what: str, given: str, choices: Any) -> None:
    if given not in (known := get_args(choices)):
        raise InputError(
            f"There is no {what} {given!r}.{suggest(given, known)} Choose from {', '.join(known)}."
        )


def _epsilon_for(algorithm: str, epsilon: float | None) -> float | None:
    if epsilon is not None and not 0 <= epsilon < 1:
        raise InputError(f"epsilon must be at least 0 and below 1, not {epsilon}.")
    if not registry.find(algorithm).uses_epsilon:
        return None
    return _DEFAULT_EPSILON if epsilon is None else epsilon

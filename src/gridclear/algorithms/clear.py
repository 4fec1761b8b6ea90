"""Clear one book of contracts on one network."""

import math
import warnings
from collections.abc import Callable
from typing import Any, get_args

import numpy as np

from gridclear.algorithms import registry, remarks, running
from gridclear.algorithms.problem import Instance
from gridclear.algorithms.results import Result, ShadowPrice
from gridclear.model.clearing import Limit
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError, InputWarning, require_choice
from gridclear.model.market import Market
from gridclear.model.network import Network
from gridclear.model.operation import Operation
from gridclear.model.terms import Base, Objective, RatingName, Satisfaction
from gridclear.model.units import to_mw
from gridclear.physics import wording
from gridclear.physics.reasons import explain
from gridclear.physics.registry import PhysicsName, check_operation, prepare
from gridclear.solvers.registry import Solver, installed_version

_DEFAULT_EPSILON = 0.1


def clear(
    network: Network,
    contracts: Contracts,
    algorithm: str = "smallest-first",
    *,
    physics: PhysicsName = "transport",
    objective: Objective | None = None,
    satisfaction: Satisfaction = "whole",
    epsilon: float | None = None,
    seed: int = 0,
    solver: str = "highs",
    time_limit: float | None = None,
    bound: bool = False,
    options: dict[str, Any] | None = None,
    progress: Callable[[str], object] = lambda stage: None,
    base: Base = "none",
    held: Contracts | None = None,
    reserve: float = 0.0,
    cutoff: float = 0.0,
    counterflow: float = 1.0,
    emergency_rating: RatingName = "A",
    unlimited_supply: bool = False,
) -> Result:
    """Choose the contracts to serve, check the choice, and explain each refusal.

    Args:
        network: The grid, from `read_network`.
        contracts: The book, from `read_contracts`.
        algorithm: A built-in algorithm, or your own as "module:function".
        physics: "transport", "dc" or "dc-n-1".
        objective: "contracts", "volume" or "revenue". The default is "contracts", but "revenue"
            for an auction.
        satisfaction: For the greedy orders and `exact`: "whole", "integral" (MW) or "fractional".
        epsilon: The share that the roundings cut from each contract; 0.1 by default.
        seed: The seed of random choices.
        solver: "highs", "glpk" or any other that Pyomo knows.
        time_limit: The seconds that each program may take.
        bound: Whether to solve the pooled LP too.
        options: The algorithm's own, as in a study's config.
        progress: Is told of each stage as it starts.
        base: With "case", start from the dispatch and load that a case file stores.
        held: A book that is already sold, or its file. It uses room and supply.
        reserve: The share of each rating that is kept back.
        cutoff: Factors smaller than this are not counted.
        counterflow: The share of relief that is credited.
        emergency_rating: Which of a case's ratings "A", "B" or "C" holds after a contingency.
        unlimited_supply: Whether to lift the sellers' limits.

    Raises:
        InputError: If the input or a setting is bad.
    """
    require_read("network", network, Network)
    require_read("contracts", contracts, Contracts)
    held = held_book(held, network)
    operation = Operation(
        base, held, reserve, cutoff, counterflow, emergency_rating, unlimited_supply
    )
    check_operation(physics, operation.changed())
    objective = objective or registry.find(algorithm).objective
    require_choice("objective", objective, get_args(Objective))
    epsilon = _epsilon_for(algorithm, epsilon)
    options = _with_satisfaction(algorithm, dict(options or {}), satisfaction)
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    if not (time_limit is None or 0 < time_limit < float("inf")):
        raise InputError(f"The time limit must be a number of seconds above 0, not {time_limit}.")
    keywords = registry.keywords(algorithm, options)
    registry.check_setting(algorithm, options, physics, [] if epsilon is None else [epsilon])
    installed_version(solver)
    registry.check_solver(algorithm, options, physics, solver)

    progress("Preparing the network")
    prepared = prepare(physics, network, operation, progress)
    instance = Instance(prepared, contracts, objective, Solver(solver, time_limit))
    market = instance.market
    cautions = remarks.cautions(prepared, market) + remarks.algorithm_cautions(
        market, algorithm, options
    )
    for caution in cautions:
        warnings.warn(caution, InputWarning, stacklevel=2)
    running.warm_up(instance, algorithm, keywords)
    progress(f"Clearing {len(market.contracts):,} contracts by {algorithm}")
    run = running.run(instance, algorithm, keywords, np.random.default_rng(seed), epsilon)
    pooled_lp = None
    if bound:
        progress("Solving the pooled LP")
        pooled_lp = instance.pooled_lp().value
    progress("Checking the result")
    running.verify(instance, algorithm, run.clearing)
    progress("Finding the reasons")
    return _result(instance, algorithm, run, epsilon, pooled_lp)


def require_read(what: str, given: object, kind: type) -> None:
    """Refuse a path or a data frame in place of what is read from it."""
    if not isinstance(given, kind):
        raise InputError(f"{what}: this is a {type(given).__name__}. Pass it to read_{what} first.")


def held_book(held: Any, network: Network) -> Contracts | None:
    """Held contracts as they are, or from a file or a data frame. Only what was served is held."""
    if held is None:
        return None
    from gridclear.formats.book_columns import as_held
    from gridclear.formats.contracts import read_held

    return as_held(held, network) if isinstance(held, Contracts) else read_held(held, network)


def _result(
    instance: Instance,
    algorithm: str,
    run: running.Run,
    epsilon: float | None,
    pooled_lp: float | None,
) -> Result:
    market, clearing = instance.market, run.clearing
    reasons, grid = explain(instance.physics, market, clearing), instance.physics.facts(market)
    revenue = math.fsum(to_mw(run.served_kw) * market.hours * market.rows.price)
    cut_by = None
    if clearing.cut_by is not None:
        words = {limit: wording.describe(market, limit) for limit in set(clearing.cut_by) if limit}
        cut_by = [words.get(clearing.cut_by[each], "") for each in market.contract_of_row]
    shadow = sorted(
        clearing.prices.shadow.items() if clearing.prices else (), key=lambda pair: -pair[1]
    )
    return Result(
        algorithm=algorithm,
        status=clearing.status,
        contracts=len(market.contracts),
        accepted=run.accepted,
        served_mw=run.served_mw,
        objective_value=run.objective_value,
        cpu_seconds=run.cpu_seconds,
        pooled_lp=pooled_lp,
        routed_lp=instance.routed_lp().value if "routed" in instance.solved else None,
        proven_bound=clearing.proven_bound,
        epsilon=epsilon,
        lambda_=clearing.lambda_,
        served=to_mw(run.served_kw),
        available=to_mw(reasons.available_kw),
        limited_by=reasons.limited_by,
        bottlenecks=reasons.bottlenecks,
        physics=instance.physics.name,
        objective=instance.objective,
        whole=run.whole,
        periods=len(market.periods),
        served_mwh=run.served_mwh,
        requested_mwh=round(float(market.rows.mw @ market.hours), 6),
        revenue=None if math.isnan(revenue) else round(revenue, 6),
        rent=run.rent,
        hours=market.hours,
        clearing_price=run.clearing_price,
        shadow_prices=[_shadow_price(market, *pair) for pair in shadow],
        cut_by=cut_by,
        notes=remarks.notes(instance, algorithm, clearing, grid, reasons.bottlenecks),
        grid=grid,
        _cleared=(instance, clearing.served_kw),
    )


def _shadow_price(market: Market, limit: Limit, price: float) -> ShadowPrice:
    (element,), outage = (
        wording.elements(market.network, limit),
        wording.outage_name(market.network, limit),
    )
    return ShadowPrice(*element, outage, market.periods.name(limit.period), round(price, 6))


def _with_satisfaction(
    algorithm: str, options: dict[str, Any], satisfaction: Satisfaction
) -> dict[str, Any]:
    require_choice("satisfaction", satisfaction, get_args(Satisfaction))
    known = registry.find(algorithm)
    if satisfaction == "whole" or (satisfaction == "fractional" and known.curtails):
        return options
    if not known.takes_satisfaction:
        raise InputError(
            f"{algorithm} does not offer {satisfaction} satisfaction. "
            "The greedy orders and 'exact' do."
        )
    return options | {"satisfaction": satisfaction}


def _epsilon_for(algorithm: str, epsilon: float | None) -> float | None:
    if epsilon is not None and not 0 <= epsilon < 1:
        raise InputError(f"epsilon must be at least 0 and below 1, not {epsilon}.")
    if not registry.find(algorithm).uses_epsilon:
        return None
    return _DEFAULT_EPSILON if epsilon is None else epsilon

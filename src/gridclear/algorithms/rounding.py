"""Randomized rounding of an LP, with the paper's search for λ."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from gridclear.algorithms.problem import Problem
from gridclear.model.clearing import Clearing, Try
from gridclear.model.contracts import Contracts
from gridclear.model.units import Floats, Ints, Mask

FIRST_LAMBDA = 3.0
PRECISION = 0.001
THEORY_CONSTANT = 10


def rounding(
    problem: Problem,
    draws: int = 1,
    lambda_: Literal["bisection", "theory"] | float = "bisection",
    max_draws: int = 1000,
    relaxation: Literal["routed", "pooled"] | None = None,
) -> Clearing:
    """Pick each contract with probability share / λ, and serve 1 - ε of those picked."""
    reduced_kw = reduced_sizes(problem.contracts, problem._epsilon)
    if relaxation is None:
        relaxation = "routed" if problem._instance.physics.kind.routes else "pooled"
    value, shares, fits = _relax(problem, relaxation, reduced_kw)
    tries: list[Try] = []
    kept: tuple[Ints, float] | None = None

    def attempt(at: float, draws: int) -> bool:
        nonlocal kept
        for _ in range(draws):
            picked = problem.rng.random(len(shares)) < shares / at
            if feasible := fits(picked):
                kept = reduced_kw * picked, at
                break
        tries.append(Try(at, feasible, int(picked.sum())))
        return feasible

    if lambda_ == "bisection":
        bisect(lambda at: attempt(at, draws))
    elif lambda_ == "theory":
        attempt(theory_lambda(value, len(problem.network.lines), problem._epsilon), max_draws)
    else:
        attempt(lambda_, max_draws)
    if kept is None:
        return Clearing(0 * reduced_kw, "draw-limit", lambda_=tries[0].lambda_, tries=tuple(tries))
    return Clearing(kept[0], lambda_=kept[1], tries=tuple(tries))


def reduced_sizes(contracts: Contracts, epsilon: float) -> Ints:
    """1 - ε of each contract, rounded down to whole kW."""
    return np.floor(contracts.size_kw * (1 - epsilon) + 1e-6).astype(np.int64)


def bisect(succeeds: Callable[[float], bool]) -> None:
    """Try the values of λ that the paper's procedure visits."""
    top, bottom = FIRST_LAMBDA, 0.0
    while not succeeds(top):  # ends, since a large λ picks nothing, and nothing always fits
        top, bottom = 2 * top, top
    old, top = top, (top + bottom) / 2
    while top - bottom > PRECISION:
        if succeeds(top):
            old, top = top, (top + bottom) / 2
        else:
            bottom, top = top, (old + top) / 2


def theory_lambda(lp_value: float, lines: int, epsilon: float) -> float:
    """The first branch of the paper's equation 1 that applies."""
    if lp_value > lines or lp_value <= 0:  # with nothing to pick, any λ will do
        return THEORY_CONSTANT / math.sqrt(epsilon)
    if epsilon <= 0.5:
        return THEORY_CONSTANT * lines / (lp_value * epsilon)
    return THEORY_CONSTANT * (lines / lp_value) ** ((1 - epsilon) / epsilon)


def _relax(
    problem: Problem, relaxation: str, reduced_kw: Ints
) -> tuple[float, Floats, Callable[[Mask], bool]]:
    """The LP's value and shares, and the test of a draw."""
    instance, market = problem._instance, problem._instance.market
    if relaxation == "pooled":
        pooled = instance.pooled_lp()
        return pooled.value, pooled.shares, lambda picked: instance.fits(reduced_kw * picked)

    routed = instance.routed_lp()
    load_kw, limit_kw = routed.flow_kw.T * (1 - problem._epsilon), routed.capacity_kw + 1e-6
    sales_kw, supply_kw = (
        market.sales_matrix(market.stretch_kw(reduced_kw)).T,
        market.supply_kw.ravel(),
    )

    def fits_its_routes(picked: Mask) -> bool:
        if (load_kw @ picked.astype(float) > limit_kw).any():
            return False
        return not (sales_kw @ picked.astype(float) > supply_kw).any()

    return routed.value, routed.shares, fits_its_routes

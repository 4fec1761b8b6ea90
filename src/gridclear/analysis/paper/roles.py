"""Which of a study's algorithms and scenarios stand for the paper's, judged by their settings."""

from collections.abc import Sequence

from gridclear.analysis.variants import options, rounds_routed, serves_whole
from gridclear.config.sweep import Point
from gridclear.config.variant import Variant
from gridclear.physics.registry import PHYSICS

HEURISTICS = ("smallest-first", "largest-first", "random-order")


def paper_algorithms(points: Sequence[Point]) -> dict[str, str]:
    """For each of the paper's four algorithms that runs at these points, its name in the study."""
    names: dict[str, str] = {}
    for variant in roundings(points, "bisection")[:1]:
        names["rounding"] = variant.name
    for variant in _running(points):
        plain = variant.algorithm in HEURISTICS and serves_whole(variant)
        if plain and not options(variant)["repeat"]:
            names.setdefault(variant.algorithm, variant.name)
    return names


def roundings(points: Sequence[Point], lambda_: str | float) -> list[Variant]:
    """The variants that round as the paper does, with this λ.

    Where there is no routed LP, the pooled form stands in.
    """
    routing = [point for point in points if PHYSICS[point.physics].routes]
    return [
        variant
        for variant in _running(points)
        if variant.algorithm == "rounding"
        and (options(variant)["draws"], options(variant)["lambda_"]) == (1, lambda_)
        and all(rounds_routed(variant, point) for point in routing)
    ]


def paper_scenario(scenario: Point) -> int | None:
    """The number of the paper's scenario that is built in the same way, at any scale of lines."""
    supply, demand = scenario.supply, scenario.demand
    tight = scenario.lines is not None and scenario.lines.margin is not None
    if scenario.outages or scenario.contracts.file or bool(supply) + bool(demand) + tight != 1:
        return None
    if scenario.contracts.seller_bias < 0:
        return 4 if tight else None
    if supply and supply.deliverable:
        return 1
    if demand and demand.deliverable:
        return 2
    return 3 if tight else None


def _running(points: Sequence[Point]) -> list[Variant]:
    return list(
        {variant.name: variant for point in points for variant in point.algorithms}.values()
    )

"""What a study's algorithms do and are judged by, as far as the settings tell."""

from typing import Any

from gridclear.algorithms import registry
from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.config.variant import Variant
from gridclear.physics.registry import PHYSICS


def score(study: Study) -> str:
    """The measure by which algorithms are ranked. Without a bound there is no quality."""
    return "quality" if study.bound else "objective_value"


def options(variant: Variant) -> dict[str, Any]:
    """A built-in algorithm's options, defaults included; nothing for a user's own."""
    if variant.algorithm not in registry.BUILT_IN:
        return {}
    return registry.keywords(variant.algorithm, variant.options)


def serves_whole(variant: Variant) -> bool:
    """Whether a contract that it counts is served in full."""
    return not variant.uses_epsilon and registry.is_whole(variant.algorithm, variant.options)


def is_greedy(variant: Variant) -> bool:
    return registry.find(variant.algorithm).is_greedy


def searches_lambda(variant: Variant) -> bool:
    return variant.uses_epsilon and not isinstance(options(variant).get("lambda_"), float)


def rounds_routed(variant: Variant, point: Point) -> bool:
    """Whether an algorithm with an ε starts from the routed LP at this point, or the pooled one."""
    return PHYSICS[point.physics].routes and options(variant).get("relaxation") != "pooled"

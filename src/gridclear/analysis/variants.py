"""What a study's algorithms do, as far as their settings tell."""

from typing import Any

from gridclear.algorithms import registry
from gridclear.config.variant import Variant


def options(variant: Variant) -> dict[str, Any]:
    """A built-in algorithm's options, defaults included; nothing for a user's own."""
    if variant.algorithm not in registry.BUILT_IN:
        return {}
    return registry.keywords(variant.algorithm, variant.options)


def serves_whole(variant: Variant) -> bool:
    """Whether a contract that it counts is served in full."""
    return not variant.uses_epsilon and options(variant).get("satisfaction", "whole") == "whole"


def is_greedy(variant: Variant) -> bool:
    return registry.find(variant.algorithm).is_greedy


def searches_lambda(variant: Variant) -> bool:
    return variant.uses_epsilon and not isinstance(options(variant).get("lambda_"), float)

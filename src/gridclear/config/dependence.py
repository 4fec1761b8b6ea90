"""The steps of a study, and the keys of its config on which each depends.

For a config of format 1 these are the very keys that it recorded, so such a study stays current.
"""

from collections.abc import Iterable
from typing import Any

from gridclear.algorithms import registry
from gridclear.config.schema import Study
from gridclear.config.sweep import IN_THE_NETWORK, Point
from gridclear.config.variant import Variant

Keys = dict[str, Any]

RELAXATIONS = "relaxations"  # the group that solves the bounds, and rounds them
STUDY_TABLES = ("points", "skipped")
SCENARIO_TABLES = ("scenarios", "buses", "lines")
INSTANCE_TABLES = (
    "contracts",
    "runs",
    "decisions",
    "bisection",
    "blocking",
    "by_priority",
    "notes",
)


def group_of(variant: Variant) -> str:
    """Algorithms of one group are solved together: they share their code, or an LP."""
    algorithm = registry.find(variant.algorithm)
    if algorithm.options is None:
        return f"user.{algorithm.module}.{algorithm.function}"
    return RELAXATIONS if algorithm.uses_epsilon else algorithm.module.rpartition(".")[2]


def groups(variants: Iterable[Variant]) -> dict[str, list[Variant]]:
    """The variants in each group. That of the relaxations is there even with none."""
    grouped: dict[str, list[Variant]] = {RELAXATIONS: []}
    for variant in variants:
        grouped.setdefault(group_of(variant), []).append(variant)
    return grouped


def network_keys(point: Point) -> Keys:
    """What decides a point's network, and the facts about it."""
    settings = point.recorded("network", "columns", "physics", *IN_THE_NETWORK)
    return settings | {"scenario": point.recorded("name", "outages", "supply", "demand", "lines")}


def book_keys(study: Study, point: Point) -> Keys:
    """What decides a point's contracts, given its network."""
    seeding = _seeding(study, point) if point.contracts.file is None else {}
    return seeding | {"scenario": point.recorded("name", "contracts")}


def solve_keys(study: Study, point: Point, group: str) -> Keys:
    """What decides the runs of one group, given the network and the contracts."""
    variants = groups(point.algorithms)[group]
    of_study = {
        "solver": group == RELAXATIONS
        or any(registry.find(v.algorithm).uses_solver for v in variants),
        "epsilons": any(variant.uses_epsilon for variant in variants),
        "bound": group == RELAXATIONS,
        "data_files": group.startswith("user."),
    }
    return {
        **_seeding(study, point),
        **point.recorded("physics", "objective", *point.changed_settings()),
        "variants": [variant.model_dump(mode="json") for variant in variants],
        **study.recorded("seed", *(key for key, counts in of_study.items() if counts)),
    }


def _seeding(study: Study, point: Point) -> Keys:
    return {"seed": study.seed} | ({} if point.family == point.name else {"family": point.family})

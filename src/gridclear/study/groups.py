"""Which algorithms are solved together. Imports nothing heavy."""

from gridclear.algorithms import registry
from gridclear.config.schema import Study, Variant

RELAXATIONS = "relaxations"  # the group that solves the bounds, and rounds them


def group_of(variant: Variant) -> str:
    """Algorithms of one group share a job: they share their code, or an LP."""
    algorithm = registry.find(variant.algorithm)
    if algorithm.options is None:
        return f"user.{algorithm.module}.{algorithm.function}"
    return RELAXATIONS if algorithm.uses_epsilon else algorithm.module.rpartition(".")[2]


def groups(study: Study) -> dict[str, list[Variant]]:
    """The variants in each group."""
    grouped: dict[str, list[Variant]] = {RELAXATIONS: []}
    for variant in study.algorithms:
        grouped.setdefault(group_of(variant), []).append(variant)
    return grouped

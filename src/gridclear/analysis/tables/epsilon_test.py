"""The effect of ε, with the instance as a block within its scenario."""

from collections.abc import Iterator

from gridclear.analysis.blocked import blocked_anova
from gridclear.analysis.columns import F_TEST, Row
from gridclear.analysis.results import MEASURES, Results

COLUMNS = f"measure:str algorithm:str {F_TEST} instances:int note:str"


def make(results: Results) -> Iterator[Row]:
    for variant in results.study.algorithms:
        for measure in ("accepted", *MEASURES) if variant.uses_epsilon else ():
            for row in blocked_anova(results.per_book(results.by_epsilon(measure, variant.name))):
                yield {"measure": measure, "algorithm": variant.name, **row}

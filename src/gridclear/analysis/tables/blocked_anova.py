"""ANOVA with the instance as a block within its scenario."""

from collections.abc import Iterator

from gridclear.analysis.blocked import blocked_anova
from gridclear.analysis.columns import F_TEST, Row
from gridclear.analysis.results import MEASURES, Results

COLUMNS = f"measure:str {F_TEST} instances:int note:str"


def make(results: Results) -> Iterator[Row]:
    for measure in MEASURES:
        wide = results.by_algorithm(measure, results.design.algorithms)
        for row in blocked_anova(results.per_book(wide)):
            yield {"measure": measure, **row}

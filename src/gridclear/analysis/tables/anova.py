"""Two-factor ANOVA of scenario and algorithm, with type II sums of squares."""

from collections.abc import Iterator

from gridclear.analysis.columns import F_TEST, Row
from gridclear.analysis.factorial import two_factor
from gridclear.analysis.paper import published
from gridclear.analysis.results import Results

COLUMNS = f"measure:str {F_TEST} additive_f published_sum_sq published_f note:str"


def make(results: Results) -> Iterator[Row]:
    printed = published.anova(results.study)
    for row in two_factor(results):
        yield row | printed.get((row["measure"], row["source"]), {})

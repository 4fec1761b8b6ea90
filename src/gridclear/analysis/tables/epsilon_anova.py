"""The two-factor ANOVA of scenario and algorithm, at each ε."""

from collections.abc import Iterator

from gridclear.analysis.columns import F_TEST, Row
from gridclear.analysis.factorial import at_each_epsilon, two_factor
from gridclear.analysis.results import Results

COLUMNS = f"measure:str epsilon {F_TEST} additive_f note:str"


def make(results: Results) -> Iterator[Row]:
    return at_each_epsilon(results, two_factor)

"""The planned contrasts, at each ε."""

from collections.abc import Iterator

from gridclear.analysis.columns import Row
from gridclear.analysis.factorial import at_each_epsilon, planned_contrasts
from gridclear.analysis.results import Results

COLUMNS = """measure:str epsilon contrast:str factor:str compare:str against:str estimate low high
    sum_sq f p note:str"""


def make(results: Results) -> Iterator[Row]:
    return at_each_epsilon(results, planned_contrasts)

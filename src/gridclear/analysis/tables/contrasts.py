"""Planned contrasts, tested against the ANOVA's residual mean square."""

from collections.abc import Iterator

from gridclear.analysis.columns import Row
from gridclear.analysis.factorial import planned_contrasts
from gridclear.analysis.paper import published
from gridclear.analysis.results import Results

COLUMNS = """measure:str contrast:str factor:str compare:str against:str estimate low high sum_sq
    f p published_sum_sq note:str"""


def make(results: Results) -> Iterator[Row]:
    for contrast, row in zip(results.design.contrasts, planned_contrasts(results), strict=True):
        yield row | {"published_sum_sq": published.contrast_sum_sq(results.study, contrast)}

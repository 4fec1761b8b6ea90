"""Each measure at each value of each swept key, over the other keys and the scenarios."""

from collections.abc import Iterator

from gridclear.analysis.bootstrap import pooled_intervals
from gridclear.analysis.columns import Row
from gridclear.analysis.results import Results
from gridclear.analysis.sweeps import comparisons

COLUMNS = "measure:str key:str value:str algorithm:str books:int mean low high"


def make(results: Results) -> Iterator[Row]:
    for key, measure, wide, weights in comparisons(results):
        mean = (wide * weights).sum() / weights.sum()  # over instances, as in `ranking`
        figures = wide.count(), mean, *pooled_intervals(wide, results.study, weights)
        for (algorithm, value), *each in zip(wide.columns, *figures, strict=True):
            row = {"measure": measure, "key": key, "value": value, "algorithm": algorithm}
            yield row | dict(zip(("books", "mean", "low", "high"), each, strict=True))

"""Each pair of algorithms on the same instances: Wilcoxon tests and effect sizes."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from gridclear.analysis.bootstrap import pooled_intervals
from gridclear.analysis.columns import Row
from gridclear.analysis.paired import signed_rank, with_holm
from gridclear.analysis.results import MEASURES, Results

COLUMNS = """measure:str first:str second:str instances:int difference low high higher:int
    equal:int lower:int statistic p p_holm rank_biserial cohen_dz note:str"""


def make(results: Results) -> Iterator[Row]:
    names = list(combinations(results.algorithms, 2))
    for measure in MEASURES if names else ():
        wide = results.by_algorithm(measure)
        gaps = pd.DataFrame({i: wide[one] - wide[other] for i, (one, other) in enumerate(names)})
        tests = with_holm([signed_rank(gaps[i].to_numpy()) for i in gaps])
        ends = pooled_intervals(gaps, results.study).T
        for (first, second), test, (low, high) in zip(names, tests, ends, strict=True):
            pair = {"measure": measure, "first": first, "second": second}
            yield {**pair, **test, "low": low, "high": high}

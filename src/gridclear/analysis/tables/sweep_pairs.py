"""Two values of a swept key on the same books: Wilcoxon tests and effect sizes."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import pandas as pd

from gridclear.analysis.columns import Row
from gridclear.analysis.paired import PAIRED_TEST, paired_tests
from gridclear.analysis.results import Results
from gridclear.analysis.sweeps import comparisons

COLUMNS = f"measure:str key:str algorithm:str first:str second:str {PAIRED_TEST}"
_EVERY_PAIR_UP_TO = 5  # with more values, each meets only the next


def make(results: Results) -> Iterator[Row]:
    for each in comparisons(results):
        gaps = {
            (algorithm, first, second): wide[first] - wide[second]
            for algorithm, wide in each.by_algorithm()
            for first, second in (
                combinations(wide, 2) if wide.shape[1] <= _EVERY_PAIR_UP_TO else pairwise(wide)
            )
        }
        tests = paired_tests(pd.DataFrame(gaps), results.study) if gaps else []
        for (algorithm, first, second), test in zip(gaps, tests, strict=True):
            pair = {"algorithm": algorithm, "first": first, "second": second}
            yield {"measure": each.measure, "key": each.key, **pair, **test}

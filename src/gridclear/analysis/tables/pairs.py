"""Each pair of algorithms on the same instances: Wilcoxon tests and effect sizes."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from gridclear.analysis.columns import Row
from gridclear.analysis.paired import PAIRED_TEST, paired_tests
from gridclear.analysis.results import Results
from gridclear.analysis.variants import score

COLUMNS = f"measure:str first:str second:str {PAIRED_TEST}"


def make(results: Results) -> Iterator[Row]:
    names = list(combinations(results.algorithms, 2))
    for measure in (score(results.study), "cpu_seconds") if names else ():
        wide = results.by_algorithm(measure)
        gaps = pd.DataFrame({i: wide[one] - wide[other] for i, (one, other) in enumerate(names)})
        tests = paired_tests(results.per_book(gaps, matched=False), results.study)
        for (first, second), test in zip(names, tests, strict=True):
            yield {"measure": measure, "first": first, "second": second, **test}

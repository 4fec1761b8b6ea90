"""Share of instances on which an algorithm is within a factor of the best."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclear.analysis.columns import Row
from gridclear.analysis.results import Results
from gridclear.analysis.variants import serves_whole

COLUMNS = "measure:str algorithm:str within share"
_FACTORS = {
    "quality": (1, 1.01, 1.02, 1.05, 1.1, 1.25, 1.5, 2, 3),
    "cpu_seconds": (1, 1.5, 2, 5, 10, 100, 1000, 10000),
}


def ratios(results: Results, measure: str) -> pd.DataFrame:
    """How many times worse than the best each run is. An incomplete run is infinitely worse,
    and a skipped one is null."""
    wide = results.by_algorithm(measure).dropna(how="all")
    if measure == "quality":
        # Counting part-served contracts can beat the optimum, so whole ones set the mark.
        whole = [variant.name for variant in results.study.algorithms if serves_whole(variant)]
        best = wide[whole].max(axis="columns").fillna(wide.max(axis="columns"))
        ratio = wide.rdiv(best, axis="index").clip(lower=1)
    else:
        best = wide.min(axis="columns")
        ratio = wide.div(best, axis="index")
    ratio = ratio.mask(wide.eq(best, axis="index"), 1.0).fillna(np.inf).round(12)
    scenarios = wide.index.get_level_values("scenario")
    applies = {name: [(point, name) in results.cells for point in scenarios] for name in wide}
    return ratio.where(pd.DataFrame(applies, wide.index, dtype=bool))


def make(results: Results) -> Iterator[Row]:
    for measure, factors in _FACTORS.items():
        for algorithm, ratio in ratios(results, measure).items():
            for within in factors if ratio.count() else ():
                reached = (ratio.to_numpy() <= within).sum() / ratio.count()
                yield {
                    "measure": measure,
                    "algorithm": algorithm,
                    "within": within,
                    "share": reached,
                }

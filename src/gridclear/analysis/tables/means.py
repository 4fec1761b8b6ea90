"""Mean quality and CPU time of each algorithm in each scenario."""

from collections.abc import Iterator

import numpy as np

from gridclear.analysis.bootstrap import cell_means
from gridclear.analysis.columns import Row
from gridclear.analysis.paper import published
from gridclear.analysis.results import MEASURES, Results

COLUMNS = "measure:str scenario:str algorithm:str epsilon runs:int mean sd low high published"


def make(results: Results) -> Iterator[Row]:
    printed = published.means(results.study)
    for measure in MEASURES:
        wide = results.by_algorithm(measure)
        for scenario, column, figures in cell_means(wide, results.study):
            variant = results.study.algorithms[column]
            yield {
                "measure": measure,
                "scenario": scenario,
                "algorithm": variant.name,
                "epsilon": results.design.epsilon if variant.uses_epsilon else np.nan,
                **figures,
                "published": printed.get((measure, scenario, variant.name)),
            }

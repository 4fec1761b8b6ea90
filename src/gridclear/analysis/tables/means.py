"""Mean quality and CPU time of each algorithm in each scenario."""

from collections.abc import Iterator

from gridclear.analysis.bootstrap import cell_means
from gridclear.analysis.columns import Row
from gridclear.analysis.paper import published
from gridclear.analysis.results import MEASURES, Results

COLUMNS = "measure:str scenario:str algorithm:str epsilon runs:int mean sd low high published"


def make(results: Results) -> Iterator[Row]:
    printed = published.means(results.study)
    for measure in MEASURES:
        for scenario, name, figures in cell_means(results.by_algorithm(measure), results):
            if cell := results.cells.get((scenario, name)):
                beside = {"published": printed.get((measure, scenario, name))}
                yield {"measure": measure, **cell, **figures, **beside}

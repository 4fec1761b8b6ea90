"""Quality, MW delivered and λ at each ε."""

from collections.abc import Iterator

from gridclear.analysis.bootstrap import cell_means
from gridclear.analysis.columns import Row
from gridclear.analysis.results import CELL, Results

COLUMNS = """algorithm:str scenario:str epsilon runs:int quality low high accepted served_mw
    served_share lambda floor_share mean_seconds"""


def make(results: Results) -> Iterator[Row]:
    columns = ["accepted", "served_mw", "served_share", "lambda", "floor_share", "cpu_seconds"]
    beside = results.complete.groupby(CELL, observed=True)[columns].mean()
    by_cell = beside.rename(columns={"cpu_seconds": "mean_seconds"}).to_dict("index")
    for name in (variant.name for variant in results.study.algorithms if variant.uses_epsilon):
        wide = results.by_epsilon("quality", name)
        for scenario, epsilon, figures in cell_means(wide, results):
            if (scenario, name) not in results.cells:
                continue
            cell = scenario, name, epsilon
            yield {
                **dict(zip(CELL, cell, strict=True)),
                **{key: figures[key] for key in ("runs", "low", "high")},
                "quality": figures["mean"],
                **by_cell.get(cell, {}),
            }

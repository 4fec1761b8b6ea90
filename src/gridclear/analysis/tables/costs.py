"""The share of the objective that each algorithm gives up, against the best of its own kind."""

from collections.abc import Iterator

from gridclear.analysis.bootstrap import cell_means
from gridclear.analysis.columns import Row
from gridclear.analysis.results import Results
from gridclear.analysis.variants import serves_whole

COLUMNS = """scenario:str algorithm:str epsilon runs:int against:str cost sd low high best_share
    quality_vs_routed"""
_REACHED = 1e-6  # awards are rounded down to a kW


def make(results: Results) -> Iterator[Row]:
    runs = results.compared.dropna(subset="cost")
    groups = runs.assign(best_share=runs.cost <= _REACHED).groupby(
        ["scenario", "algorithm"], observed=True
    )
    beside = groups[["against_optimum", "best_share", "quality_vs_routed"]].mean().to_dict("index")
    whole = {variant.name for variant in results.study.algorithms if serves_whole(variant)}
    for scenario, name, figures in cell_means(results.by_algorithm("cost"), results):
        if figures["runs"]:
            row = results.cells[scenario, name] | beside[scenario, name]
            best = "optimum" if name in whole else "partial optimum"
            proven = row.pop("against_optimum")
            row["against"] = {0: "bound", 1: best}.get(proven, f"{best} or bound")
            yield row | {"cost": figures.pop("mean")} | figures

"""The contracts and MWh that each algorithm refuses, and whether lines or supply refused them."""

from collections.abc import Iterator

from gridclear.analysis.bootstrap import cell_means
from gridclear.analysis.columns import Row
from gridclear.analysis.results import Results
from gridclear.analysis.runs import CAUSES

COLUMNS = """scenario:str algorithm:str epsilon runs:int contracts refused sd low high
    refused_by_lines refused_by_supply contracted_mwh refused_mwh refused_mwh_by_lines
    refused_mwh_by_supply"""


def make(results: Results) -> Iterator[Row]:
    groups = results.compared.groupby(["scenario", "algorithm"], observed=True)
    beside = groups[["contracts", "contracted_mwh", "refused_mwh", *CAUSES]].mean().to_dict("index")
    for scenario, name, figures in cell_means(results.by_algorithm("refused"), results):
        if figures["runs"]:
            row = results.cells[scenario, name] | beside[scenario, name]
            yield row | {"refused": figures.pop("mean")} | figures

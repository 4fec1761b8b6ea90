"""Who bears the losses: the contracts and MWh that each algorithm refuses at each priority."""

import pandas as pd

from gridclear.analysis.results import CELL, INSTANCE, Results
from gridclear.analysis.runs import share

COLUMNS = """scenario:str algorithm:str epsilon priority runs:int contracts refused contracted_mwh
    refused_mwh refused_share"""
_SUMS = ["contracts", "refused", "contracted_mwh", "refused_mwh"]


def make(results: Results) -> pd.DataFrame:
    runs, each = results.compared[[*CELL, "replicate"]], results.table("by_priority")
    each = each.astype({key: runs[key].dtype for key in ("scenario", "algorithm")})
    runs = runs.assign(runs=runs.groupby(CELL[:2], observed=True).replicate.transform("size"))
    each = runs.merge(each, on=[*INSTANCE, "algorithm", "epsilon"])
    each["refused_mwh"] = each.contracted_mwh - each.served_mwh
    groups = each.groupby([*CELL, "priority", "runs"], observed=True, dropna=False)
    table = groups[_SUMS].sum().reset_index()
    # Over all runs, also those whose book has no contract of this priority.
    table[_SUMS] = table[_SUMS].div(table.runs, axis="index")
    return table.assign(refused_share=share(table.refused_mwh, table.contracted_mwh))

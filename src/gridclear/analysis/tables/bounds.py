"""The pooled LP, the routed LP and the proven optimum in each scenario."""

import pandas as pd

from gridclear.analysis.results import Results
from gridclear.analysis.runs import share

COLUMNS = """scenario:str instances:int contracts contracted_mw pooled_lp routed_lp
    routed_over_pooled proved:int optimum optimum_over_bound"""


def make(results: Results) -> pd.DataFrame:
    each = results.instances
    groups = (
        each.assign(
            routed_over_pooled=share(each.routed_lp, each.pooled_lp),
            optimum_over_bound=share(each.optimum, each.bound),
        )
        .drop(columns=["bound", "offered", "contracted_mwh"])
        .groupby("scenario", observed=True)
    )
    return (
        groups.mean().assign(instances=groups.size(), proved=groups.optimum.count()).reset_index()
    )

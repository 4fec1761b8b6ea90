"""Contracts served and MW delivered, as counts and as shares of those offered."""

import pandas as pd

from gridclear.analysis.results import CELL, Results

COLUMNS = """scenario:str algorithm:str epsilon runs:int accepted accepted_share served_mw
    served_share"""


def make(results: Results) -> pd.DataFrame:
    groups = results.complete.groupby(CELL, observed=True, dropna=False)
    table = groups[["accepted", "accepted_share", "served_mw", "served_share"]].mean()
    return table.assign(runs=groups.size()).reset_index()

"""Lines that each transport clearing would overload under DC flow."""

import pandas as pd

from gridclear.analysis.results import CELL, Results

COLUMNS = "scenario:str algorithm:str epsilon runs:int mean_lines most_lines:int overloaded_share"


def make(results: Results) -> pd.DataFrame:
    runs = results.compared[[*CELL, "dc_overloads"]].dropna(subset="dc_overloads")
    groups = runs.assign(any=runs.dc_overloads > 0).groupby(CELL, observed=True, dropna=False)
    return groups.agg(
        runs=("any", "size"),
        mean_lines=("dc_overloads", "mean"),
        most_lines=("dc_overloads", "max"),
        overloaded_share=("any", "mean"),
    ).reset_index()

"""The algorithms over all scenarios, from the highest mean quality down."""

import numpy as np
import pandas as pd

from gridclear.analysis.bootstrap import pooled_intervals
from gridclear.analysis.results import Results
from gridclear.analysis.variants import serves_whole

COLUMNS = """algorithm:str epsilon whole:bool runs:int incomplete:int quality low high
    quality_vs_exact optimal_share accepted served_mw served_share mean_seconds"""


def make(results: Results) -> pd.DataFrame:
    runs, variants = results.compared, results.study.algorithms
    reached = runs.quality_vs_exact
    runs = runs.assign(optimal_share=(reached >= 1 - 1e-9).astype(float).where(reached.notna()))
    groups = runs.groupby("algorithm", observed=False)
    figures = ["quality", "quality_vs_exact", "optimal_share", "accepted", "served_mw"]
    table = groups[[*figures, "served_share"]].mean()
    table["mean_seconds"], table["runs"] = groups.cpu_seconds.mean(), groups.size()
    started = results.runs.algorithm[results.at_epsilon(results.runs)].value_counts()
    table["incomplete"] = started.reindex(table.index) - table.runs
    table["low"], table["high"] = pooled_intervals(results.by_algorithm("quality"), results.study)
    table["whole"] = [serves_whole(variant) for variant in variants]
    table["epsilon"] = [results.design.epsilon if v.uses_epsilon else np.nan for v in variants]
    return table.sort_values("quality", ascending=False, kind="stable").reset_index()

"""The algorithms over all scenarios, from the highest mean quality down."""

import numpy as np
import pandas as pd

from gridclear.analysis.bootstrap import pooled_intervals
from gridclear.analysis.results import Results
from gridclear.analysis.variants import score, serves_whole

COLUMNS = """algorithm:str epsilon whole:bool scenarios:int runs:int incomplete:int quality low high
    quality_vs_exact quality_vs_routed optimal_share cost accepted refused served_mw served_share
    refused_mwh revenue objective_value hidden_overloads mean_seconds"""


def make(results: Results) -> pd.DataFrame:
    runs, variants = results.compared, results.study.algorithms
    reached = runs.quality_vs_exact
    runs = runs.assign(optimal_share=(reached >= 1 - 1e-9).astype(float).where(reached.notna()))
    groups = runs.groupby("algorithm", observed=False)
    figures = ["quality", "quality_vs_exact", "quality_vs_routed", "optimal_share", "cost"]
    figures += ["accepted", "refused", "served_mw", "served_share", "refused_mwh"]
    table = groups[[*figures, "revenue", "objective_value", "hidden_overloads"]].mean()
    table["mean_seconds"], table["runs"] = groups.cpu_seconds.mean(), groups.size()
    started = results.runs[results.at_epsilon(results.runs)].groupby("algorithm", observed=False)
    table["incomplete"] = started.size() - table.runs
    table["scenarios"] = started.scenario.nunique()

    wide = results.by_algorithm("quality")
    books = wide.groupby(
        [results.books.family.rename("scenario"), results.books.book], observed=True
    )
    table["low"], table["high"] = pooled_intervals(books.mean(), results.study, books.count())
    table["whole"] = [serves_whole(variant) for variant in variants]
    table["epsilon"] = [results.design.epsilon if v.uses_epsilon else np.nan for v in variants]
    return table.sort_values(score(results.study), ascending=False, kind="stable").reset_index()

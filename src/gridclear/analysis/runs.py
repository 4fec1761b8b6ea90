"""Read the table of runs, and work out each run's measures."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from gridclear.analysis.variants import serves_whole
from gridclear.config.schema import Study

OF_INSTANCE = [
    *("contracts", "contracted_mw", "contracted_mwh"),
    *("pooled_lp", "routed_lp", "bound", "optimum"),
]
CAUSES = [f"refused{unit}_by_{cause}" for unit in ("", "_mwh") for cause in ("lines", "supply")]
_OF_RUN = [
    *("accepted", "served_mw", "objective_value", "quality", "quality_vs_exact", "lambda"),
    *("quality_vs_partial", "revenue", "refused", "refused_mwh", *CAUSES),
    *("dc_overloads", "hidden_overloads", "cpu_seconds"),
]
_KEYS = ["scenario", "replicate", "algorithm", "epsilon"]
_LABELS = ["scenario", "algorithm", "status", "message"]
LAMBDA_FLOOR = 0.002  # a search in which every try fits ends below this


def read_runs(path: Path, study: Study) -> pd.DataFrame:
    """The runs in the config's order. A column that an older release did not write is null."""
    with pq.ParquetFile(path, read_dictionary=_LABELS) as file:
        runs = file.read(_KEYS, use_threads=False).to_pandas()
        runs["scenario"] = runs.scenario.cat.set_categories([p.name for p in study.points])
        runs["algorithm"] = runs.algorithm.cat.set_categories([v.name for v in study.algorithms])
        runs = runs.sort_values(_KEYS)
        order, runs = runs.index.to_numpy(), runs.reset_index(drop=True)
        stored = file.schema_arrow.names
        # A column at a time, so that a large table is never held twice.
        for name in ("status", "message", "book", *OF_INSTANCE, *_OF_RUN):
            column = file.read([name], use_threads=False) if name in stored else None
            runs[name] = np.nan if column is None else column[name].take(order).to_pandas()
    if runs.book.isna().any():
        files = [point.name for point in study.points if point.contracts.file]
        runs["book"] = runs.replicate.mask(runs.scenario.isin(files), 0)
    runs["book"] = pd.factorize(runs.book)[0]
    return _measured(runs, study)


def share(part: pd.Series, whole: pd.Series) -> pd.Series:
    return part / whole.where(whole > 0)


def _measured(runs: pd.DataFrame, study: Study) -> pd.DataFrame:
    objective = np.array([point.objective for point in study.points])[runs.scenario.cat.codes]
    whole = np.array([serves_whole(v) for v in study.algorithms])[runs.algorithm.cat.codes]
    counted = objective == "contracts"
    # Format 1 lacks these. Its books have no times, so each contract lasts an hour.
    all_or_none = whole | runs.epsilon.notna()
    runs["contracted_mwh"] = runs.contracted_mwh.fillna(runs.contracted_mw)
    runs["refused_mwh"] = runs.refused_mwh.fillna(runs.contracted_mw - runs.served_mw)
    runs["refused"] = runs.refused.fillna((runs.contracts - runs.accepted).where(all_or_none))
    runs["offered"] = runs.contracted_mwh.where(objective == "volume").mask(counted, runs.contracts)
    runs["accepted_share"] = share(runs.accepted, runs.contracts)
    runs["served_share"] = share(runs.served_mw, runs.contracted_mw)
    routed = runs.routed_lp.mask(counted, np.floor(runs.routed_lp + 1e-6))
    runs["quality_vs_routed"] = share(runs.objective_value, routed)
    runs["floor_share"] = (runs["lambda"] < LAMBDA_FLOOR).astype(float).mask(runs["lambda"].isna())
    # For a rule that may serve part of a contract, the pooled LP is itself the optimum.
    partial = runs.quality_vs_partial.fillna(runs.quality).mask(all_or_none)
    # Where no whole contract fits, serving none gives up nothing.
    of_whole = runs.quality_vs_exact.mask((runs.optimum == 0) & runs.quality.notna(), 1.0)
    of_best = of_whole.where(whole, partial)
    runs["against_optimum"], runs["cost"] = of_best.notna(), 1 - of_best.fillna(runs.quality)
    # With nothing on offer, there is nothing to judge an algorithm by.
    for name in ("quality", "quality_vs_exact", "cost", "lambda", "floor_share"):
        runs[name] = runs[name].mask(runs.contracts == 0)
    return runs

"""The summaries that describe and do not test: means by algorithm, scenario and ε."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclear.analysis import published
from gridclear.analysis.bootstrap import pooled_intervals, scenario_intervals
from gridclear.analysis.catalog import MEASURES
from gridclear.analysis.columns import Row
from gridclear.analysis.results import Results, share
from gridclear.analysis.roles import serves_whole
from gridclear.model.terms import COMPLETE

_CELL = ["scenario", "algorithm", "epsilon"]


def ranking(results: Results) -> pd.DataFrame:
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


def means(results: Results) -> Iterator[Row]:
    printed = published.means(results.study)
    for measure in MEASURES:
        wide = results.by_algorithm(measure)
        for scenario, column, figures in _cells(wide, results):
            variant = results.study.algorithms[column]
            yield {
                "measure": measure,
                "scenario": scenario,
                "algorithm": variant.name,
                "epsilon": results.design.epsilon if variant.uses_epsilon else np.nan,
                **figures,
                "published": printed.get((measure, scenario, variant.name)),
            }


def epsilon_means(results: Results) -> Iterator[Row]:
    columns = ["accepted", "served_mw", "served_share", "lambda", "cpu_seconds"]
    beside = results.complete.groupby(_CELL, observed=True)[columns].mean()
    by_cell = beside.rename(columns={"cpu_seconds": "mean_seconds"}).to_dict("index")
    for name in (variant.name for variant in results.study.algorithms if variant.uses_epsilon):
        wide = results.by_epsilon("quality", name)
        for scenario, column, figures in _cells(wide, results):
            cell = scenario, name, wide.columns[column]
            yield {
                **dict(zip(_CELL, cell, strict=True)),
                **figures,
                "quality": figures["mean"],
                **by_cell.get(cell, {}),
            }


def bounds(results: Results) -> pd.DataFrame:
    each = results.instances
    groups = each.assign(
        routed_over_pooled=share(each.routed_lp, each.pooled_lp),
        optimum_over_bound=share(each.optimum, each.bound),
    ).groupby("scenario", observed=True)
    return (
        groups.mean().assign(instances=groups.size(), proved=groups.optimum.count()).reset_index()
    )


def tradeoff(results: Results) -> pd.DataFrame:
    groups = results.complete.groupby(_CELL, observed=True, dropna=False)
    table = groups[["accepted", "accepted_share", "served_mw", "served_share"]].mean()
    return table.assign(runs=groups.size()).reset_index()


def overloads(results: Results) -> pd.DataFrame:
    runs = results.compared[[*_CELL, "dc_overloads"]].dropna(subset="dc_overloads")
    groups = runs.assign(any=runs.dc_overloads > 0).groupby(_CELL, observed=True, dropna=False)
    return groups.agg(
        runs=("any", "size"),
        mean_lines=("dc_overloads", "mean"),
        most_lines=("dc_overloads", "max"),
        overloaded_share=("any", "mean"),
    ).reset_index()


def incomplete(results: Results) -> pd.DataFrame:
    """Runs that did not finish, and those that did but whose instance has no bound."""
    runs = results.runs
    runs = runs[~runs.status.isin(COMPLETE) | runs.message.notna()]
    runs = runs.astype({"status": "string", "message": "string"})
    groups = runs.groupby([*_CELL, "status", "message"], observed=True, dropna=False)
    table = groups.replicate.agg(runs="size", first_replicate="min").reset_index()
    return table.assign(finished=table.status.isin(COMPLETE))


def _cells(wide: pd.DataFrame, results: Results) -> Iterator[tuple[str, int, Row]]:
    """For each scenario and column number: the count, mean, deviation and interval."""
    intervals = scenario_intervals(wide, results.study)
    for scenario, rows in wide.groupby("scenario", observed=True):
        figures = zip(rows.count(), rows.mean(), rows.std(), *intervals[scenario], strict=True)
        for column, values in enumerate(figures):
            keys = ("runs", "mean", "sd", "low", "high")
            yield scenario, column, dict(zip(keys, values, strict=True))

"""The ANOVA of scenario and algorithm, and the planned contrasts."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy import stats

from gridclear.analysis.columns import Row, not_defined
from gridclear.analysis.results import MEASURES, Results
from gridclear.analysis.variance import anova, f_test, noise_floor, partial_eta_sq, source_row
from gridclear.config.analysis import Contrast

FACTORS = ["scenario", "algorithm"]


def two_factor(results: Results) -> Iterator[Row]:
    for measure in MEASURES:
        rows = anova(_observations(results, measure), measure, FACTORS).to_dict("records")
        *_, interaction, residual = rows
        # The paper's main-effect F leaves the interaction in the residual.
        pooled = source_row(
            "", interaction["df"] + residual["df"], interaction["sum_sq"] + residual["sum_sq"]
        )
        for row in rows:
            additive = row["source"] in FACTORS and row["df"] and pooled["sum_sq"]
            yield {
                "measure": measure,
                **row,
                "partial_eta_sq": partial_eta_sq(row, residual),
                "additive_f": row["mean_sq"] / pooled["mean_sq"] if additive else np.nan,
            }


def planned_contrasts(results: Results) -> Iterator[Row]:
    alpha = results.study.analysis.alpha
    cells = {m: cell_table(_observations(results, m), m, FACTORS) for m in MEASURES}
    for contrast in results.design.contrasts:
        yield {
            "measure": contrast.measure,
            "contrast": contrast.name,
            "factor": contrast.factor,
            "compare": ", ".join(contrast.compare),
            "against": ", ".join(contrast.against),
            **estimate(cells[contrast.measure], contrast, alpha),
        }


def at_each_epsilon(results: Results, rows: Callable[[Results], Iterator[Row]]) -> Iterator[Row]:
    """The rows at every ε, by measure. There are none unless a compared algorithm has an ε."""
    compared = [v for v in results.study.algorithms if v.name in results.design.algorithms]
    epsilons = sorted(results.study.epsilons) if any(v.uses_epsilon for v in compared) else []
    found = [row | {"epsilon": at} for at in epsilons for row in rows(results.at(epsilon=at))]
    yield from sorted(found, key=lambda row: MEASURES.index(row["measure"]))


def cell_table(runs: pd.DataFrame, measure: str, factors: list[str]) -> pd.DataFrame:
    """The count, mean and variance of each cell that has a value."""
    groups = runs.dropna(subset=measure).groupby(factors, observed=True)[measure]
    return groups.agg(["count", "mean", "var"]).reset_index()


def estimate(cells: pd.DataFrame, contrast: Contrast, alpha: float) -> Row:
    """A contrast of cell means, each cell of a level counting the same however many runs it has.

    With equal counts its sum of squares is C² / Σ(a² / N).
    """
    weights = {level: 1 / len(contrast.compare) for level in contrast.compare}
    weights |= {level: -1 / len(contrast.against) for level in contrast.against}
    used = cells[cells[contrast.factor].isin(list(weights))]
    others = [name for name in FACTORS if name != contrast.factor and name in cells]
    across = used[others[0]].nunique() if others else 1
    if used.empty or len(used) < across * len(weights):
        return {"note": not_defined("one of its cells is empty")}

    weight = np.array([weights[level] for level in used[contrast.factor]]) / across
    value, spread = float(weight @ used["mean"]), float((weight**2 / used["count"]).sum())
    noise = noise_floor(cells["mean"].to_numpy()) * cells["count"].max()
    df = cells["count"] - 1
    error = source_row("residual", df.sum(), (df * cells["var"]).sum(), noise)
    row = f_test(source_row(contrast.name, 1, value**2 / spread, noise), error)
    row = {key: row[key] for key in ("sum_sq", "f", "p", "note")}
    if row["note"]:
        return {**row, "estimate": value}
    reach = stats.t.isf(alpha / 2, error["df"]) * np.sqrt(error["mean_sq"] * spread)
    return {**row, "estimate": value, "low": value - reach, "high": value + reach}


def _observations(results: Results, measure: str) -> pd.DataFrame:
    books = results.per_book(results.by_algorithm(measure, results.design.algorithms))
    scenarios = books.index.get_level_values("scenario").repeat(books.shape[1])
    algorithms = np.tile(books.columns, len(books))
    values = books.to_numpy().ravel()
    return pd.DataFrame({"scenario": scenarios, "algorithm": algorithms, measure: values})

"""The regression of λ on ε and scenario."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from gridclear.analysis.columns import Row, not_defined
from gridclear.analysis.results import INSTANCE, Results
from gridclear.analysis.roles import searches_lambda
from gridclear.analysis.variance import NO_RUNS, noise_floor


def lambda_regression(results: Results) -> Iterator[Row]:
    runs = results.complete[[*INSTANCE, "algorithm", "epsilon", "lambda"]].dropna()
    for variant in filter(searches_lambda, results.study.algorithms):
        own = runs[runs.algorithm == variant.name]
        for row in _fit(own, results.study.analysis.alpha):
            yield {"algorithm": variant.name, "runs": len(own), **row}


def _fit(runs: pd.DataFrame, alpha: float) -> list[Row]:
    """One slope in ε, the first scenario's intercept, and each other scenario's offset from it."""
    if runs.empty:
        return [{"term": "epsilon", "note": not_defined(NO_RUNS)}]
    found = runs["lambda"].to_numpy()
    if np.ptp(found) == 0:
        return [{"term": "intercept", "estimate": found[0], "note": not_defined("λ never varies")}]
    codes, scenarios = pd.factorize(runs.scenario)
    terms: list[Row] = [{"term": "intercept", "scenario": scenarios[0]}]
    terms += [{"term": "scenario", "scenario": name} for name in scenarios[1:]]
    columns = [np.ones(len(runs)), *(codes == code for code in range(1, len(scenarios)))]
    unfitted = []
    if runs.groupby(codes).epsilon.nunique().max() > 1:
        terms.insert(1, {"term": "epsilon"})
        columns.insert(1, runs.epsilon.to_numpy())
    else:
        unfitted = [{"term": "epsilon", "note": not_defined("epsilon has one level")}]

    fit = OLS(found, np.column_stack(columns), hasconst=True).fit()
    rows = [
        {**term, "estimate": value, "r_squared": fit.rsquared, "note": ""}
        for term, value in zip(terms, fit.params, strict=True)
    ]
    if runs.groupby(codes).replicate.nunique().min() < 2:
        reason = "a scenario has one replicate"
    elif runs.groupby([codes, "epsilon"])["lambda"].var().sum() <= noise_floor(found):
        reason = "there is no variance between replicates"
    else:
        # An instance is met once at each ε, so its errors are not independent.
        instances = runs.groupby(INSTANCE, observed=True).ngroup().to_numpy()
        robust = fit.get_robustcov_results("cluster", groups=instances, use_t=True)
        errors = np.sqrt(np.diag(robust.cov_params()).clip(0))
        with np.errstate(divide="ignore", invalid="ignore"):
            tests = zip(rows, errors, robust.conf_int(alpha), robust.pvalues, strict=True)
        for row, error, (low, high), p in tests:
            if error > 1e-7 * errors.max():
                row.update(std_error=error, low=low, high=high, p=p)
            else:
                row.update(note=not_defined("there is no variance between replicates"))
        return rows + unfitted
    return [{**row, "note": not_defined(reason)} for row in rows] + unfitted

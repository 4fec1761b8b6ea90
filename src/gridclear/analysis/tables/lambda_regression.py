"""Least-squares regression of λ on ε and scenario."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, stats

from gridclear.analysis.columns import Row, not_defined
from gridclear.analysis.results import Results
from gridclear.analysis.variance import NO_RUNS, NO_VARIANCE, noise_floor
from gridclear.analysis.variants import searches_lambda

COLUMNS = """algorithm:str term:str scenario:str estimate std_error low high p r_squared runs:int
    note:str"""
_NEGLIGIBLE = 1e-7  # a standard error this far below the largest is floating-point error


def make(results: Results) -> Iterator[Row]:
    runs = results.complete[["scenario", "instance", "algorithm", "epsilon", "lambda"]].dropna()
    books = results.books.groupby(["family", "book"], observed=True).ngroup().to_numpy()
    runs["book"] = books[runs.instance]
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
    sloped = runs.groupby(codes).epsilon.nunique().max() > 1
    terms: list[Row] = [{"term": "intercept", "scenario": scenarios[0]}]
    terms += [{"term": "epsilon"}] if sloped else []
    terms += [{"term": "scenario", "scenario": name} for name in scenarios[1:]]
    # Sparse, as a dense design grows with the square of the number of scenarios.
    shared = np.column_stack([np.ones(len(runs)), runs.epsilon])[:, : 1 + sloped]
    design = sparse.hstack([sparse.csr_array(shared), _indicators(codes)[:, 1:]], format="csr")
    inverse = np.linalg.inv((design.T @ design).toarray())
    estimates = inverse @ (design.T @ found)
    residuals = found - design @ estimates
    r_squared = 1 - residuals.var() / found.var()
    rows = [
        {**term, "estimate": value, "r_squared": r_squared}
        for term, value in zip(terms, estimates, strict=True)
    ]

    if runs.groupby(codes).book.nunique().min() < 2:
        tests = [{"note": not_defined("a scenario has one replicate")}] * len(rows)
    elif runs.groupby([codes, "epsilon"])["lambda"].var().sum() <= noise_floor(found):
        tests = [{"note": not_defined(NO_VARIANCE)}] * len(rows)
    else:
        # A book is met at each ε and each point, so its errors are not independent.
        books = _indicators(pd.factorize(runs.book)[0])
        errors = _clustered_errors(design, inverse, residuals, books)
        errors[errors < _NEGLIGIBLE * errors.max()] = 0
        df = books.shape[1] - 1
        tests = [_t_test(*pair, df, alpha) for pair in zip(estimates, errors, strict=True)]
    unfitted = [] if sloped else [{"term": "epsilon", "note": not_defined("epsilon has one level")}]
    return [row | test for row, test in zip(rows, tests, strict=True)] + unfitted


def _indicators(codes: np.ndarray) -> Any:
    return sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))


def _clustered_errors(
    design: Any, inverse: np.ndarray, residuals: np.ndarray, clusters: Any
) -> np.ndarray:
    """The sandwich estimator, with the usual correction for small samples (CR1)."""
    scores = clusters.T @ design.multiply(residuals[:, None])
    (runs, terms), count = design.shape, clusters.shape[1]
    correction = count / (count - 1) * (runs - 1) / (runs - terms)
    variances = np.diag(inverse @ (scores.T @ scores).toarray() @ inverse)
    return np.sqrt(correction * variances.clip(0))


def _t_test(estimate: float, error: float, df: int, alpha: float) -> Row:
    if not error:
        return {"note": not_defined(NO_VARIANCE)}
    reach = stats.t.isf(alpha / 2, df) * error
    p = 2 * stats.t.sf(abs(estimate) / error, df)
    return {
        "std_error": error,
        "low": estimate - reach,
        "high": estimate + reach,
        "p": p,
        "note": "",
    }

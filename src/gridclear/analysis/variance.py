"""Factorial ANOVA with type II sums of squares."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from gridclear.analysis.columns import Row, not_defined
from gridclear.model.errors import InputError, suggest

Term = tuple[int, ...]
NO_RUNS = "there are no observations"
NO_REPLICATES = "one replicate leaves no residual to test against"
NO_VARIANCE = "there is no variance between replicates"
ROUNDING_ERROR = 1e-12  # relative to the largest value


def anova(frame: pd.DataFrame, response: str, factors: Sequence[str]) -> pd.DataFrame:
    """The type II ANOVA of the column `response` on the columns `factors`, taken as categories.

    Returns a row per factor, then per interaction, then the residual, with the columns `source`,
    `df`, `sum_sq`, `mean_sq`, `f`, `p` and `note`. Where a test cannot be made, `f` and `p` are
    NaN and `note` says why. Rows with a missing value are left out.
    """
    factors = [factors] if isinstance(factors, str) else list(factors)
    values, codes = _observations(frame, response, factors)
    noise = noise_floor(values)
    values = values - (values.mean() if len(values) else 0)

    # Fits to the cell means, weighted by their counts, differ from fits to the rows by the
    # within-cell sum of squares alone. So the design matrix does not grow with the replicates.
    levels = codes.max(axis=0, initial=-1) + 1
    _, first, cell, counts = np.unique(
        np.ravel_multi_index(tuple(codes.T), levels.clip(1)),
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    cells, means = codes[first], np.bincount(cell, values) / counts
    within = float(((values - means[cell]) ** 2).sum())
    residual = source_row("residual", len(values) - len(cells), within, noise)

    terms = [
        term
        for order in range(1, len(factors) + 1)
        for term in combinations(range(len(factors)), order)
    ]
    rows = []
    for term in terms:
        df, sum_sq = _adjusted(term, terms, cells, means, counts) if len(values) else (0, 0.0)
        row = source_row(":".join(str(factors[i]) for i in term), df, sum_sq, noise)
        single = [factors[i] for i in term if levels[i] == 1]
        if not len(values):
            reason = NO_RUNS
        elif single:
            reason = f"{single[0]} has one level"
        elif df < np.prod(levels[list(term)] - 1):
            reason = "the table has an empty cell"
        else:
            reason = ""
        rows.append(f_test(row, residual, reason))
    return pd.DataFrame([*rows, residual])


def noise_floor(values: np.ndarray) -> float:
    """The sum of squares that floating-point error alone could give."""
    return float(values.size * (ROUNDING_ERROR * np.abs(values).max(initial=0)) ** 2)


def source_row(source: str, df: int, sum_sq: float, noise: float = 0) -> Row:
    sum_sq = sum_sq if df and sum_sq > noise else 0.0
    return {
        "source": source,
        "df": int(df),
        "sum_sq": sum_sq,
        "mean_sq": sum_sq / df if df else np.nan,
        "f": np.nan,
        "p": np.nan,
        "note": "",
    }


def f_test(row: Row, error: Row, reason: str = "") -> Row:
    """`row` with its F and p against `error`, or with the reason that there are none."""
    if not reason and not error["sum_sq"]:
        reason = NO_VARIANCE if error["df"] else NO_REPLICATES
    if reason:
        return {**row, "note": not_defined(reason)}
    f = row["mean_sq"] / error["mean_sq"]
    return {**row, "f": f, "p": float(stats.f.sf(f, row["df"], error["df"]))}


def partial_eta_sq(row: Row, error: Row) -> float:
    return np.nan if np.isnan(row["f"]) else row["sum_sq"] / (row["sum_sq"] + error["sum_sq"])


def _observations(
    frame: pd.DataFrame, response: str, factors: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The responses, and each factor's level as a number from 0."""
    names = [response, *factors]
    for name in names:
        if name not in frame.columns:
            known = map(str, frame.columns)
            raise InputError(f"The frame has no column {name!r}.{suggest(str(name), known)}")
    if not factors or len(set(names)) < len(names):
        raise InputError("An ANOVA needs a response and one or more factors, all different.")
    kept = frame[names].dropna()
    try:
        values = kept[response].to_numpy(float)
    except (TypeError, ValueError):
        raise InputError(f"The response {response!r} must hold numbers.") from None
    if not np.isfinite(values).all():
        raise InputError(f"The response {response!r} holds an infinite value.")
    return values, np.column_stack([pd.factorize(kept[name])[0] for name in factors])


def _adjusted(
    term: Term, terms: list[Term], cells: np.ndarray, means: np.ndarray, counts: np.ndarray
) -> tuple[int, float]:
    """The df and sum of squares that `term` adds to all the terms that do not contain it."""
    weights = np.sqrt(counts)

    def fit(model: list[Term]) -> tuple[int, np.ndarray]:
        if terms[-1] in model:  # the full model fits every cell
            return len(cells), means
        columns = np.hstack([np.ones((len(cells), 1)), *(_dummies(cells, t) for t in model)])
        # Empty cells can make columns redundant; a basis of their span fits the same.
        basis, sizes, _ = np.linalg.svd(columns * weights[:, None], full_matrices=False)
        basis = basis[:, sizes > 1e-9 * sizes[0]]
        return basis.shape[1], basis @ (basis.T @ (means * weights)) / weights

    others = [other for other in terms if not set(term) <= set(other)]
    (rank_without, without), (rank_with, fitted) = fit(others), fit([*others, term])
    return rank_with - rank_without, float(counts @ (fitted - without) ** 2)


def _dummies(cells: np.ndarray, term: Term) -> np.ndarray:
    each = [cells[:, [i]] == np.arange(1, cells[:, i].max() + 1) for i in term]
    return reduce(lambda a, b: (a[:, :, None] & b[:, None, :]).reshape(len(cells), -1), each)

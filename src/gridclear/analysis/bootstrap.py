"""Percentile intervals of means, from resampling books within their scenarios."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridclear.analysis.columns import Row
from gridclear.analysis.results import Results
from gridclear.config.schema import Study

_DRAWS_AT_ONCE = 2_000_000


def pooled_intervals(
    wide: pd.DataFrame, study: Study, weights: pd.DataFrame | None = None
) -> np.ndarray:
    """The low and high ends (rows) for the mean of each column, over all scenarios.

    `wide` has a row per book. `weights`, if given, counts the runs behind each of its values.
    """
    sums = np.zeros((study.analysis.bootstrap, wide.shape[1]))
    counts, resampled = np.zeros_like(sums), np.zeros(wide.shape[1], bool)
    for _, more_sums, more_counts, enough in _resampled(wide, study, weights):
        sums += more_sums
        counts += more_counts
        resampled |= enough
    return _ends(sums, counts, resampled, study)


def scenario_intervals(wide: pd.DataFrame, study: Study) -> dict[str, np.ndarray]:
    """The same for each scenario by itself."""
    return {
        scenario: _ends(sums, counts, enough, study)
        for scenario, sums, counts, enough in _resampled(wide, study)
    }


def cell_means(wide: pd.DataFrame, results: Results) -> Iterator[tuple[str, Any, Row]]:
    """For each scenario and column of a row per instance: the count, mean, deviation and interval.

    Copies of an instance count as one in the interval.
    """
    originals = [wide.index.get_level_values("scenario"), results.books.original.to_numpy()]
    distinct = wide.groupby(originals, observed=True).mean()
    intervals = scenario_intervals(distinct, results.study)
    groups, keys = wide.groupby("scenario", observed=True), ("runs", "mean", "sd", "low", "high")
    counts, means, deviations = groups.count(), groups.mean(), groups.std()
    for scenario, *each in zip(
        counts.index, counts.values, means.values, deviations.values, strict=True
    ):
        for column, *values in zip(wide.columns, *each, *intervals[scenario], strict=True):
            yield scenario, column, dict(zip(keys, values, strict=True))


def _resampled(
    wide: pd.DataFrame, study: Study, weights: pd.DataFrame | None = None
) -> Iterator[tuple[str, np.ndarray, np.ndarray, np.ndarray]]:
    """Each scenario's sums and counts by resample and column, and the columns with two values."""
    all_known = wide.notna().to_numpy(float) * (1 if weights is None else weights.to_numpy(float))
    all_values = wide.fillna(0).to_numpy() * all_known
    for scenario, rows in wide.groupby("scenario", observed=True).indices.items():
        # Seeded by name, so that another scenario or algorithm moves no interval.
        digest = hashlib.sha256(f"bootstrap/{scenario}".encode()).digest()
        rng = np.random.default_rng([study.seed, int.from_bytes(digest)])
        known, values = all_known[rows], all_values[rows]
        size, resamples = len(rows), study.analysis.bootstrap
        sums = np.empty((resamples, wide.shape[1]))
        counts = np.full_like(sums, size)
        step = max(1, _DRAWS_AT_ONCE // size)
        for start in range(0, resamples, step):
            batch = min(step, resamples - start)
            drawn = rng.integers(size, size=(batch, size)) + size * np.arange(batch)[:, None]
            times = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(batch, size)
            sums[start : start + batch] = _product(times, values)
            if (known != 1).any():
                counts[start : start + batch] = _product(times, known)
        yield scenario, sums, counts, (known > 0).sum(axis=0) > 1


def _product(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    # Not `@`, whose last digits may depend on the number of BLAS threads.
    return np.einsum("ri,ci->rc", times.astype(float), np.ascontiguousarray(values.T))


def _ends(sums: np.ndarray, counts: np.ndarray, enough: np.ndarray, study: Study) -> np.ndarray:
    tails = [study.analysis.alpha / 2, 1 - study.analysis.alpha / 2]
    ends, always = np.full((2, len(enough)), np.nan), enough & counts.all(axis=0)
    ends[:, always] = np.quantile(sums[:, always] / counts[:, always], tails, axis=0)
    for column in np.flatnonzero(enough & ~always):
        drawn = counts[:, column] > 0
        ends[:, column] = np.quantile(sums[drawn, column] / counts[drawn, column], tails)
    return ends

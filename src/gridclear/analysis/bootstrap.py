"""Percentile intervals of means, from resampling instances within their scenarios."""

import hashlib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclear.analysis.columns import Row
from gridclear.config.schema import Study

_DRAWS_AT_ONCE = 2_000_000


def pooled_intervals(wide: pd.DataFrame, study: Study) -> np.ndarray:
    """The low and high ends (rows) for the mean of each column, over all scenarios."""
    sums = np.zeros((study.analysis.bootstrap, wide.shape[1]))
    counts, resampled = np.zeros_like(sums), np.zeros(wide.shape[1], bool)
    for _, more_sums, more_counts, enough in _resampled(wide, study):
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


def cell_means(wide: pd.DataFrame, study: Study) -> Iterator[tuple[str, int, Row]]:
    """For each scenario and column number: the count, mean, deviation and interval."""
    intervals = scenario_intervals(wide, study)
    for scenario, rows in wide.groupby("scenario", observed=True):
        figures = zip(rows.count(), rows.mean(), rows.std(), *intervals[scenario], strict=True)
        for column, values in enumerate(figures):
            keys = ("runs", "mean", "sd", "low", "high")
            yield scenario, column, dict(zip(keys, values, strict=True))


def _resampled(
    wide: pd.DataFrame, study: Study
) -> Iterator[tuple[str, np.ndarray, np.ndarray, np.ndarray]]:
    """Each scenario's sums and counts by resample and column, and the columns with two values."""
    for scenario, rows in wide.groupby("scenario", observed=True):
        # Seeded by name, so that another scenario or algorithm moves no interval.
        digest = hashlib.sha256(f"bootstrap/{scenario}".encode()).digest()
        rng = np.random.default_rng([study.seed, int.from_bytes(digest)])
        known, values = rows.notna().to_numpy(float), rows.fillna(0).to_numpy()
        size, resamples = len(rows), study.analysis.bootstrap
        sums = np.empty((resamples, wide.shape[1]))
        counts = np.full_like(sums, size)
        step = max(1, _DRAWS_AT_ONCE // size)
        for start in range(0, resamples, step):
            batch = min(step, resamples - start)
            drawn = rng.integers(size, size=(batch, size)) + size * np.arange(batch)[:, None]
            times = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(batch, size)
            sums[start : start + batch] = _product(times, values)
            if not known.all():
                counts[start : start + batch] = _product(times, known)
        yield scenario, sums, counts, known.sum(axis=0) > 1


def _product(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    # Not `@`, whose last digits may depend on the number of BLAS threads.
    return np.einsum("ri,ci->rc", times.astype(float), np.ascontiguousarray(values.T))


def _ends(sums: np.ndarray, counts: np.ndarray, enough: np.ndarray, study: Study) -> np.ndarray:
    tail = study.analysis.alpha / 2
    ends = np.full((2, len(enough)), np.nan)
    for column in np.flatnonzero(enough):
        drawn = counts[:, column] > 0
        ends[:, column] = np.quantile(sums[drawn, column] / counts[drawn, column], [tail, 1 - tail])
    return ends

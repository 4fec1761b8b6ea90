"""Algorithms compared two at a time, on the instances that both finished."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from gridclear.analysis.bootstrap import pooled_intervals
from gridclear.analysis.catalog import MEASURES
from gridclear.analysis.columns import Row, not_defined
from gridclear.analysis.results import Results

_DECIMALS = 12  # so that differences that are equal but for floating-point error are ties
_EXACT_UP_TO = 50


def pairs(results: Results) -> Iterator[Row]:
    names = list(combinations(results.algorithms, 2))
    for measure in MEASURES if names else ():
        wide = results.by_algorithm(measure)
        gaps = pd.DataFrame({i: wide[one] - wide[other] for i, (one, other) in enumerate(names)})
        tests = with_holm([signed_rank(gaps[i].to_numpy()) for i in gaps])
        ends = pooled_intervals(gaps, results.study).T
        for (first, second), test, (low, high) in zip(names, tests, ends, strict=True):
            pair = {"measure": measure, "first": first, "second": second}
            yield {**pair, **test, "low": low, "high": high}


def signed_rank(differences: np.ndarray) -> Row:
    """Wilcoxon's two-sided test, with zeros dropped, and its effect sizes."""
    gaps = differences[~np.isnan(differences)].round(_DECIMALS)
    unequal = gaps[gaps != 0]
    row: Row = {
        "instances": len(gaps),
        "difference": gaps.mean() if len(gaps) else np.nan,
        "higher": int((gaps > 0).sum()),
        "equal": len(gaps) - len(unequal),
        "lower": int((gaps < 0).sum()),
        "p": np.nan,
    }
    if len(gaps) < 2:
        return {**row, "note": not_defined("fewer than two instances have both results")}
    if not len(unequal):
        return {**row, "note": not_defined("the two are equal on every instance")}
    if np.ptp(gaps) == 0:
        return {**row, "note": not_defined("there is no variance in the difference")}
    ranks = stats.rankdata(np.abs(unequal))
    above, below = ranks[unequal > 0].sum(), ranks[unequal < 0].sum()
    if len(unequal) <= _EXACT_UP_TO:
        p = _exact_p(ranks, min(above, below))
    else:
        p = float(stats.wilcoxon(unequal, method="approx").pvalue)
    return {
        **row,
        "statistic": min(above, below),
        "p": p,
        "rank_biserial": (above - below) / (above + below),
        "cohen_dz": gaps.mean() / gaps.std(ddof=1),
        "note": "",
    }


def with_holm(tests: list[Row]) -> list[Row]:
    """The tests with `p_holm`, corrected over those that are defined."""
    p = np.array([test["p"] for test in tests])
    rising = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]  # NaN sorts last
    p[rising] = np.maximum.accumulate(p[rising] * np.arange(len(rising), 0, -1)).clip(max=1)
    return [{**test, "p_holm": value} for test, value in zip(tests, p, strict=True)]


def _exact_p(ranks: np.ndarray, statistic: float) -> float:
    """Over all assignments of signs. With ties SciPy enumerates them, and only up to 13 pairs."""
    chance = np.zeros(round(2 * ranks.sum()) + 1)  # by twice the rank sum, as tied ranks end in .5
    chance[0] = 1
    for step in np.rint(2 * ranks).astype(int):
        chance = (chance + np.roll(chance, step)) / 2
    return min(1.0, 2 * float(chance[: round(2 * statistic) + 1].sum()))

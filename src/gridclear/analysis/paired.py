"""Two treatments compared on the books that both met."""

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

from gridclear.analysis.bootstrap import pooled_intervals
from gridclear.analysis.columns import Row, not_defined
from gridclear.config.schema import Study

_DECIMALS = 12  # so that differences that are equal but for floating-point error are ties
_EXACT_UP_TO = 50
PAIRED_TEST = """instances:int difference low high higher:int equal:int lower:int statistic p p_holm
    rank_biserial cohen_dz note:str"""


def paired_tests(gaps: pd.DataFrame, study: Study) -> list[Row]:
    """The test and interval of each column of differences, corrected for their number."""
    tests = with_holm([signed_rank(column) for column in gaps.to_numpy().T])
    ends = pooled_intervals(gaps, study).T
    return [
        test | {"low": low, "high": high} for test, (low, high) in zip(tests, ends, strict=True)
    ]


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
    if (defined := ~np.isnan(p)).any():
        p[defined] = multipletests(p[defined], method="holm")[1]
    return [{**test, "p_holm": value} for test, value in zip(tests, p, strict=True)]


def _exact_p(ranks: np.ndarray, statistic: float) -> float:
    """Over all assignments of signs. With ties SciPy enumerates them, and only up to 13 pairs."""
    chance = np.zeros(round(2 * ranks.sum()) + 1)  # by twice the rank sum, as tied ranks end in .5
    chance[0] = 1
    for step in np.rint(2 * ranks).astype(int):
        chance = (chance + np.roll(chance, step)) / 2
    return min(1.0, 2 * float(chance[: round(2 * statistic) + 1].sum()))

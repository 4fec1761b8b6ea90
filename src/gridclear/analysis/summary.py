"""All of a study's summary tables."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from gridclear.analysis import averages, blocked, factorial
from gridclear.analysis.bottlenecks import bottlenecks
from gridclear.analysis.catalog import SUMMARIES
from gridclear.analysis.claims import claims
from gridclear.analysis.columns import Row, conform
from gridclear.analysis.paired import pairs
from gridclear.analysis.profiles import profiles
from gridclear.analysis.regression import lambda_regression
from gridclear.analysis.results import Results
from gridclear.study.config import Study

_MAKERS: dict[str, Callable[[Results], pd.DataFrame | Iterable[Row]]] = {
    "claims": claims,
    "ranking": averages.ranking,
    "means": averages.means,
    "anova": factorial.two_factor,
    "contrasts": factorial.contrasts,
    "blocked_anova": blocked.of_algorithms,
    "pairs": pairs,
    "profiles": profiles,
    "epsilon_means": averages.epsilon_means,
    "epsilon_test": blocked.of_epsilons,
    "lambda_regression": lambda_regression,
    "bounds": averages.bounds,
    "tradeoff": averages.tradeoff,
    "overloads": averages.overloads,
    "bottlenecks": bottlenecks,
    "incomplete": averages.incomplete,
}


def summarise(tables: Path, study: Study) -> dict[str, pd.DataFrame]:
    """A frame for each name in SUMMARIES, from the scenarios, lines, runs and blocking tables."""
    results = Results(tables, study)
    return {name: conform(name, _MAKERS[name](results)) for name in SUMMARIES}

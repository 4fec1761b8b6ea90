"""The columns of the summary tables, so that an empty table has them too."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

Row = dict[str, Any]

_F_TEST = "source df sum_sq mean_sq f p partial_eta_sq"
COLUMNS = {
    "claims": "number claim measure test threshold value evidence verdict",
    "ranking": "algorithm epsilon whole runs incomplete quality low high quality_vs_exact "
    "optimal_share accepted served_mw served_share mean_seconds",
    "means": "measure scenario algorithm epsilon runs mean sd low high published",
    "anova": f"measure {_F_TEST} additive_f published_sum_sq published_f note",
    "contrasts": "measure contrast factor compare against estimate low high sum_sq f p "
    "published_sum_sq note",
    "blocked_anova": f"measure {_F_TEST} instances note",
    "pairs": "measure first second instances difference low high higher equal lower statistic p "
    "p_holm rank_biserial cohen_dz note",
    "profiles": "measure algorithm within share",
    "epsilon_means": "algorithm scenario epsilon runs quality low high accepted served_mw "
    "served_share lambda mean_seconds",
    "epsilon_test": f"measure algorithm {_F_TEST} instances note",
    "lambda_regression": "algorithm term scenario estimate std_error low high p r_squared runs "
    "note",
    "bounds": "scenario instances contracts contracted_mw pooled_lp routed_lp routed_over_pooled "
    "proved optimum optimum_over_bound",
    "tradeoff": "scenario algorithm epsilon runs accepted accepted_share served_mw served_share",
    "overloads": "scenario algorithm epsilon runs mean_lines most_lines overloaded_share",
    "bottlenecks": "scenario kind rank element from_bus to_bus capacity_mw blocked_contracts "
    "blocked_mw run_share",
    "incomplete": "scenario algorithm epsilon status finished message runs first_replicate",
}
_TEXT = (
    "against algorithm claim compare contrast element evidence factor first from_bus kind measure "
    "message note scenario second source status term test threshold to_bus verdict"
)
_WHOLE = (
    "df equal first_replicate higher incomplete instances lower most_lines number proved rank runs"
)
_TYPES = {
    **dict.fromkeys(_TEXT.split(), "string"),
    **dict.fromkeys(_WHOLE.split(), "int64"),
    **dict.fromkeys(["finished", "whole"], "bool"),
}


def conform(name: str, rows: pd.DataFrame | Iterable[Row]) -> pd.DataFrame:
    """The rows as the summary table `name`. A figure that a row lacks is null."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    frame = frame.reset_index(drop=True).reindex(columns=COLUMNS[name].split())
    return pd.DataFrame({key: frame[key].astype(_TYPES.get(key, "float64")) for key in frame})


def not_defined(reason: str) -> str:
    """The note of a test that cannot be made, or nothing if there is no reason."""
    return reason and f"not defined: {reason}"

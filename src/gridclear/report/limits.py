"""The rows of `bottlenecks` for several points, as one ranking."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

Row = dict[str, Any]
_MEANS = ("blocked_contracts", "blocked_mw", "run_share")


def worst_limits(rows: Iterable[Row], points: int) -> list[Row]:
    """Each limit's means over that many points, the worst first, ranked within its kind."""
    merged: dict[tuple[str, str], Row] = {}
    for row in rows:
        limit = merged.setdefault((row["kind"], row["element"]), row | dict.fromkeys(_MEANS, 0))
        limit.update({key: limit[key] + row[key] / points for key in _MEANS})
        if limit["capacity_mw"] != row["capacity_mw"]:
            limit["capacity_mw"] = None
    ranks = Counter[str]()
    ordered = sorted(merged.values(), key=lambda limit: [-limit[key] for key in _MEANS[:2]])
    for limit in ordered:
        ranks[limit["kind"]] += 1
        limit["rank"] = ranks[limit["kind"]]
    return ordered

"""Results as objects for JSON. A figure that a run does not have is left out."""

from collections.abc import Iterable
from typing import Any

from gridclear.algorithms.comparison import Comparison
from gridclear.algorithms.results import Result
from gridclear.algorithms.transfers import Transfer
from gridclear.physics.facts import GridFacts
from gridclear.report.clearing import sections

BOTTLENECKS = 20
_OF_BOOK = "physics objective contracts periods requested_mwh pooled_lp"
_OF_RUN = """status accepted served_mw served_mwh revenue rent objective_value cpu_seconds
    proven_bound routed_lp epsilon lambda_"""


def of_clearing(result: Result, list_skipped: bool) -> dict[str, object]:
    """The object of `clear`."""
    found = _taken(result, f"algorithm {_OF_BOOK} {_OF_RUN}")
    found["bottlenecks"] = _objects(result.bottlenecks[:BOTTLENECKS])
    if result.clearing_price is not None:
        found["shadow_prices"] = _objects(result.shadow_prices)
        found["awards"] = _awards(result, "clearing_price", result.clearing_price.tolist())
    if result.cut_by is not None:
        found["awards"] = _awards(result, "cut_by", [limit or None for limit in result.cut_by])
    return found | _of_grid(result.grid, list_skipped) | {"notes": sections.notes(result)}


def of_comparison(found: Comparison, list_skipped: bool) -> dict[str, object]:
    """The object of `compare`."""
    rules = [
        {
            "algorithm": name,
            **_taken(result, _OF_RUN),
            "share_of_best": found.share_of_best(name),
            "share_by_priority": {
                f"{level:.15g}": found.service(name, level) for level in found.priorities
            },
        }
        for name, result in found.results.items()
    ]
    return {
        **_taken(found.first, _OF_BOOK),
        "algorithms": rules,
        **_of_grid(found.first.grid, list_skipped),
        "notes": sections.comparison_notes(found),
    }


def of_transfers(
    found: list[Transfer], physics: str, as_pairs: bool, list_skipped: bool
) -> dict[str, object]:
    """The object of `atc`."""
    pairs = [
        {
            "seller": each.seller,
            "buyer": each.buyer,
            "available_mw": each.available_mw,
            "limits": _objects(each.limits),
            "notes": each.notes,
        }
        for each in found
    ]
    return {
        "physics": physics,
        "periods": len(found[0].periods),
        **({"pairs": pairs} if as_pairs else pairs[0]),
        **_of_grid(found[0].grid, list_skipped),
    }


def _of_grid(grid: GridFacts, list_skipped: bool) -> dict[str, object]:
    return {
        "standing_overloads": _objects(grid.standing_overloads),
        "imbalances": _objects(grid.imbalances),
        "contingencies": grid.contingencies,
        "skipped_contingencies": len(grid.skipped_contingencies),
        **({"skipped": grid.skipped_contingencies} if list_skipped else {}),
        "not_used": grid.not_used,
    }


def _taken(result: Result, names: str) -> dict[str, object]:
    found = {name.removesuffix("_"): getattr(result, name) for name in names.split()}
    return {key: value for key, value in found.items() if value is not None}


def _awards(result: Result, key: str, values: list[Any]) -> list[dict[str, object]]:
    rows = zip(result._book.ids, result.served.tolist(), values, strict=True)
    return [{"contract": name, "served_mw": mw, key: value} for name, mw, value in rows]


def _objects(records: Iterable[Any]) -> list[dict[str, object]]:
    """Named tuples as objects. A period without a name is null."""
    return [
        {key: None if value == "" else value for key, value in record._asdict().items()}
        for record in records
    ]

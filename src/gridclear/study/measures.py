"""What a run served and refused: in all, by cause and by priority."""

import math
from typing import Any

import numpy as np

from gridclear.model.market import Market
from gridclear.model.units import KW_PER_MW, Floats, Ints, Mask

Row = dict[str, Any]


def size_of(market: Market) -> Row:
    """What is asked for."""
    rows = market.rows
    return {
        "contracts": len(market.contracts),
        "contracted_mw": rows.size_kw.sum() / KW_PER_MW,
        "contracted_mwh": _total(rows.mw * market.hours),
    }


def service(market: Market, served_kw: Ints, trimmed: bool, cause: list[str] | None) -> Row:
    """Totals of the kW served of each row.

    A run is `trimmed` if it cuts ε from all that it serves. `cause` says what stops each row.
    """
    rows = market.rows
    asked_mwh, served_mwh = rows.mw * market.hours, served_kw / KW_PER_MW * market.hours
    short_mwh = (rows.size_kw - served_kw) / KW_PER_MW * market.hours
    accepted = _of_contract(market, served_kw > 0)
    refused = ~accepted if trimmed else _of_contract(market, served_kw < rows.size_kw)

    def count(marked: Mask) -> int:
        return len(np.unique(market.contract_of_row[marked]))

    row: Row = {
        "served_mwh": _total(served_mwh),
        "revenue": None if np.isnan(rows.price).any() else _total(served_mwh * rows.price),
        "refused": count(refused),
        "refused_mwh": _total(short_mwh),
        "by_priority": [],
    }
    for priority in np.unique(rows.priority)[::-1]:
        among = rows.priority == priority
        counts = {"contracts": among, "accepted": among & accepted, "refused": among & refused}
        row["by_priority"].append(
            {name: count(marked) for name, marked in counts.items()}
            | {"contracted_mwh": _total(asked_mwh[among]), "served_mwh": _total(served_mwh[among])}
            | {"priority": priority}
        )
    for name in ("lines", "supply") if cause is not None else ():
        stopped = np.array(cause, dtype=object) == name
        row[f"refused_by_{name}"] = count(stopped)
        row[f"refused_mwh_by_{name}"] = _total(short_mwh[stopped])
    return row


def _of_contract(market: Market, marked: Mask) -> Mask:
    """The rows whose contract has a marked row."""
    return np.isin(market.contract_of_row, market.contract_of_row[marked])


def _total(values: Floats) -> float:
    return round(math.fsum(values), 9)

"""The part of the check that is the same under every physics."""

import numpy as np

from gridclear.model.errors import CheckError
from gridclear.model.market import Amounts, Market


def verify_sales(market: Market, served_kw: Amounts, tolerance_kw: float = 0) -> None:
    """Raise `CheckError` if a contract is served outside its size, or a seller oversells."""
    book = market.contracts
    for contract in np.flatnonzero((served_kw < 0) | (served_kw > book.size_kw)):
        raise CheckError(f"contract {book.ids[contract]} is served outside its size")
    excess_kw = market.sales_kw(market.stretch_kw(served_kw)) - market.supply_kw
    for period, seller in np.argwhere(excess_kw > tolerance_kw)[:1].tolist():
        raise CheckError(
            f"bus {book.buses[seller]} sells more than its supply{when(market, period)}"
        )


def when(market: Market, period: int) -> str:
    """A period, for the end of a message."""
    name = market.periods.name(period)
    return f" in {name}" if name else ""

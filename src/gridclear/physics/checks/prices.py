"""Prove an auction's optimum from its prices, so that it is not merely the solver's word.

If the shares fit, no bid above its price is short, none below it is served, and only full limits
have a price, then no feasible shares earn more: that is the duality of linear programs.
"""

import numpy as np

from gridclear.model.clearing import Limit, Prices
from gridclear.model.errors import CheckError
from gridclear.model.market import Market
from gridclear.model.operation import Operation
from gridclear.model.units import KW_PER_MW, Floats, Ints
from gridclear.physics.checks.flows import Inspection, verify_flows
from gridclear.physics.checks.sales import verify_sales

_SOLVER_KW = 0.05  # how far a solver's answer may be from a limit that it meets
_SOLVER = 1e-6  # and its prices from the truth, as a share of the largest bid
_ROUNDING = 1e-4  # the share of the revenue that whole kW may cost, beyond 2 kW of each bid


def verify_prices(
    market: Market, operation: Operation, secure: bool, prices: Prices, awarded_kw: Ints | None
) -> None:
    """Raise `CheckError` unless the prices prove the shares, and the awards are those shares."""
    book, inspection = market.contracts, Inspection(market, operation)
    shares, served_kw = prices.shares, prices.shares * book.size_kw
    verify_sales(market, served_kw, _SOLVER_KW)
    verify_flows(market, operation, secure, market.stretch_kw(served_kw), _SOLVER_KW)

    shadow = np.array(list(prices.shadow.values()))
    loads_mw, room_mw = _rows(inspection, list(prices.shadow))
    if np.any(shadow < 0):
        raise CheckError("a shadow price is negative")
    if np.any(room_mw - loads_mw @ shares > _SOLVER_KW / KW_PER_MW + 1e-7 * room_mw):
        raise CheckError("a limit that is not full has a price")

    bid, owed, mwh = market.worth("revenue"), shadow @ loads_mw, market.energy_kwh / KW_PER_MW
    near = _SOLVER * max(np.abs(bid).max(initial=0), 1)
    can_clear = ~inspection.are_apart(book.seller, book.buyer)
    for wrong, fault in (
        (~(np.abs(prices.per_mwh * mwh - owed) <= near) & (mwh > 0), "is not priced by its loads"),
        ((bid - owed) * (1 - shares) > near, "bids above its price, and is short"),
        ((owed - bid) * shares > near, "bids below its price, and is served"),
    ):
        for contract in np.flatnonzero(wrong & can_clear):
            raise CheckError(f"contract {book.ids[contract]} {fault}")
    for what, total in (("payments", owed @ shares), ("shadow prices", shadow @ room_mw)):
        if abs(total - prices.rent) > near * (len(book) + 1):
            raise CheckError(f"the {what} come to {total:g}, and the rent to {prices.rent:g}")
    if awarded_kw is not None:
        _verify_awards(market, awarded_kw, served_kw, bid)


def _verify_awards(market: Market, awarded_kw: Ints, served_kw: Floats, bid: Floats) -> None:
    per_kw = bid / market.contracts.size_kw
    earned, optimum = per_kw @ awarded_kw, per_kw @ served_kw
    if abs(earned - optimum) > _ROUNDING * abs(optimum) + 2 * np.abs(per_kw).sum() + 1e-9:
        raise CheckError(f"the awards earn {earned:g}, and the proven optimum {optimum:g}")


def _rows(inspection: Inspection, limits: list[Limit]) -> tuple[Floats, Floats]:
    """Limits by contracts: the MW that each takes when served whole. And each limit's room."""
    market, book = inspection.market, inspection.market.contracts
    loads, room_kw = np.zeros((len(limits), len(book))), np.zeros(len(limits))
    period = np.array([limit.period for limit in limits], dtype=int)
    of_grid = np.flatnonzero([limit.seller is None for limit in limits])
    if len(of_grid):
        weights, rating_kw = inspection.named([limits[at] for at in of_grid])
        room_kw[of_grid] = inspection.room(weights, rating_kw)[
            np.arange(len(of_grid)), period[of_grid]
        ]
        for some, factors in inspection.factors(weights, book.seller, book.buyer):
            loads[of_grid, some] = inspection.load(factors, book.option[some])
    for at, limit in enumerate(limits):
        if limit.seller is not None:
            loads[at], room_kw[at] = (
                book.seller == limit.seller,
                market.supply_kw[limit.period, limit.seller],
            )
        flowing = market.flowing(limit.period)
        loads[at] *= np.bincount(market.contract[flowing], market.size_kw[flowing], len(book))
    return loads / KW_PER_MW, room_kw / KW_PER_MW

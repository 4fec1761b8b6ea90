"""Check the limit that each answer of `atc` names, by a fresh power flow."""

from collections.abc import Sequence

import numpy as np

from gridclear.model.clearing import Limit
from gridclear.model.errors import CheckError
from gridclear.model.market import Market
from gridclear.model.operation import Operation
from gridclear.model.units import KW_PER_MW, Ints
from gridclear.physics.checks.flows import Inspection


def verify_transfers(
    market: Market, operation: Operation, which: Ints, limits: Sequence[Limit], available_kw: Ints
) -> None:
    """Raise `CheckError` unless each of some contracts' limits allows it just so many kW."""
    inspection, book, each = Inspection(market, operation), market.contracts, np.arange(len(which))
    weights, rating_kw = inspection.named(limits)
    room_kw = inspection.room(weights, rating_kw)[each, [limit.period for limit in limits]]
    for some, factors in inspection.factors(weights, book.seller[which], book.buyer[which]):
        load = inspection.load(factors[some].diagonal(), False)
        left_kw, slip_kw = room_kw[some] - load * available_kw[some], 1e-3 + 1e-7 * room_kw[some]
        for at in each[some][~((load > 0) & (-slip_kw <= left_kw) & (left_kw <= load + slip_kw))]:
            ends = (book.buses[end[which[at]]] for end in (book.seller, book.buyer))
            raise CheckError(
                f"A fresh power flow does not confirm the limit of "
                f"{available_kw[at] / KW_PER_MW:g} MW from {' to '.join(ends)}."
            )

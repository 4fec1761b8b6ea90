"""Why each contract that is not fully served was refused."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from gridclear.model.clearing import Clearing, Limit
from gridclear.model.market import Market
from gridclear.model.network import Network
from gridclear.model.units import KW_PER_MW, Ints
from gridclear.physics.base import Physics
from gridclear.physics.wording import ElementKind, describe, elements


class Bottleneck(NamedTuple):
    """A line, interface or supply, with the contracts that it stops and their unserved MW."""

    kind: ElementKind
    element: str
    blocked_contracts: int
    blocked_mw: float


@dataclass(frozen=True)
class Reasons:
    """For each row, what more would fit and what stops the rest; 0 and "" if it is served."""

    available_kw: Ints
    limited_by: list[str]
    cause: list[str]  # "lines", "supply", or "" if nothing stops it
    bottlenecks: list[Bottleneck]  # the worst first


def explain(physics: Physics, market: Market, clearing: Clearing) -> Reasons:
    """Take reasons against the final accepted set."""
    served_kw = clearing.served_kw
    unserved_kw = market.largest_kw - served_kw
    refused = np.flatnonzero(unserved_kw)
    available_kw = np.zeros_like(unserved_kw)
    available_kw[refused], found = physics.ledger(market, served_kw).room(refused)
    now = dict(zip(refused.tolist(), found, strict=True))
    fitting = [contract for contract, limit in now.items() if limit is None]
    earlier, then = _at_their_turns(physics, market, clearing, fitting), "at its turn:"
    if clearing.cut_by is not None:
        earlier, then = dict(enumerate(clearing.cut_by)), "cut by"

    in_words = cache(lambda limit: describe(market, limit))
    limited_by, cause = np.full(len(served_kw), "", object), np.full(len(served_kw), "", object)
    stopped: dict[Limit, list[int]] = {}
    for contract, limit in now.items():
        if limit is not None:
            limited_by[contract] = in_words(limit)
        elif (limit := earlier.get(contract)) is not None:
            limited_by[contract] = f"fits now; {then} {in_words(limit)}"
        else:
            limited_by[contract] = "fits now"
            continue
        stopped.setdefault(limit, []).append(contract)
    for limit, blocked in stopped.items():
        cause[blocked] = "lines" if limit.seller is None else "supply"
    return Reasons(
        market.row_kw(served_kw + available_kw) - market.row_kw(served_kw),
        limited_by[market.contract_of_row].tolist(),
        cause[market.contract_of_row].tolist(),
        _rank(market.network, stopped, unserved_kw),
    )


def _at_their_turns(
    physics: Physics, market: Market, clearing: Clearing, fitting: list[int]
) -> dict[int, Limit | None]:
    """Replay a greedy pass, pausing at each refused contract that fits by now."""
    if (order := clearing.order) is None or not fitting:
        return {}
    ledger, limits, resume = physics.ledger(market), {}, 0
    for turn in np.flatnonzero(np.isin(order, fitting)).tolist():
        since = order[resume:turn]
        accepted = since[clearing.served_kw[since] > 0]
        ledger.serve(accepted, clearing.served_kw[accepted])
        limits[int(order[turn])] = ledger.room(order[turn : turn + 1])[1][0]
        resume = turn
    return limits


def _rank(network: Network, stopped: dict[Limit, list[int]], unserved_kw: Ints) -> list[Bottleneck]:
    count: Counter[tuple[ElementKind, str]] = Counter()
    kw = count.copy()
    for limit, blocked in stopped.items():
        named = elements(network, limit)
        count.update(dict.fromkeys(named, len(blocked)))
        kw.update(dict.fromkeys(named, int(unserved_kw[blocked].sum())))
    ranked = sorted(count, key=lambda element: (-count[element], -kw[element]))
    return [Bottleneck(*element, count[element], kw[element] / KW_PER_MW) for element in ranked]

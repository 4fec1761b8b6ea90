"""Why each contract that is not fully served was refused."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from gridclear.model.clearing import Clearing
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import KW_PER_MW, Ints
from gridclear.physics.base import Limit, Physics


class Bottleneck(NamedTuple):
    """A line, or a seller's supply, with the contracts that it stops and their unserved MW."""

    kind: Literal["line", "supply"]
    element: str
    blocked_contracts: int
    blocked_mw: float


@dataclass(frozen=True)
class Reasons:
    """For each contract, what more would fit and what stops the rest; 0 and "" if it is served."""

    available_kw: Ints
    limited_by: list[str]
    bottlenecks: list[Bottleneck]  # the worst first


def explain(physics: Physics, contracts: Contracts, clearing: Clearing) -> Reasons:
    """Take reasons against the final accepted set."""
    unserved_kw = contracts.size_kw - clearing.served_kw
    refused = np.flatnonzero(unserved_kw)
    available_kw = np.zeros_like(unserved_kw)
    available_kw[refused], found = physics.ledger(contracts, clearing.served_kw).room(refused)
    now = dict(zip(refused.tolist(), found, strict=True))
    fitting = [contract for contract, limit in now.items() if limit is None]
    earlier = _at_their_turns(physics, contracts, clearing, fitting)

    describe = cache(lambda limit: _describe(physics.network, limit))
    limited_by = [""] * len(contracts)
    stopped: dict[Limit, list[int]] = {}
    for contract, limit in now.items():
        if limit is not None:
            limited_by[contract] = describe(limit)
        elif (limit := earlier.get(contract)) is not None:
            limited_by[contract] = f"fits now; at its turn: {describe(limit)}"
        else:
            limited_by[contract] = "fits now"
            continue
        stopped.setdefault(limit, []).append(contract)
    return Reasons(available_kw, limited_by, _rank(physics.network, stopped, unserved_kw))


def _at_their_turns(
    physics: Physics, contracts: Contracts, clearing: Clearing, fitting: list[int]
) -> dict[int, Limit | None]:
    """Replay a greedy pass, pausing at each refused contract that fits by now."""
    if (order := clearing.order) is None:
        return {}
    ledger = physics.ledger(contracts, np.zeros_like(contracts.size_kw))
    limits, resume = {}, 0
    for turn in np.flatnonzero(np.isin(order, fitting)).tolist():
        since = order[resume:turn]
        ledger.replay(since[clearing.served_kw[since] > 0])
        limits[int(order[turn])] = ledger.room(order[turn : turn + 1])[1][0]
        resume = turn + 1
    return limits


def describe_line(network: Network, line: int) -> str:
    """A line's name, with its ends."""
    start, end = network.buses[network.from_bus[line]], network.buses[network.to_bus[line]]
    return f"{network.lines[line]} ({start} - {end})"


def _describe(network: Network, limit: Limit) -> str:
    if limit.seller is not None:
        return f"supply of {network.buses[limit.seller]}"
    if not limit.lines:
        return "no line joins the seller's island to the buyer's"
    if len(limit.lines) > 1:
        return "lines " + ", ".join(network.lines[line] for line in limit.lines)
    text = f"line {describe_line(network, limit.lines[0])}"
    if limit.outage is None:
        return text
    return f"{text} after the loss of {describe_line(network, limit.outage)}"


def _rank(network: Network, stopped: dict[Limit, list[int]], unserved_kw: Ints) -> list[Bottleneck]:
    count: Counter[tuple[Literal["line", "supply"], str]] = Counter()
    kw = count.copy()
    for limit, blocked in stopped.items():
        elements: list[tuple[Literal["line", "supply"], str]]
        if limit.seller is None:
            elements = [("line", network.lines[line]) for line in limit.lines]
        else:
            elements = [("supply", network.buses[limit.seller])]
        count.update(dict.fromkeys(elements, len(blocked)))
        kw.update(dict.fromkeys(elements, int(unserved_kw[blocked].sum())))
    ranked = sorted(count, key=lambda element: (-count[element], -kw[element]))
    return [Bottleneck(*element, count[element], kw[element] / KW_PER_MW) for element in ranked]

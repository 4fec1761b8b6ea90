"""What a clearing says of the grid itself: its flows, and how it stood before."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gridclear.model import contracts
from gridclear.model.market import Market
from gridclear.model.units import KW_PER_MW, Floats, Ints, to_mw

Columns = dict[str, Sequence[object] | Floats]


class Overload(NamedTuple):
    """A line or interface at its worst. `outage` is None in the intact grid."""

    kind: str
    element: str
    outage: str | None
    period: str
    flow_mw: float
    rating_mw: float  # less the reserve


class Imbalance(NamedTuple):
    """What a bus gives (+) or takes (-) to balance its island's base injections, at the most."""

    bus: str
    mw: float


@dataclass(frozen=True)
class GridFacts:
    """How the grid stands before any contract is served."""

    not_used: list[str] = field(default_factory=list)
    standing_overloads: list[Overload] = field(default_factory=list)  # the worst first
    contingencies: int = 0  # those that count
    skipped_contingencies: list[str] = field(default_factory=list)  # each would split an island
    imbalances: list[Imbalance] = field(default_factory=list)


def not_used(market: Market, ignored: dict[str, object]) -> list[str]:
    """What the readers left, and each thing in `ignored` that the network has."""
    network = market.network
    ignored = ignored | {"the stored dispatch, without 'base: case'": network.stored.dispatch}
    here = [f"{network.source}: {what}" for what, there in ignored.items() if there]
    return contracts.not_used(network, market.rows, market.held.rows) + here


def flow_columns(market: Market, base_kw: Floats, final_kw: Floats) -> Columns:
    """A row per line and then per interface, at the period in which it carries the most.

    The flows are periods by elements. The columns on outages are left empty.
    """
    network, count = market.network, final_kw.shape[1]
    interfaces, buses = count - len(network.lines), np.array(network.buses, dtype=object)
    at = busiest_period(final_kw), np.arange(count)
    rating_mw = to_mw(np.concatenate([network.capacity_kw, network.interfaces.capacity_kw])[:count])
    base_mw, final_mw = ((kw[at] / KW_PER_MW).round(6) + 0.0 for kw in (base_kw, final_kw))
    return {
        "kind": ["line"] * len(network.lines) + ["interface"] * interfaces,
        "element": (network.lines + network.interfaces.names)[:count],
        "from_bus": [*buses[network.from_bus], *[None] * interfaces],
        "to_bus": [*buses[network.to_bus], *[None] * interfaces],
        "rating_mw": rating_mw,
        "base_mw": base_mw,
        "final_mw": final_mw,
        "loading": share_of_rating(final_mw, rating_mw),
        "period": [market.periods.name(period) or None for period in at[0].tolist()],
        "worst_outage": [None] * count,
        **{key: np.full(count, np.nan) for key in ("outage_mw", "emergency_mw", "outage_loading")},
    }


def busiest_period(flow_kw: Floats) -> Ints:
    """For each element, the first period of those in which it carries the most."""
    size_kw = np.abs(flow_kw)
    return (size_kw >= size_kw.max(axis=0) - 1e-6).argmax(axis=0)


def share_of_rating(flow_mw: Floats, rating_mw: Floats) -> Floats:
    """The share of its rating that each flow takes."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(flow_mw == 0, 0, np.abs(flow_mw) / rating_mw).round(6)

"""DC physics, and N-1: the same, with the limits after each contingency too."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from gridclear.model.clearing import Clearing
from gridclear.model.market import Amounts, Market, no_contracts
from gridclear.model.network import Network
from gridclear.model.operation import Operation
from gridclear.model.units import DC_TOLERANCE_KW, KW_PER_MW, UNLIMITED, Floats, Ints, to_mw
from gridclear.physics.base import Physics
from gridclear.physics.checks.flows import verify_flows
from gridclear.physics.checks.prices import verify_prices
from gridclear.physics.checks.transfers import verify_transfers
from gridclear.physics.dc.contingencies import Contingencies
from gridclear.physics.dc.limit_rows import LimitRows
from gridclear.physics.dc.limits import Limits, Loading
from gridclear.physics.dc.powerflow import PowerFlow
from gridclear.physics.dc.screen import Screen, Trial
from gridclear.physics.dc.slack import Slack
from gridclear.physics.dc.watch import Watch
from gridclear.physics.dispatch import common_dispatch
from gridclear.physics.facts import (
    Columns,
    GridFacts,
    Imbalance,
    Overload,
    busiest_period,
    flow_columns,
    not_used,
    share_of_rating,
)
from gridclear.physics.ledger import Bound
from gridclear.physics.rows import Choice, Constraints


class Dc(Physics):
    is_secure = False

    def __init__(
        self, name: str, network: Network, operation: Operation, progress: Callable[[str], object]
    ) -> None:
        super().__init__(name, network, operation, progress)
        network = self.network
        self.power_flow = PowerFlow(network)
        self._loading = lru_cache(1)(lambda market: Loading(self.power_flow, operation, market))
        self.contingencies = Contingencies(self.power_flow) if self.is_secure else None
        self._screen, width = None, 1
        if self.contingencies:
            emergency_kw = self._usable(network.rating_after_outage_kw)
            self._screen = Screen(self.contingencies, emergency_kw, _scales(network), progress)
            width += self.contingencies.lost.shape[1]
        rating_kw = self._usable(np.append(network.capacity_kw, network.interfaces.capacity_kw))
        rated = np.flatnonzero(np.isfinite(rating_kw))
        self._intact = Limits.intact(rated, rating_kw[rated], width)

    def carries(self, market: Market, stretch_kw: Ints) -> bool:
        balances = self.power_flow.balances(market.injections_kw(stretch_kw))
        return balances and self._watching(market, stretch_kw).holds()

    def serves_demand(self) -> bool:
        """One dispatch is tried, with no base: all plants at a common share of their supply."""
        if (injection_kw := common_dispatch(self.network)) is None:
            return False
        empty = self.market(no_contracts(self.network))
        return not self._overloads(empty, self.power_flow.flows(injection_kw[None]))

    def constraints(self, choice: Choice) -> Constraints:
        return LimitRows(choice, self._watching, self._screen is not None)

    def verify(self, market: Market, clearing: Clearing) -> None:
        verify_flows(market, self.operation, self.is_secure, market.stretch_kw(clearing.served_kw))
        if clearing.prices is not None:
            awards_kw = clearing.served_kw if clearing.status == "optimal" else None
            verify_prices(market, self.operation, self.is_secure, clearing.prices, awards_kw)

    def verify_bounds(self, market: Market, bounds: dict[int, Bound]) -> None:
        if named := {contract: bound for contract, bound in bounds.items() if bound.factor}:
            limits, _, _, available_kw = zip(*named.values(), strict=True)
            verify_transfers(
                market, self.operation, np.array(list(named)), limits, np.array(available_kw)
            )

    def cautions(self, market: Market) -> list[str]:
        held = market.held
        return [
            f"{held.rows.source}: no line joins the seller of {held.rows.ids[row]!r} to its buyer, "
            "so it uses supply and no line. Check the buses of the held contracts."
            for row in held.row[self._loading(market).held_kw == 0][:1]
        ]

    def facts(self, market: Market) -> GridFacts:
        network, listed = self.network, self.contingencies
        ignored: dict[str, object] = {
            f"the contingencies, under {self.name}": network.contingencies,
            f"the emergency ratings, under {self.name}": network.emergency_kw is not None,
        }
        imbalance_kw = self.power_flow.imbalances_kw(market.periods)
        largest_kw = np.take_along_axis(imbalance_kw, np.abs(imbalance_kw).argmax(axis=0)[None], 0)
        return GridFacts(
            not_used(market, {} if self.is_secure else ignored),
            self._overloads(market, self._loading(market).true_flows(0 * market.size_kw)),
            len(listed or ()),
            [] if listed is None else listed.skipped,
            [
                Imbalance(network.buses[bus], round(kw / KW_PER_MW, 3))
                for bus, kw in zip(
                    self.power_flow.balancing_buses, largest_kw[0].tolist(), strict=True
                )
                if abs(kw) >= 1
            ],
        )

    def flows(self, market: Market, served_kw: Ints) -> Columns:
        loading, lines = self._loading(market), np.arange(len(self.network.lines))
        final_kw = loading.true_flows(market.stretch_kw(served_kw))
        columns = flow_columns(market, loading.true_flows(0 * market.size_kw), final_kw)
        if self._screen is None:
            return columns
        outage, _, flow_kw = self._screen.worst_flows(final_kw, lines)
        interfaces = np.full(len(self.network.interfaces), np.nan)
        flow_mw = np.append((flow_kw / KW_PER_MW).round(6), interfaces)
        emergency_mw = np.append(to_mw(self.network.rating_after_outage_kw), interfaces)
        return columns | {
            "worst_outage": [*map(self._outage_name, outage), *[None] * len(interfaces)],
            "outage_mw": flow_mw,
            "emergency_mw": emergency_mw,
            "outage_loading": share_of_rating(flow_mw, emergency_mw),
        }

    def hidden_overloads(self, market: Market, served_kw: Ints) -> list[Overload]:
        if not self.operation.cutoff:
            return []
        before, after = (
            self._overloads(market, self._loading(market).true_flows(kw))
            for kw in (0 * market.size_kw, market.stretch_kw(served_kw))
        )
        stood = {each[:2]: abs(each.flow_mw) - each.rating_mw for each in before}
        return [
            each
            for each in after
            if abs(each.flow_mw) - each.rating_mw > stood.get(each[:2], 0) + 1e-5
        ]

    def _empty_ledger(self, market: Market) -> Slack:
        return Slack(market, self._watching)

    def _watching(self, market: Market, stretch_kw: Amounts) -> Watch:
        return Watch(self._loading(market), self._intact, self._screen, stretch_kw)

    def _usable(self, rating_kw: Ints) -> Floats:
        return np.where(rating_kw < UNLIMITED, rating_kw * (1 - self.operation.reserve), np.inf)

    def _outage_name(self, outage: int) -> str | None:
        listed = self.contingencies
        return listed.names[listed.ids[outage]] if listed and outage >= 0 else None

    def _overloads(self, market: Market, flow_kw: Floats) -> list[Overload]:
        """Each element that these true flows take past its rating, at its worst."""
        intact, network = self._intact, self.network
        period = busiest_period(flow_kw[:, intact.element])
        found = [
            (
                intact.element,
                intact.outage,
                period,
                flow_kw[period, intact.element],
                intact.rating_kw,
            )
        ]
        if (screen := self._screen) is not None:
            both_ways = flow_kw[:, : len(network.lines), None] * np.array([1.0, -1.0])
            suspects = screen.suspects(
                both_ways, screen.rating_kw, screen.no_marks(), Trial(), True
            )
            lines = np.zeros(0, np.int64) if suspects is None else np.unique(suspects.element)
            found.append((lines, *screen.worst_flows(flow_kw, lines), screen.rating_kw[lines]))
        element, outage, period, kw, rating_kw = map(np.concatenate, zip(*found, strict=True))
        excess_kw = np.abs(kw) - rating_kw
        over = np.flatnonzero(excess_kw > DC_TOLERANCE_KW)
        names, worst = network.lines + network.interfaces.names, dict[int, Overload]()
        for at in over[np.argsort(-excess_kw[over].round(4), kind="stable")]:
            kind = "line" if element[at] < len(network.lines) else "interface"
            overload = Overload(
                kind,
                names[element[at]],
                self._outage_name(outage[at]),
                market.periods.name(period[at]),
                round(float(kw[at]) / KW_PER_MW, 6),
                round(float(rating_kw[at]) / KW_PER_MW, 6),
            )
            worst.setdefault(element[at], overload)
        return list(worst.values())


class SecureDc(Dc):
    is_secure = True


def _scales(network: Network) -> Floats:
    """About the most that each line carries. Any guess is safe; a good one makes scans short.

    An unlimited line is taken to be as strong as the strongest that it meets.
    """
    rated = network.capacity_kw < UNLIMITED
    rating_kw, at_bus_kw = network.capacity_kw * rated, np.zeros(len(network.buses))
    for end in (network.from_bus, network.to_bus):
        np.maximum.at(at_bus_kw, end, rating_kw)
    nearby_kw = np.maximum(at_bus_kw[network.from_bus], at_bus_kw[network.to_bus])
    scale_kw = np.where(rated, rating_kw, nearby_kw)
    return np.where(scale_kw > 0, scale_kw, np.median(rating_kw[rating_kw > 0].tolist() or [1]))

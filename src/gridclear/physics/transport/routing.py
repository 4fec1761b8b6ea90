"""Transport physics: the injections fit if some flow within the capacities carries them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from gridclear.model.clearing import Clearing, Limit
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError
from gridclear.model.market import Market
from gridclear.model.network import Network
from gridclear.model.operation import Operation
from gridclear.model.units import UNLIMITED, Floats, Ints
from gridclear.physics.base import Physics
from gridclear.physics.checks.routes import verify_routes
from gridclear.physics.facts import Columns, GridFacts, flow_columns, not_used
from gridclear.physics.ledger import Bound, Capability, Ledger
from gridclear.physics.registry import require_factors
from gridclear.physics.rows import Choice, Constraints
from gridclear.physics.transport import residual
from gridclear.physics.transport.corridors import Corridors
from gridclear.physics.transport.flow_rows import FlowRows
from gridclear.physics.transport.forest import graph_of


class Transport(Physics):
    folds = True

    def __init__(
        self, name: str, network: Network, operation: Operation, progress: Callable[[str], object]
    ) -> None:
        super().__init__(name, network, operation, progress)
        rated_kw = self.network.capacity_kw
        usable_kw = (rated_kw * (1 - operation.reserve) + 1e-6).astype(np.int64)
        self._usable = replace(
            self.network, capacity_kw=np.where(rated_kw < UNLIMITED, usable_kw, UNLIMITED)
        )
        self.corridors = Corridors(self._usable)
        self.graph = graph_of(self.corridors)

    def market(self, contracts: Contracts) -> Market:
        market = super().market(contracts)
        for book in (market.rows, market.held.rows):
            if (party := np.maximum(book.seller, book.buyer).max(initial=0)) >= len(
                self.graph.root
            ):
                require_factors(self.name, f"{book.source}: the hub {book.buses[party]!r}")
        if len(market.held.rows) and not self.carries(market, 0 * market.size_kw):
            raise InputError(
                f"{market.held.rows.source}: the held contracts alone do not fit the lines under "
                f"{self.name} physics. Lower the reserve, hold less, or use dc, "
                "which lists overloads."
            )
        return market

    def residuals(self, market: Market, stretch_kw: Ints) -> tuple[Ints, bool]:
        """Periods by arcs: what is left once these and the held contracts flow, and if they fit."""
        injection_kw = market.injections_kw(stretch_kw)
        if len(market.held.rows):
            injection_kw += market.held.injections_kw(market.held.size_kw)
        residuals = np.tile(self.graph.capacity, (len(injection_kw), 1))
        state = residual.empty_state(self.graph)
        return residuals, residual.route(self.graph, state, residuals, injection_kw)

    def carries(self, market: Market, stretch_kw: Ints) -> bool:
        return self.residuals(market, stretch_kw)[1]

    def serves_demand(self) -> bool:
        from gridclear.physics.dispatch import max_flow_kw

        return bool(max_flow_kw(self._usable) == self.network.demand_kw.sum())

    def constraints(self, choice: Choice) -> Constraints:
        return FlowRows(choice, self._usable)

    def verify(self, market: Market, clearing: Clearing) -> None:
        stretch_kw, arcs = market.stretch_kw(clearing.served_kw), self.corridors
        routing = arcs.tail[::2], arcs.head[::2], self._corridor_flows(market, stretch_kw)
        verify_routes(market, self.operation.reserve, stretch_kw, routing)

    def cautions(self, market: Market) -> list[str]:
        held_by = {
            (
                self.network.source,
                "base injections",
                "the grid starts empty",
            ): self.network.injections,
            (
                market.rows.source,
                "options",
                "they give relief as obligations do",
            ): market.rows.option.any(),
        }
        return [
            f"{source}: its {what} do not count under {self.name} physics, so {effect}. Use dc."
            for (source, what, effect), there in held_by.items()
            if there
        ]

    def facts(self, market: Market) -> GridFacts:
        network = self.network
        has = {
            "the base injections": network.injections,
            "the phase shifts": network.shift_degrees.any(),
            "the interfaces": network.interfaces,
            "the contingencies": network.contingencies,
            "the emergency ratings": network.emergency_kw is not None,
        }
        ignored: dict[str, object] = {f"{what}, under {self.name}": has[what] for what in has}
        options = [f"{market.rows.source}: options, under {self.name}"] * bool(
            market.rows.option.any()
        )
        return GridFacts([*not_used(market, ignored), *options])

    def flows(self, market: Market, served_kw: Ints) -> Columns:
        """One routing of the many that would do. Parallel lines share by capacity."""
        lines, corridor = self.corridors.of_lines()
        network, weight = self.network, self._usable.capacity_kw[lines].astype(float)
        share = weight / np.bincount(corridor, weight)[corridor].clip(min=1)
        share *= np.sign(network.to_bus - network.from_bus)[lines]

        def on_lines(stretch_kw: Ints) -> Floats:
            flow_kw = np.zeros((len(market.periods), len(network.lines)))
            flow_kw[:, lines] = self._corridor_flows(market, stretch_kw)[:, corridor] * share
            return flow_kw

        stretch_kw = market.stretch_kw(served_kw)
        return flow_columns(market, on_lines(0 * stretch_kw), on_lines(stretch_kw))

    def _corridor_flows(self, market: Market, stretch_kw: Ints) -> Ints:
        return (self.graph.capacity - self.residuals(market, stretch_kw)[0])[:, ::2]

    def _empty_ledger(self, market: Market) -> Ledger:
        return _Residuals(self, market)


class _Residuals(Ledger):
    """The residual network of each period."""

    def __init__(self, physics: Transport, market: Market) -> None:
        super().__init__(market)
        self._graph, self._state = physics.graph, residual.empty_state(physics.graph)
        self._residuals = physics.residuals(market, self.stretch_kw)[0]
        self._network = self._graph, self._state, self._residuals

        @cache  # many contracts meet the same cut
        def limit(cut: bytes, period: int) -> Limit:
            corridors = (np.frombuffer(cut, np.int64) >> 1).tolist()
            lines = (line for each in corridors for line in physics.corridors.lines[each])
            return Limit(lines=tuple(sorted(lines)), period=period)

        self._limit = limit

    def admit(self, candidates: Ints, step_kw: int | None = None) -> None:
        if step_kw is not None or len(self._residuals) > 1:
            return super().admit(candidates, step_kw)
        candidates = np.array(candidates, dtype=np.int64)  # one array type, so one compilation
        return residual.admit(*self._network, self._book, candidates)

    def serve(self, which: Ints, served_kw: Ints) -> None:
        if np.array_equal(served_kw - self.served_kw[which], self.market.largest_kw[which]):
            return self.admit(which)  # quicker, and each is known to fit
        return super().serve(which, served_kw)

    def capabilities(self, top: int) -> Iterator[Capability]:
        book = self.market.contracts
        for seller, buyer, size in zip(book.seller, book.buyer, book.size_kw, strict=True):
            bounds: list[Bound | None] = []
            for period, arcs_kw in enumerate(self._residuals):
                state = self._state._replace(residual=arcs_kw)
                kw, cut = residual.room(self._graph, state, seller, buyer, size)
                limit = self._limit(cut.tobytes(), period)
                bounds.append(Bound(limit, None, kw, kw) if kw < size else None)
            found = sorted(filter(None, bounds), key=lambda bound: bound.available_kw)
            yield Capability(bounds, found[:1])

    def _most(
        self, contract: int, transfer: Any, most: int, least: int
    ) -> tuple[int, Limit | None]:
        if most == self.served_kw[contract]:
            return most, None
        fitting, period, cut = residual.most(*self._network, self._book, contract, most, least)
        return fitting, self._limit(cut.tobytes(), period) if fitting < most else None

    def _add(self, contract: int, transfer: Any, more_kw: Ints) -> None:
        residual.add(*self._network, self._book, contract, more_kw)

    def _add_all(self, more_kw: Ints) -> None:
        if not residual.route(*self._network, self.market.injections_kw(more_kw)):
            raise ValueError("a ledger must hold a feasible set")

"""The pooled program under DC: a dense row of loads for each limit, once an answer violates it.

A small grid whose loads are all linear opens with flows and angles instead. They are sparse and
hold every line from the start, which suits a search for whole contracts.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from gridclear.model.clearing import Limit
from gridclear.model.market import Amounts, Market
from gridclear.model.units import KW_PER_MW, Floats, Ints
from gridclear.physics.dc.watch import Place, Watch
from gridclear.physics.rows import Choice, Constraints, Rows, balance_rows, matrix_of, supply_rows

_MOST_BUSES_FOR_ANGLES = 500
_ROWS_A_ROUND = 50  # for each period, up to:
_MOST_ROWS_A_ROUND = 1000


class LimitRows(Constraints):
    def __init__(
        self, choice: Choice, watching: Callable[[Market, Amounts], Watch], has_outages: bool
    ) -> None:
        super().__init__(choice)
        market, book = choice.market, choice.market.contracts
        self._watching = watching
        self._margins_kw: dict[Limit, float] = {}  # of each limit that has a row
        self._fixed_kw = market.stretch_kw(choice.fixed_kw)
        watch = watching(market, 0 * self._fixed_kw)
        self._loading, network = watch.loading, market.network
        between_buses = np.maximum(book.seller, book.buyer).max(initial=0) < len(network.buses)
        is_plain = self._loading.is_linear and between_buses and len(market.periods) == 1
        # Contracts between islands have no factors. They clear only where they plainly cancel.
        if choice.priced or not is_plain:
            self.allowed = self._loading.connected[choice.free]
        self._has_angles = (
            is_plain and not choice.priced and len(network.buses) <= _MOST_BUSES_FOR_ANGLES
        )
        self.is_complete = self._has_angles and not (has_outages or network.interfaces)
        if self._has_angles:
            self._open_with_angles(watch)
            return
        self.opening.append(supply_rows(choice))
        if (self.allowed & ~self._loading.connected[choice.free]).any():
            self.opening.append(
                self._balance(self._loading.power_flow.island, np.zeros(0, np.int64))
            )

    def violated(self, served_kw: Amounts) -> Rows | None:
        if self.is_complete:
            return None
        watch, overloads = self._overloaded(served_kw)
        new = [place for _, place in overloads if watch.limit(place) not in self._margins_kw]
        self._margins_kw |= dict.fromkeys(map(watch.limit, new), 0.0)
        return self._rows(watch, new)

    def tightened(self, served_kw: Ints) -> Rows | None:
        watch, overloads = self._overloaded(served_kw)
        for excess_kw, place in overloads:
            limit = watch.limit(place)
            self._margins_kw[limit] = 2 * self._margins_kw.get(limit, 0) + max(excess_kw, 0.25)
        return self._rows(watch, [place for _, place in overloads])

    def _overloaded(self, served_kw: Amounts) -> tuple[Watch, list[tuple[float, Place]]]:
        market = self.choice.market
        watch = self._watching(market, market.stretch_kw(served_kw))
        most = min(_ROWS_A_ROUND * len(market.periods), _MOST_ROWS_A_ROUND)
        return watch, watch.overloads(most)

    def _rows(self, watch: Watch, places: list[Place]) -> Rows | None:
        if not places:
            return None
        choice, (period, limit, side) = self.choice, np.array(places).T
        distinct, which = np.unique(limit, return_inverse=True)
        limits = watch.limits.take(distinct)
        room_kw = self._loading.room(limits) - self._loading.used(self._fixed_kw, limits)
        named = list(map(watch.limit, places))
        upper_mw = (
            room_kw[period, which, side] - [self._margins_kw[each] for each in named]
        ) / KW_PER_MW
        # Solvers trip on a factor of 1 + 1e-16, and on rounding where it should be 0.
        loads = watch.loads(places)[:, choice.free].round(13) * self.allowed
        loads[np.abs(loads) < 1e-11] = 0
        for each in np.unique(period).tolist():
            unit_mw, (columns, flowing_mw) = np.zeros(len(choice.free)), choice.flowing(each)
            unit_mw[columns] = flowing_mw
            loads[period == each] *= unit_mw
        lower_mw = np.full(len(places), -np.inf)
        return Rows(sparse.csr_array(loads), lower_mw, upper_mw, named)

    def _balance(self, node: Ints, flows: Ints) -> Rows:
        market, network = self.choice.market, self.choice.market.network
        ends = network.from_bus[: len(flows)], network.to_bus[: len(flows)]
        return balance_rows(
            self.choice, 0, node, ends, flows, market.injections_kw(self._fixed_kw)[0]
        )

    def _open_with_angles(self, watch: Watch) -> None:
        network = self.choice.market.network
        lines, buses = len(network.lines), len(network.buses)
        room_mw: Floats = np.full((lines + len(network.interfaces), 2), np.inf)
        room_mw[watch.limits.element] = watch.slack_kw[0] / KW_PER_MW
        flows = self._add_variables(-room_mw[:lines, 1], room_mw[:lines, 0])
        reach = np.full(buses, np.inf)
        reach[self._loading.power_flow.references] = 0
        angles = self._add_variables(-reach, reach)
        susceptance = (np.median(np.abs(network.reactance)) if lines else 1) / network.reactance
        columns = np.column_stack([flows, angles[network.from_bus], angles[network.to_bus]])
        values = np.column_stack([np.ones(lines), -susceptance, susceptance])
        ohm = matrix_of(np.arange(lines).repeat(3), columns.ravel(), values.ravel(), lines)
        self.opening += [
            self._balance(np.arange(buses), flows),
            supply_rows(self.choice),
            Rows(ohm, np.zeros(lines), np.zeros(lines)),
        ]

"""The rule for every limit, written out in dense matrices, hour by hour.

Each contingency is factorised afresh. Nothing here shares code with the package.
"""

from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.operated import HOUR
from tests.references import TOLERANCE_KW, dense_shift_factors, incidence, islands

ENDLESS_KW = 1e13


class Dense:
    """`loads` is periods by limits by rows, and `room_kw` periods by limits. Supplies come last."""

    def __init__(self, network, book, settings):
        self.network, self.book, self.settings = network, book, settings
        held = settings.get("held")
        self.periods = periods_of(book.times, held and held.times, network.injections.times)
        self.parts = np.array([np.isin(range(len(network.buses)), p) for p in islands(network)])
        self.spread = np.vstack([np.eye(len(network.buses)), _weights(network.hubs, network.buses)])
        self.spread /= self.spread.sum(axis=1, keepdims=True)
        self.factors, self.names, base_kw, rating_kw = (
            self._cuts() if settings["physics"] == "transport" else self._limits()
        )
        supply_kw = np.append(network.supply_kw, [ENDLESS_KW] * len(network.hubs))
        supply_kw = supply_kw.clip(settings.get("unlimited_supply", 0) * ENDLESS_KW, ENDLESS_KW)
        self.room_kw = np.hstack([rating_kw - base_kw, np.tile(supply_kw, (len(base_kw), 1))])
        if held:
            self.room_kw -= self.loads_of(held) @ held.size_kw
        self.held_fits = bool(np.all(self.room_kw[:, : len(rating_kw)] >= 0))
        self.room_kw = self.room_kw.clip(min=0)
        self.loads = self.loads_of(book)
        ids = list(dict.fromkeys(book.ids))
        self.rows_of = np.array([[name == each for name in book.ids] for each in ids])
        self.largest_kw = (self.rows_of * book.size_kw).max(axis=1)
        self.first_row = self.rows_of.argmax(axis=1)
        self.joined = self.joins(book.seller, book.buyer)[self.first_row]

    def joins(self, seller, buyer):
        return np.abs((self.spread[seller] - self.spread[buyer]) @ self.parts.T).sum(axis=-1) < 1e-9

    def load(self, seller, buyer, option):
        factor = self.factors @ (self.spread[seller] - self.spread[buyer]).T
        credit = self.settings.get("counterflow", 1)
        if self.settings["physics"] != "transport":
            factor = factor * self.joins(seller, buyer)
            credit = np.where(option, 0, credit)
        counted = np.abs(factor) >= max(self.settings.get("cutoff", 0), 1e-11)
        return np.where(factor > 0, factor, credit * factor) * counted

    def loads_of(self, book):
        sells = np.eye(len(self.spread))[:, book.seller]
        loads = np.vstack([self.load(book.seller, book.buyer, book.option), sells])
        return loads * flowing(book.times, len(book), self.periods)[:, None]

    def fits(self, row_kw):
        return bool(np.all(self.loads @ row_kw <= self.room_kw + TOLERANCE_KW + 1e-6))

    def hours(self):
        own = periods_of(self.book.times)
        labels, dated = len({label for label, _ in own}), own[0][1] is not None
        return flowing(self.book.times, len(self.book), own).sum(axis=0) / (labels if dated else 1)

    def worth(self, objective):
        if objective == "contracts":
            return np.ones(len(self.rows_of))
        price = self.book.price if objective == "revenue" else 1
        return self.rows_of @ (self.book.mw * self.hours() * price)

    def greedy(self, order, step_kw=None):
        row_kw = np.zeros(len(self.book), np.int64)
        for contract in np.array(order)[self.joined[order]]:
            whole_kw, largest = (
                self.rows_of[contract] * self.book.size_kw,
                self.largest_kw[contract],
            )
            load, spare = self.loads @ whole_kw, self.room_kw - self.loads @ row_kw + TOLERANCE_KW
            kw = int(np.min(spare[load > 0] / load[load > 0], initial=1) * largest)
            least = self.book.min_kw[self.rows_of[contract]].max() if step_kw else largest
            if (kw := kw - kw % (step_kw or 1)) >= min(least, largest):
                row_kw += whole_kw * kw // largest
        return row_kw

    def optimum(self, objective, whole):
        """The program with every row, in which nothing clears between islands."""
        rows = (self.loads * self.book.mw @ self.rows_of.T).reshape(self.room_kw.size, -1)
        binding = rows.clip(min=0).sum(axis=1) > self.room_kw.ravel() / 1000
        limits = LinearConstraint(rows[binding], ub=self.room_kw.ravel()[binding] / 1000 + 1e-9)
        bounds, exactly = Bounds(0, 1.0 * self.joined), {"mip_rel_gap": 0, "presolve": False}
        costs = -self.worth(objective)
        return -milp(
            costs, integrality=whole, bounds=bounds, constraints=limits, options=exactly
        ).fun

    def transfer_mw(self, seller, buyer):
        """Periods by limits: the MW that each would allow."""
        load, room_kw = self.load(seller, buyer, False), self.room_kw[:, : len(self.factors)]
        most_mw = np.where(load > 1e-9, room_kw / load.clip(min=1e-9) / 1000, np.inf)
        return np.where(room_kw < ENDLESS_KW / 10, most_mw, np.inf) * self.joins(seller, buyer)

    def _usable(self, rating_kw):
        return rating_kw.clip(max=ENDLESS_KW) * (1 - self.settings.get("reserve", 0))

    def _cuts(self):
        sides = np.array(list(product((0, 1), repeat=len(self.network.buses))))
        usable_kw = np.floor(self._usable(self.network.capacity_kw) + 1e-6)
        rating_kw = np.abs(sides @ incidence(self.network).T) @ usable_kw
        return sides, None, np.zeros((len(self.periods), len(sides))), rating_kw

    def _limits(self):
        network, lines, listed = self.network, self.network.lines, self.network.contingencies
        outages = {None: []}
        if self.settings["physics"] == "dc-n-1":
            lost = _weights(listed, lines) if listed else np.eye(len(lines))
            for name, row in zip(listed.names if listed else lines, lost, strict=True):
                if len(islands(network, np.flatnonzero(row))) == len(self.parts):
                    outages[name] = np.flatnonzero(row)
        factors, names, base_kw, rating_kw = [], [], [], []
        for name, lost in outages.items():
            shift = dense_shift_factors(network, lost)
            driven_kw = -1e5 * np.radians(network.shift_degrees) / network.reactance
            driven_kw[lost] = 0
            flow_kw = (self._injections_kw() - driven_kw @ incidence(network)) @ shift.T + driven_kw
            elements, own = np.eye(len(lines)), lines
            own_kw = network.capacity_kw if name is None else network.rating_after_outage_kw
            if name is None:
                elements = np.vstack([elements, _weights(network.interfaces, lines)])
                own += network.interfaces.names
                own_kw = np.append(own_kw, network.interfaces.capacity_kw)
            for sign in (1, -1):
                factors.append(sign * elements @ shift)
                base_kw.append(sign * flow_kw @ elements.T)
                rating_kw.append(self._usable(own_kw))
                names += [(element, name) for element in own]
        return np.vstack(factors), names, np.hstack(base_kw), np.concatenate(rating_kw)

    def _injections_kw(self):
        network, given = self.network, self.network.injections
        at_bus = np.eye(len(network.buses))
        injection_kw = flowing(given.times, len(given), self.periods) * given.kw @ at_bus[given.bus]
        supply_kw = network.supply_kw * (not self.settings.get("unlimited_supply"))
        for part in self.parts:
            marked = np.flatnonzero(part & network.reference)
            taker = marked[0] if marked.size else np.where(part, supply_kw, -1).argmax()
            injection_kw[:, taker] -= injection_kw @ part
        return injection_kw


def periods_of(*tables):
    """Each label in each hour."""
    tables = [times for times in tables if times is not None]
    labels = {label for times in tables for label in times.label if label}
    moments = [at for times in tables for at in (*times.start, *times.end) if not np.isnat(at)]
    hours = np.arange(min(moments), max(moments), HOUR) if moments else [None]
    return list(product(sorted(labels) or [""], hours))


def flowing(times, rows, periods):
    """Periods by rows."""
    if times is None:
        return np.ones((len(periods), rows))
    own = list(zip(times.label, times.start, times.end, strict=True))
    return np.array(
        [
            [name in ("", label) and (np.isnat(a) or a <= hour < b) for name, a, b in own]
            for label, hour in periods
        ]
    )


def _weights(groups, members):
    weights = np.zeros((len(groups), len(members)))
    np.add.at(weights, (groups.group, groups.member), groups.weight)
    return weights

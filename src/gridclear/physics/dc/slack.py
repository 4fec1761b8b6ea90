"""The ledger under DC physics."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import numpy as np

from gridclear.model.clearing import Limit
from gridclear.model.market import Amounts, Market
from gridclear.model.units import Floats, Ints
from gridclear.physics.dc.limits import AT_CUTOFF
from gridclear.physics.dc.powerflow import blocks
from gridclear.physics.dc.watch import Place, Watch
from gridclear.physics.ledger import Bound, Capability, Ledger

_LEAST_FACTOR = 1e-9  # a smaller one is rounding, and limits no transfer


class Slack(Ledger):
    """A contract's transfer is its shift factors, or None between islands.

    It can also hold a set that overloads, and find the overloads, for a rule that curtails.
    """

    def __init__(self, market: Market, watching: Callable[[Market, Amounts], Watch]) -> None:
        super().__init__(market)
        self.watch = watching(market, self.stretch_kw)
        self.connected = self.watch.loading.connected

    def capabilities(self, top: int) -> Iterator[Capability]:
        sizes, periods = self.market.largest_kw, len(self.market.periods)
        for contract, shift in self._transfers(np.arange(len(sizes))):
            if shift is None:
                apart = [Bound(Limit(period=period), None, 0, 0) for period in range(periods)]
                yield Capability(list(apart), apart[:1])
            else:
                yield self._capability(shift, int(sizes[contract]), top)

    def _capability(self, shift: Floats, most: int, top: int) -> Capability:
        watch = self.watch
        for turn in count():
            factors = watch.limits.of(shift)
            least = max(watch.loading.cutoff - AT_CUTOFF, _LEAST_FACTOR)
            loaded = np.flatnonzero(np.abs(factors) >= least)
            side, size = (factors[loaded] < 0).astype(np.int64), np.abs(factors[loaded])
            room_kw = watch.slack_kw[:, loaded, side].clip(min=0)
            fitting = room_kw / size
            by_limit, element = fitting.min(axis=0), watch.limits.element[loaded]
            by_element = np.full(len(shift), float(most))
            np.minimum.at(by_element, element, by_limit)
            bar = np.partition(np.append(by_element, [most] * top), top - 1)[top - 1]
            by_period = fitting.min(axis=1, initial=most)
            by_line = np.minimum(by_element, bar)
            if not watch.look(turn, shift, by_period + 1, by_line + 1):
                break

        def ranked(among: Ints, kw: Floats) -> list[int]:
            """Equals are told apart by the larger factor, then as the network lists them."""
            keys = watch.limits.outage[loaded[among]], element[among], -size[among].round(9)
            return among[np.lexsort((*keys, kw[among].round(4)))].tolist()

        def bound(period: int, at: int) -> Bound:
            limit = self.watch.limit(Place(period, int(loaded[at]), int(side[at])))
            kw = int(fitting[period, at] + 1e-4)
            return Bound(limit, float(size[at]), float(room_kw[period, at]), kw)

        tightest: dict[int, Bound] = {}
        near = (by_limit <= by_line[element] + 1e-4) & (by_limit < most)
        for at in ranked(np.flatnonzero(near), by_limit):
            if len(tightest) < top and element[at] not in tightest:
                tightest[element[at]] = bound(int(fitting[:, at].round(4).argmin()), at)
        each = [
            bound(period, ranked(np.flatnonzero(kw <= least + 1e-4), kw)[0])
            if least < most
            else None
            for period, (kw, least) in enumerate(zip(fitting, by_period, strict=True))
        ]
        return Capability(each, list(tightest.values()))

    def _transfers(self, which: Ints) -> Iterator[tuple[int, Any]]:
        book, power_flow = self.market.contracts, self.watch.loading.power_flow
        for some in blocks(len(which)):
            shifts = power_flow.shift_factors(book.seller[which[some]], book.buyer[which[some]])
            for contract, shift in zip(which[some].tolist(), shifts, strict=True):
                yield contract, shift if self.connected[contract] else None

    def _most(
        self, contract: int, transfer: Any, most: int, least: int
    ) -> tuple[int, Limit | None]:
        served = int(self.served_kw[contract])
        if transfer is None:
            return served, Limit() if most > served else None
        if most == served:
            return most, None
        fitting, place = self.watch.most(
            transfer, self._stretches(contract), most, max(least, served + 1)
        )
        return max(fitting, served), place and self.watch.limit(place)

    def _add(self, contract: int, transfer: Any, more_kw: Ints) -> None:
        market, own = self.market, self._stretches(contract)
        self.watch.add(contract, transfer, market.first[own], market.last[own], more_kw)

    def _add_all(self, more_kw: Ints) -> None:
        self.watch.add_all(more_kw)

"""The ledger under DC physics."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import numpy as np

from gridclear.model.clearing import Limit
from gridclear.model.market import Amounts, Market
from gridclear.model.units import Floats, Ints
from gridclear.physics.compiling import compiled
from gridclear.physics.dc.limits import AT_CUTOFF
from gridclear.physics.dc.powerflow import blocks
from gridclear.physics.dc.watch import Place, Watch
from gridclear.physics.ledger import Bound, Capability, Ledger

_LEAST_FACTOR = 1e-9  # a smaller one is rounding, and limits no transfer
_TIE_KW = 1e-4
_KW, _FACTOR, _ROOM, _ELEMENT, _OUTAGE, _PERIOD, _LIMIT = range(7)  # of a row of `_ranked`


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
        watch, periods = self.watch, len(self.market.periods)
        least, top = max(watch.loading.cutoff - AT_CUTOFF, _LEAST_FACTOR), min(top, len(shift))
        for turn in count():
            limits = watch.limits.terms, watch.limits.outage, watch.factors(shift)
            ranked, by_line = _ranked(watch.slack_kw, *limits, least, most, top, len(shift))
            if not watch.look(turn, shift, ranked[:periods, _KW] + 1, by_line):
                break

        def bound(kw: float, factor: float, room_kw: float, *place: float) -> Bound:
            limit = watch.limit(Place(int(place[-2]), int(place[-1]), int(factor < 0)))
            return Bound(limit, abs(factor), room_kw, int(kw + _TIE_KW))

        bounds = [bound(*row) if row[_KW] < most else None for row in ranked.tolist()]
        return Capability(bounds[:periods], list(filter(None, bounds[periods:])))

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
        least = max(least, served + 1)
        fitting, place = self.watch.most(self._book, contract, transfer, most, least)
        return max(fitting, served), place and self.watch.limit(place)

    def _add(self, contract: int, transfer: Any, more_kw: Ints) -> None:
        self.watch.add(self._book, contract, transfer, more_kw)

    def _add_all(self, more_kw: Ints) -> None:
        self.watch.add_all(more_kw)


@compiled
def _ranked(
    slack: Floats, terms: Ints, outage: Ints, factors: Floats,
    least: float, most: int, top: int, elements: int,
) -> tuple[Floats, Floats]:  # fmt: skip
    """A row for the tightest place of each period, and then of each of the `top` elements.

    Also, for each element, a transfer that any limit which would change those rows must stop.
    """
    periods = len(slack)
    best, own = np.zeros((periods + top, 7)), np.zeros(7)
    best[:, _KW], best[:, _ELEMENT] = most, -1
    for period in range(periods):
        bar = float(most)
        for at, factor in enumerate(factors):
            size, room = abs(factor), max(slack[period, at, int(factor < 0)], 0.0)
            if size < least or room >= size * bar:
                continue
            own[_KW], own[_FACTOR], own[_ROOM] = room / size, factor, room
            own[_ELEMENT], own[_OUTAGE] = terms[at, 0], outage[at]
            own[_PERIOD], own[_LIMIT] = period, at
            _place(best, period, period + 1, own)
            _place(best, periods, len(best), own)
            bar = min(max(best[period, _KW], best[-1, _KW]) + _TIE_KW, most)
    by_element = np.full(elements, best[-1, _KW] + 1)
    for row in range(periods, len(best)):
        if best[row, _ELEMENT] >= 0:
            by_element[int(best[row, _ELEMENT])] = best[row, _KW] + 1
    return best, by_element


@compiled
def _place(best: Floats, start: int, stop: int, own: Floats) -> None:
    """Sort a row in among those from `start` to `stop`, in place of its element's or the last."""
    at = start
    while at < stop - 1 and best[at, _ELEMENT] != own[_ELEMENT]:
        at += 1
    if not _is_tighter(own, best[at]):
        return
    while at > start and _is_tighter(own, best[at - 1]):
        for column in range(len(own)):
            best[at, column] = best[at - 1, column]
        at -= 1
    for column in range(len(own)):
        best[at, column] = own[column]


@compiled
def _is_tighter(one: Floats, other: Floats) -> bool:
    """Equals are told apart by the larger factor, and then as the network lists them."""
    if abs(one[_KW] - other[_KW]) > _TIE_KW:
        return one[_KW] < other[_KW]
    if abs(abs(one[_FACTOR]) - abs(other[_FACTOR])) > _LEAST_FACTOR:
        return abs(one[_FACTOR]) > abs(other[_FACTOR])
    return (one[_ELEMENT], one[_OUTAGE]) < (other[_ELEMENT], other[_OUTAGE])

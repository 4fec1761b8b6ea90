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
        watch, least = self.watch, max(self.watch.loading.cutoff - AT_CUTOFF, _LEAST_FACTOR)
        for turn in count():
            by_period, by_line, places = _ranked(
                watch.slack_kw, *watch.limits[:3], shift, least, most, top
            )
            if not watch.look(turn, shift, by_period + 1, by_line + 1):
                break
        bounds = [
            Bound(
                watch.limit(Place(int(period), int(at), int(d < 0))),
                abs(d),
                room_kw,
                int(kw + _TIE_KW),
            )
            if kw < most
            else None
            for kw, period, at, d, room_kw in places.tolist()
        ]
        return Capability(bounds[: len(by_period)], list(filter(None, bounds[len(by_period) :])))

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
    slack: Floats, terms: Ints, weights: Floats, outage: Ints,
    shift: Floats, least: float, most: int, top: int,
) -> tuple[Floats, Floats, Floats]:  # fmt: skip
    """What each period allows, what a limit must be below to matter to its element, and places.

    The places are the tightest of each period, and then of the `top` tightest elements. Each is a
    row of the kW that it allows, its period, its limit, its factor and its room.
    """
    periods, elements = len(slack), len(shift)
    best = np.zeros((periods + elements, 5))
    best[:, 0] = most
    for period in range(periods):
        for at in range(len(terms)):
            factor = 0.0
            for term in range(terms.shape[1]):
                factor += weights[at, term] * shift[terms[at, term]]
            size, room = abs(factor), max(slack[period, at, int(factor < 0)], 0.0)
            if size < least or room >= size * most:
                continue
            for row in (period, periods + terms[at, 0]):
                kw, rival = room / size, int(best[row, 2])
                if kw > best[row, 0] + _TIE_KW:
                    continue
                if best[row, 0] < most and kw >= best[row, 0] - _TIE_KW:
                    # Equals are told apart by the larger factor, then as the network lists them.
                    lead = size - abs(best[row, 3])
                    earlier = (terms[at, 0], outage[at]) < (terms[rival, 0], outage[rival])
                    if lead < -_LEAST_FACTOR or (lead <= _LEAST_FACTOR and not earlier):
                        continue
                best[row, 0], best[row, 1], best[row, 2] = kw, period, at
                best[row, 3], best[row, 4] = factor, room
    left, by_line = best[periods:, 0].copy(), best[periods:, 0].copy()
    rows = np.arange(periods + min(top, elements))
    for rank in range(periods, len(rows)):
        first = 0
        for element in range(elements):
            lead = left[first] - left[element]
            if lead > _TIE_KW or (
                lead >= -_TIE_KW and left[element] < most
                and abs(best[periods + element, 3]) > abs(best[periods + first, 3]) + _LEAST_FACTOR
            ):  # fmt: skip
                first = element
        rows[rank], left[first] = periods + first, np.inf
    return best[:periods, 0].copy(), np.minimum(by_line, best[rows[-1], 0]), best[rows]

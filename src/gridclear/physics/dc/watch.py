"""The limits whose slack is kept exactly, in every period.

These are all the limits of the intact grid, and each limit after a contingency that the screen
has ever suspected. For the rest, an envelope of the loads on each line proves that they hold.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from gridclear.model.clearing import Limit
from gridclear.model.market import Amounts
from gridclear.model.units import DC_TOLERANCE_KW, Floats, Ints
from gridclear.physics.compiling import compiled
from gridclear.physics.dc.limits import AT_CUTOFF, SIDES, Limits, Loading, load
from gridclear.physics.dc.screen import Marks, Screen, Trial
from gridclear.physics.ledger import Book

_ROUNDS_OF_THE_WORST = 3  # these settle most searches; later rounds take in every suspect
_TIE_KW = 1e-6


class Place(NamedTuple):
    """One direction of a watched limit, in one period."""

    period: int
    limit: int
    side: int


class Watch:
    """The slack that `stretch_kw` leaves. Its owner changes that array, and says so by `add`."""

    def __init__(
        self, loading: Loading, intact: Limits, screen: Screen | None, stretch_kw: Amounts
    ) -> None:
        self.loading, self.limits, self._screen = loading, intact, screen
        self._stretch_kw = stretch_kw
        # This has room to grow along the limits.
        self._slack_kw = loading.room(intact) - loading.used(stretch_kw, intact)
        self._envelope_kw = np.zeros((len(self._slack_kw), 0, 2))
        if screen is not None:
            self._marks = screen.no_marks()
            self._lines = lines = Limits.intact(np.arange(len(screen.rating_kw)), screen.rating_kw)
            self._standing_kw = loading.standing(lines, True)
            self._envelope_kw = self._standing_kw + loading.used(stretch_kw, lines, True)

    @property
    def slack_kw(self) -> Floats:
        """Periods by limits by directions. It is negative where a limit is overloaded."""
        return self._slack_kw[:, : len(self.limits.outage)]

    def factors(self, shift: Floats) -> Floats:
        """A transfer's factor on each watched limit."""
        return _factors(self.limits.terms, self.limits.weights, shift)

    def add_all(self, more_kw: Amounts) -> None:
        """Count a change to any stretches."""
        self.slack_kw[:] -= self.loading.used(more_kw, self.limits)
        if self._screen is not None:
            self._envelope_kw += self.loading.used(more_kw, self._lines, bounding=True)

    def add(self, book: Book, contract: int, shift: Floats, more_kw: Ints) -> None:
        """Count a change to one contract's stretches."""
        loading = self.loading
        credit, when = loading.credit[contract], (book.offsets[contract], book.first, book.last)
        _add(self._slack_kw, -1.0, self.factors(shift), credit, loading.cutoff, *when, more_kw)
        if self._screen is not None:
            on_lines, credit = shift[: len(self._lines.outage)], loading.bounding_credit(credit)
            _add(self._envelope_kw, 1.0, on_lines, credit, 0.0, *when, more_kw)

    def most(
        self, book: Book, contract: int, shift: Floats, most: int, least: int
    ) -> tuple[int, Place | None]:
        """How far a contract can be raised toward `most`, and what stops it.

        The search ends early once that is known to be below `least`.
        """
        for turn in count():
            asked = shift, self.loading.cutoff, book, contract, most
            terms, weights, outage, _ = self.limits
            fitting, period, limit, side = _tightest(self._slack_kw, terms, weights, outage, *asked)
            if self._screen is None or fitting < least:
                break
            # One kW more also brings in the limits that tie, so that the first can be named.
            start, by_period = _more_by_period(book, contract, min(fitting + 1, most))
            if not self.look(turn, shift, by_period, start=start):
                break
        return int(fitting), Place(period, limit, side) if period >= 0 else None

    def look(
        self, turn: int, shift: Floats, by_period: Floats, by_line: Floats | None = None,
        start: int = 0,
    ) -> bool:  # fmt: skip
        """Watch the limits that a transfer, from period `start` on, may overload. True if any."""
        if self._screen is None:
            return False
        rating_kw = self._screen.rating_kw
        by_line = np.zeros(len(rating_kw)) if by_line is None else by_line[: len(rating_kw)]
        trial = Trial(shift, by_period, by_line, self.loading.cutoff)
        return self._widen(turn, slice(start, start + len(by_period)), rating_kw, trial)

    def limit(self, place: Place) -> Limit:
        """A watched limit, in the network's terms."""
        element, outage = int(self.limits.terms[place.limit, 0]), self.limits.outage[place.limit]
        lines = len(self.loading.market.network.lines)
        lost = int(self._screen.contingencies.ids[outage]) if self._screen and outage >= 0 else None
        limit = Limit(outage=lost, period=place.period, backwards=bool(place.side))
        if element < lines:
            return limit._replace(lines=(element,))
        return limit._replace(interface=element - lines)

    def loads(self, places: Sequence[Place]) -> Floats:
        """Places by contracts: what one kW takes from each, in a period in which it flows."""
        loading, (_, limit, side) = self.loading, np.array(places).T
        distinct, which = np.unique(limit, return_inverse=True)
        factors = loading.factors(self.limits.take(distinct))[which] * SIDES[side, None]
        return load(factors, loading.credit, loading.cutoff)

    def overloads(self, most: int) -> list[tuple[float, Place]]:
        """The largest overloads in kW, the worst first, with each element once in a period."""
        for turn in count():
            excess_kw, places = self._overloaded(most)
            if self._screen is None:
                break
            # Only what is worse than all that is known of its line, and than the rest, is of use.
            beyond_kw = np.full(self.loading.base_kw.shape[1], 0.0)
            if len(places) == most:
                beyond_kw[:] = excess_kw[-1] - DC_TOLERANCE_KW
            np.maximum.at(beyond_kw, self.limits.element[places[:, 1]], excess_kw - DC_TOLERANCE_KW)
            bar_kw = self._screen.rating_kw + beyond_kw[: len(self._screen.rating_kw)]
            if not self._widen(turn, slice(None), bar_kw, Trial()):
                break
        return list(zip(excess_kw.tolist(), map(Place._make, places.tolist()), strict=True))

    def holds(self) -> bool:
        """Whether no limit is overloaded."""
        return self.holds_so_far() and not self.overloads(1)

    def holds_so_far(self) -> bool:
        """Whether no watched limit is."""
        return bool(self.slack_kw.min(initial=0) >= -DC_TOLERANCE_KW)

    def _overloaded(self, most: int) -> tuple[Floats, Ints]:
        slack_kw, limits = self.slack_kw, self.limits
        bar_kw = -DC_TOLERANCE_KW
        if most == 1:
            bar_kw = min(bar_kw, slack_kw.min(initial=0) + _TIE_KW)
        places = np.argwhere(slack_kw < bar_kw)
        excess_kw = -slack_kw[tuple(places.T)]
        period, element = places[:, 0], limits.element[places[:, 1]]
        ties = (limits.outage[places[:, 1]], element, period)
        order = np.lexsort(ties if most == 1 else (*ties, -excess_kw))
        pair = (period * self.loading.base_kw.shape[1] + element)[order]
        order = order[np.sort(np.unique(pair, return_index=True)[1])[:most]]
        return excess_kw[order], places[order]

    def _widen(self, turn: int, periods: slice, bar_kw: Floats, trial: Trial) -> bool:
        assert self._screen is not None
        worst_only = turn < _ROUNDS_OF_THE_WORST
        new = self._screen.suspects(
            self._envelope_kw[periods], bar_kw, self._marks, trial, worst_only
        )
        if new is None:
            return False
        had, self.limits = len(self.limits.outage), self.limits.joined(new)
        if (needed := len(self.limits.outage)) > self._slack_kw.shape[1]:
            self._slack_kw = np.pad(
                self._slack_kw[:, :had], ((0, 0), (0, needed * 5 // 4 - had), (0, 0))
            )
        self._slack_kw[:, had:needed] = self._slack_of(new)
        slot, known = self._marks
        unmarked, slots = np.unique(new.element[slot[new.element] == 0]), slot.max() + 1
        slot[unmarked] = slots + np.arange(len(unmarked))
        if slot.max() >= len(known):
            known = np.pad(known, ((0, slot.max()), (0, 0)))
        known[slot[new.element], new.outage] = True
        self._marks = Marks(slot, known)
        return True

    def _slack_of(self, limits: Limits) -> Floats:
        room_kw = self.loading.room(limits)
        if not self.loading.is_linear:
            return room_kw - self.loading.used(self._stretch_kw, limits)
        flow_kw = self._envelope_kw[..., 0] - self._standing_kw[..., 0]  # then it is no mere bound
        return room_kw - limits.of(flow_kw)[..., None] * SIDES


@compiled
def _factors(terms: Ints, weights: Floats, shift: Floats) -> Floats:
    factors = np.empty(len(terms))
    for limit in range(len(terms)):
        factor = shift[terms[limit, 0]]
        for term in range(1, terms.shape[1]):
            factor += weights[limit, term] * shift[terms[limit, term]]
        factors[limit] = factor
    return factors


@compiled
def _add(
    totals: Floats, sign: float, factors: Floats, credit: float, cutoff: float,
    offset: int, first: Ints, last: Ints, kw: Ints,
) -> None:  # fmt: skip
    loads = np.empty(2 * len(factors))
    for limit, factor in enumerate(factors):
        counted = factor * (abs(factor) >= cutoff - AT_CUTOFF)
        forwards, backwards = max(counted, 0.0), max(-counted, 0.0)
        loads[2 * limit] = forwards - credit * backwards
        loads[2 * limit + 1] = backwards - credit * forwards
    for stretch in range(offset, offset + len(kw)):
        for period in range(first[stretch], last[stretch]):
            row, amount = totals[period].reshape(-1), sign * kw[stretch - offset]
            for at in range(len(loads)):
                row[at] += amount * loads[at]


@compiled
def _more_by_period(book: Book, contract: int, served: float) -> tuple[int, Floats]:
    """The first period of a contract, and from then on what raising it to `served` adds."""
    own = range(book.offsets[contract], book.offsets[contract + 1])
    start = min([book.first[stretch] for stretch in own])
    more = np.zeros(max([book.last[stretch] for stretch in own]) - start)
    for stretch in own:
        kw = served * book.size[stretch] / book.largest[contract] - book.present[stretch]
        for period in range(book.first[stretch], book.last[stretch]):
            more[period - start] = kw
    return start, more


@compiled
def _tightest(
    slack: Floats, terms: Ints, weights: Floats, outage: Ints,
    shift: Floats, cutoff: float, book: Book, contract: int, most: int,
) -> tuple[float, int, int, int]:  # fmt: skip
    """The most that fits, and the place that stops more, or -1. The earliest of equals is named."""
    best, place, rank = float(most), (-1, -1, -1), (0, 0, 0)
    factors, least = _factors(terms, weights, shift), max(cutoff - AT_CUTOFF, 1e-14)
    for stretch in range(book.offsets[contract], book.offsets[contract + 1]):
        ratio, present = book.size[stretch] / book.largest[contract], book.present[stretch]
        for period in range(book.first[stretch], book.last[stretch]):
            more = min(best + _TIE_KW, most) * ratio - present
            for limit, factor in enumerate(factors):
                size, side = abs(factor), int(factor < 0)
                spare = slack[period, limit, side] + DC_TOLERANCE_KW
                if size * more <= spare or size < least:
                    continue
                fitting = (max(spare, 0.0) / size + present) / ratio
                own = (terms[limit, 0], outage[limit], period)
                if place[0] < 0 or fitting < best - _TIE_KW or own < rank:
                    place, rank = (period, limit, side), own
                best = min(best, fitting)
                more = min(best + _TIE_KW, most) * ratio - present
    if best >= most:
        return float(most), -1, -1, -1
    return best, place[0], place[1], place[2]

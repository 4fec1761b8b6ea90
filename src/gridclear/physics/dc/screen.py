"""Find the few limits after a contingency that may be overloaded, without looking at all.

Each line keeps a list of the contingencies that could move the most onto it, by *product*: its
factors times the scales of the lost lines. A scan stops once the product is below the line's
slack, so it misses nothing. A line that is nearly full gets a deeper list. A contingency whose
lines carry far more than their scale is *hot*, and is scanned for every line instead.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridclear.model.units import DC_TOLERANCE_KW, Floats, Ints, Mask
from gridclear.physics.compiling import compiled
from gridclear.physics.dc.contingencies import Contingencies, reported
from gridclear.physics.dc.limits import AT_CUTOFF, Limits
from gridclear.physics.dc.powerflow import BLOCK, blocks

_KEPT = 0.3  # the share of a line's rating that a product must pass, at first
_HOT = 2.0
_CACHED_FACTORS = 12_000_000


class Trial(NamedTuple):
    """A transfer on top of the flows, of `max(by_period[t], by_line[l])` kW as line l sees it.

    Only the limits that it loads are of interest. With no `shift`, all are.
    """

    shift: Floats = np.zeros(0)
    by_period: Floats = np.zeros(0)
    by_line: Floats = np.zeros(0)
    cutoff: float = 0.0


class Marks(NamedTuple):
    """The limits to pass over: line l and contingency k, if `known[slot[l], k]`."""

    slot: Ints
    known: Mask


class _Lists(NamedTuple):
    """Line l has the entries from `start[l]` up to `stop[l]`, by falling product."""

    start: Ints
    stop: Ints
    tail: Floats  # per line: the largest product that is not listed
    outage: Ints
    factors: Floats
    product: Floats


class Screen:
    def __init__(
        self, contingencies: Contingencies, rating_kw: Floats, scale_kw: Floats,
        progress: Callable[[str], object],
    ) -> None:  # fmt: skip
        self.contingencies, self.rating_kw = contingencies, rating_kw
        self._lost, self._progress = contingencies.lost, progress
        self._scale_kw = scale_kw[self._lost]
        self._rated = np.flatnonzero(np.isfinite(rating_kw))
        self._reach = np.zeros(self._lost.shape)  # each lost line's largest factor
        self._columns: dict[int, Floats] = {}
        none, width = np.zeros(len(rating_kw), np.int64), self._lost.shape[1]
        self._lists = _Lists(
            none, none.copy(), none.astype(float), none[:0], np.zeros((0, width)), np.zeros(0)
        )
        self._deepen(self._rated, _KEPT * rating_kw[self._rated])

    def no_marks(self) -> Marks:
        return Marks(np.zeros(len(self.rating_kw), np.int64), np.zeros((1, len(self._lost)), bool))

    def suspects(
        self, envelope_kw: Floats, bar_kw: Floats, marks: Marks, trial: Trial, worst_only: bool
    ) -> Limits | None:
        """Any limits that may pass their line's bar: all, or the worst of each line.

        `envelope_kw` bounds the load on each line, as periods by lines by directions.
        """
        hot, ratio = _heat(envelope_kw, trial, self._lost, self._scale_kw, self._reach)
        asked = self._lost, ratio, envelope_kw, bar_kw + DC_TOLERANCE_KW, marks, trial, worst_only
        while True:
            lines, entries, needed = _scan(self._lists, self._rated, *asked)
            if not (shallow := np.flatnonzero(needed < self._lists.tail)).size:
                break
            self._deepen(shallow, needed[shallow].clip(min=0) / 2)
        if not len(lines) + len(hot):
            return None
        found = [(lines, self._lists.outage[entries], self._lists.factors[entries])]
        for some in blocks(len(hot)):
            lists = self._every_line_after(hot[some])
            lines, entries, _ = _scan(lists, self._rated, *asked)
            found.append((lines, lists.outage[entries], lists.factors[entries]))
        lines, outage, factors = map(np.concatenate, zip(*found, strict=True))
        once = np.unique(lines * len(self._lost) + outage, return_index=True)[1]
        if not len(once):
            return None
        lines, outage = lines[once], outage[once]
        weights = np.column_stack([np.ones(len(lines)), factors[once]])
        terms = np.column_stack([lines, self._lost[outage]])
        return Limits(terms, weights, outage, self.rating_kw[lines])

    def worst_flows(self, flow_kw: Floats, lines: Ints) -> tuple[Ints, Ints, Floats]:
        """For each of some lines: the contingency, period and flow at which it carries the most."""
        outage, period, kw = np.full(len(lines), -1), 0 * lines, np.zeros(len(lines))
        for some in reported(self._progress, "Finding each line's worst outage", len(lines)):
            factors = self.contingencies.rows(lines[some])
            _worst(factors, lines[some], self._lost, flow_kw, outage[some], period[some], kw[some])
        return outage, period, kw

    def _deepen(self, lines: Ints, least: Floats) -> None:
        """List anew each line's contingencies with a product above its `least`."""
        lists, parts = self._lists, [self._lists[3:]]
        stop = len(lists.outage)
        for some in reported(self._progress, "Finding the outage factors", len(lines)):
            factors = self.contingencies.rows(lines[some])
            row, outage, product, lists.tail[lines[some]] = _kept(
                factors, self._scale_kw, least[some], self._reach
            )
            order = np.lexsort((-product, row))
            parts.append((outage[order], factors[row, outage][order], product[order]))
            counts = np.bincount(row, minlength=len(factors))
            lists.stop[lines[some]] = stop + counts.cumsum()
            lists.start[lines[some]] = lists.stop[lines[some]] - counts
            stop += len(row)
        self._lists = _Lists(*lists[:3], *map(np.concatenate, zip(*parts, strict=True)))

    def _every_line_after(self, hot: Ints) -> _Lists:
        lines, width = len(self.rating_kw), self._lost.shape[1]
        if len(self._columns) > max(BLOCK, _CACHED_FACTORS // (lines * width)):
            self._columns.clear()
        if new := [each for each in hot.tolist() if each not in self._columns]:
            self._columns.update(zip(new, self.contingencies.columns(np.array(new)), strict=True))
        factors = np.stack([self._columns[each] for each in hot.tolist()], axis=1)
        start, outage = np.arange(lines) * len(hot), np.tile(hot, lines)
        never = np.full(len(outage), np.nan)  # a product that never ends a scan
        return _Lists(
            start, start + len(hot), np.zeros(lines), outage, factors.reshape(-1, width), never
        )


@compiled
def _heat(
    envelope: Floats, trial: Trial, lost: Ints, scale: Floats, reach: Floats
) -> tuple[Ints, Floats]:
    """The hot contingencies, and for each line the most of its scale that another carries."""
    lines = envelope.shape[1]
    shift, amount, half = np.zeros(lines), 0.0, 0.0
    if len(trial.shift):
        shift, amount = trial.shift, max(trial.by_period.max(), trial.by_line.max())
        # A limit is loaded only if its line or its contingency gives half the cutoff.
        half = trial.cutoff / 2 - AT_CUTOFF
    peak = np.zeros(lines)
    for period in range(len(envelope)):
        for line in range(lines):
            peak[line] = max(peak[line], envelope[period, line, 0], envelope[period, line, 1])
    hot, count, of_loud, of_all = np.empty(len(lost), np.int64), 0, 0.0, 0.0
    for k in range(len(lost)):
        ratio = given = 0.0
        for j in range(lost.shape[1]):
            size = abs(shift[lost[k, j]])
            ratio = max(ratio, (peak[lost[k, j]] + amount * size) / scale[k, j])
            given += reach[k, j] * size
        if given >= half and ratio > _HOT:
            hot[count] = k
            count += 1
        else:
            of_all, of_loud = max(of_all, ratio), max(of_loud, ratio * (given >= half))
    for line in range(lines):
        peak[line] = of_all if abs(shift[line]) >= half else of_loud
    return hot[:count], peak


@compiled
def _kept(
    factors: Floats, scale: Floats, least: Floats, reach: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """Rows, contingencies and products to list, and each row's largest product that is not.

    All that move nothing onto a line are the same limit, so one stands for them.
    """
    rows, count, width = factors.shape
    row, outage = np.empty(rows * count, np.int64), np.empty(rows * count, np.int64)
    products, tail, kept = np.empty(rows * count), np.zeros(rows), 0
    for at in range(rows):
        has_idle = False
        for k in range(count):
            product = 0.0
            for j in range(width):
                size = abs(factors[at, k, j])
                product += size * scale[k, j]
                if size > reach[k, j]:
                    reach[k, j] = size
            if product > least[at] or (product == 0 and not has_idle):
                has_idle |= product == 0
                row[kept], outage[kept], products[kept] = at, k, product
                kept += 1
            elif product > tail[at]:
                tail[at] = product
    return row[:kept].copy(), outage[:kept].copy(), products[:kept].copy(), tail


@compiled
def _scan(
    lists: _Lists,
    rated: Ints,
    lost: Ints,
    ratio: Floats,
    envelope: Floats,
    bar: Floats,
    marks: Marks,
    trial: Trial,
    worst_only: bool,
) -> tuple[Ints, Ints, Floats]:
    """The lines and entries of the suspects, and the product down to which each line must list."""
    shift, by_period, by_line, cutoff = trial
    starts, stops, tail, outage, factors, product = lists
    slots, known = marks
    has_trial, least = len(shift) > 0, max(cutoff - 2 * AT_CUTOFF, 1e-14)
    needed = np.full(len(ratio), np.inf)
    lines, entries = [0][:0], [0][:0]
    last_found_for = np.full(len(lost), -1)
    for line in _at_risk(lists, rated, ratio, envelope, bar, trial):
        start, stop, worst, level = starts[line], stops[line], -1, bar[line]
        own_shift = shift[line] if has_trial else 0.0
        for period in range(len(envelope)):
            amount = max(by_period[period], by_line[line]) if has_trial else 0.0
            for side in range(2):
                sign, before = 1 - 2 * side, envelope[period, line, side]
                own = before + amount * max(sign * own_shift, 0.0)
                for entry in range(start, stop):
                    if own + product[entry] * ratio[line] <= level:
                        break
                    k, bound, factor = outage[entry], before, own_shift
                    for j in range(lost.shape[1]):
                        weight, other = factors[entry, j], lost[k, j]
                        bound += abs(weight) * envelope[period, other, side ^ (weight < 0)]
                        factor += weight * shift[other] if has_trial else 0.0
                    factor *= sign
                    bound += amount * factor
                    if not bound > level or known[slots[line], k] or (has_trial and factor < least):
                        continue
                    if worst_only:
                        worst, level = entry, bound
                    elif last_found_for[k] != line:
                        last_found_for[k] = line
                        lines.append(line)
                        entries.append(entry)
                if own + tail[line] * ratio[line] > level:
                    needed[line] = min(needed[line], (level - own) / max(ratio[line], 1e-300))
        if worst >= 0:
            lines.append(line)
            entries.append(worst)
    return np.array(lines), np.array(entries), np.maximum(needed, 0.0)


@compiled
def _at_risk(
    lists: _Lists, rated: Ints, ratio: Floats, envelope: Floats, bar: Floats, trial: Trial
) -> Ints:
    """The lines that their largest product could take past their bar."""
    shift, by_line, starts, product = trial.shift, trial.by_line, lists.start, lists.product
    most = np.full(len(ratio), -np.inf)
    for period in range(len(envelope)):
        for line in range(len(most)):
            most[line] = max(most[line], envelope[period, line, 0], envelope[period, line, 1])
    if len(shift):
        amount = trial.by_period.max()
        for line in range(len(most)):
            most[line] += max(amount, by_line[line]) * abs(shift[line])
    lines, count = np.empty_like(rated), 0
    for line in rated:
        largest = product[starts[line]] if starts[line] < lists.stop[line] else lists.tail[line]
        lines[count] = line
        count += not most[line] + largest * ratio[line] <= bar[line]
    return lines[:count]


@compiled
def _worst(
    factors: Floats, lines: Ints, lost: Ints, flow: Floats, outage: Ints, when: Ints, worst: Floats
) -> None:
    for at, line in enumerate(lines):
        for period in range(len(flow)):
            for k in range(len(lost)):
                after = flow[period, line]
                for j in range(lost.shape[1]):
                    after += factors[at, k, j] * flow[period, lost[k, j]]
                if abs(after) > abs(worst[at]) + 1e-6:
                    outage[at], when[at], worst[at] = k, period, after

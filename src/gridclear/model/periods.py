"""Cut time into periods, within each of which the same rows flow."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gridclear.model.errors import InputError
from gridclear.model.times import Times, label_key
from gridclear.model.units import Floats, Ints

MAX_PERIODS = 200_000  # a year of quarter hours is 35,040
_EVER = 2**60  # seconds, for an open start or end

# The parts of the week that the markets' usual labels cover: the days of weekdays, Saturday and
# Sunday, and the nights of weekdays and the weekend.
_PARTS_OF_WEEK = {
    **dict.fromkeys(("5x16", "peak", "onpeak", "peakwd"), "W"),
    **dict.fromkeys(("2x16", "peakwe"), "AS"),
    **dict.fromkeys(("7x8", "offpeak"), "we"),
    **{"6x16": "WA", "7x16": "WAS", "1x16": "S", "5x8": "w", "2x8": "e"},
    **{"5x24": "Ww", "2x24": "ASe", "wrap": "ASwe", "weekday": "Ww", "weekend": "ASe"},
}


@dataclass(frozen=True, eq=False)
class Periods:
    """Every label in every span of time. Period `label * spans + span` has both."""

    labels: dict[str, str]  # by key, as first written; empty if nothing has one
    cuts: Ints  # seconds; span s runs from cuts[s] to cuts[s + 1]
    zoned: bool

    @classmethod
    def cut_by(cls, files: Mapping[str, Times | None]) -> "Periods":
        """The periods that these tables, by the names of their files, make together."""
        timed = {source: times for source, times in files.items() if times is not None}
        labels: dict[str, str] = {}
        for times in timed.values():
            for label in dict.fromkeys(times.label):
                labels.setdefault(label_key(label), label.strip())
        labels.pop("", None)
        zones = {t.zoned: name for name, t in timed.items() if len(_cuts(*_seconds(t))) > 1}
        if len(zones) > 1:
            raise InputError(
                f"{zones[True]} gives times with a zone, and {zones[False]} without. "
                "Give a zone in both, or in neither."
            )
        sides = np.concatenate([np.zeros((2, 0), np.int64), *map(_seconds, timed.values())], axis=1)
        periods = cls(labels, _cuts(*sides), True in zones)
        if len(periods) > MAX_PERIODS:
            raise InputError(
                f"{' and '.join(timed)}: the times make {len(periods):,} periods, above the limit "
                f"of {MAX_PERIODS:,}. Round the times, or clear a shorter span."
            )
        return periods

    def __len__(self) -> int:
        return max(len(self.labels), 1) * self._spans

    @property
    def _spans(self) -> int:
        return max(len(self.cuts) - 1, 1)

    def name(self, period: int) -> str:
        """A period's label and span; nothing if there is neither."""
        label, span = divmod(period, self._spans)
        words = list(self.labels.values())[label : label + 1]
        if len(self.cuts):
            start, end = map(_written, self.cuts[span : span + 2].tolist())
            end = end.removeprefix(start[:11]) if start else end  # within one day
            span_words = (
                f"{start} to {end}" if start and end else f"from {start}" if start else f"to {end}"
            )
            words.append(span_words + " UTC" * self.zoned)
        return ", ".join(words)

    def stretches(self, times: Times | None, rows: int) -> tuple[Ints, Ints, Ints]:
        """Runs of periods in which a row flows: the row, the first, and one past the last."""
        row = np.arange(rows)
        if times is None:
            return row, np.zeros_like(row), np.full_like(row, len(self))
        first, last = self._spans_of(times)
        position = {key: at for at, key in enumerate(self.labels)}
        label_of = {label: position.get(label_key(label), -1) for label in set(times.label)}
        label = np.array([label_of[each] for each in times.label], dtype=np.int64)
        always = (label < 0) & (last - first == self._spans)
        last[always] = len(self)
        copies = np.where((label < 0) & ~always, max(len(self.labels), 1), 1)
        row = row.repeat(copies)
        offset = (label[row].clip(min=0) + ranks(copies)) * self._spans
        return row, first[row] + offset, last[row] + offset

    def hours(self, times: Times | None, rows: int) -> Floats:
        """How long each row flows, if these are its own table's periods."""
        lasting = np.ones(1)
        if len(self.cuts):
            lasting = np.diff(self.cuts) / 3600 / max(len(self.labels), 1)
            lasting[np.diff(self.cuts) > _EVER / 2] = 1
        elapsed = np.cumsum([0, *np.resize(lasting, len(self))])
        row, first, last = self.stretches(times, rows)
        return np.bincount(row, elapsed[last] - elapsed[first], rows).astype(float).round(9)

    def overlapping_labels(self) -> list[tuple[str, str]]:
        """Pairs of labels that probably share hours, such as 5x16 and 7x16, or Peak and HE17."""
        blocks = [key for key in self.labels if key in _PARTS_OF_WEEK]
        pairs = [
            (one, other)
            for one, other in combinations(blocks, 2)
            if set(_PARTS_OF_WEEK[one]) & set(_PARTS_OF_WEEK[other])
        ]
        hours = [key for key in self.labels if key.lstrip("hourend").isdigit()]
        pairs += zip(blocks[:1], hours, strict=False)
        return [(self.labels[one], self.labels[other]) for one, other in pairs]

    def _spans_of(self, times: Times) -> tuple[Ints, Ints]:
        start, end = np.searchsorted(self.cuts, _seconds(times))
        if not len(self.cuts):
            return start, end + 1
        return start, np.minimum(end, self._spans)


def ranks(counts: Ints) -> Ints:
    """0 up to each count, one run after another."""
    return np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)


def _seconds(times: Times) -> Ints:
    start = np.where(np.isnat(times.start), -_EVER, times.start.astype(np.int64))
    return np.array([start, np.where(np.isnat(times.end), _EVER, times.end.astype(np.int64))])


def _cuts(start: Ints, end: Ints) -> Ints:
    """An open side reaches as far as the other rows do, unless that would leave its row no time."""
    cuts = np.unique(np.concatenate([start[start > -_EVER], end[end < _EVER]]))
    if not len(cuts):
        return cuts
    before, after = [-_EVER] * bool(cuts[0] in end), [_EVER] * bool(cuts[-1] in start)
    return np.array([*before, *cuts.tolist(), *after], dtype=np.int64)


def _written(seconds: int) -> str:
    if abs(seconds) == _EVER:
        return ""
    return str(np.datetime64(seconds, "s")).replace("T", " ").removesuffix(":00")

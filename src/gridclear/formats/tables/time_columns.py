"""The columns that say when a row flows."""

import re
from datetime import tzinfo
from functools import cache
from typing import NamedTuple

import numpy as np

from gridclear.formats.faults import Faults, quoted, warn
from gridclear.formats.tables.cells import unguarded
from gridclear.formats.tables.dates import DAY, Stamp, in_utc, stamp_of, zone_named
from gridclear.formats.tables.headers import column_flag, header_key
from gridclear.formats.tables.hours_of_day import on_the_clock
from gridclear.formats.tables.table import Table
from gridclear.model.times import Moments, Times
from gridclear.model.units import Mask

_SPAN = ("start", "end", "day", "start_time", "end_time", "time_zone")
_NO_TIME = {"", "na", "n/a", "#n/a", "nat", "nan", "null", "none", "-"}
_NEVER = np.iinfo(np.int64).min  # which NumPy shows as NaT
_YEAR_9999 = 2_932_532  # databases write a day of it for "no end"
_ZONE_IN_HEADER = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$|[ _](utc|gmt|[ecmp][sdp]t)$", re.I)


class _Side(NamedTuple):
    """The starts or the ends. Equal cells are read once: row r has `stamps[which[r]]`."""

    column: str
    stamps: list[Stamp | None]
    which: np.ndarray

    def rows(self, marks: list[bool]) -> Mask:
        return np.array(marks, dtype=bool)[self.which]


def read_times(table: Table, *, exact: bool = False) -> Times | None:
    """Each row's label and span, or None if no row has either. If `exact`, no end grows."""
    _settle_helpers(table)
    sides = table.attempt(_SPAN, lambda: _sides(table), ", so all rows flow at once")
    if not sides and "period" not in table.known:
        return None
    texts = table.texts("period")
    tidied = {text: unguarded(text.strip()) for text in set(texts)}
    label = tuple(map(tidied.__getitem__, texts))
    start, end, zoned = _spans(table, sides, exact)
    if not any(tidied.values()) and np.isnat(start).all() and np.isnat(end).all():
        return None
    return on_the_clock(table, Times(label, start, end, zoned))


def _settle_helpers(table: Table) -> None:
    """Forget the helping columns that have nothing to add, so that they are named as not used."""
    known = dict(table.known)
    for side in ("start", "end"):
        helper = known.get(f"{side}_time")
        if helper and table.layout[side].header == "":
            del known[f"{side}_time"]
        elif helper and side not in known:
            known[side] = known.pop(f"{side}_time")
        elif helper and helper.tentative and header_key(table.header(side)) == side:
            del known[f"{side}_time"]
    table.known = known
    if "start" in known or "end" in known:
        cells = (text for side in ("start", "end") for text in table.texts(side) if text.strip())
        first = stamp_of(next(cells, ""))
        if first is None or first.has_date:
            known.pop("day", None)
        elif "day" not in known:  # beside times of day, a plain date is that of delivery
            keys = list(map(header_key, table.headers))
            if "date" in keys:
                model = known.get("start") or known["end"]
                known["day"] = model._replace(position=keys.index("date"))
    elif "day" not in known:
        known.pop("time_zone", None)


def _sides(table: Table) -> list[_Side]:
    if not {"start", "end", "day"} & set(table.known):
        return []
    return [_side(table, "start"), _side(table, "end")]


def _side(table: Table, side: str) -> _Side:
    """Put each stamp together from its date, its time of day and its zone."""
    dated = "day" if "day" in table.known else side
    clocked = side if dated == "day" else f"{side}_time"
    column = side if side in table.known else dated
    if column not in table.known:
        return _Side(column, [None], np.zeros(len(table), dtype=np.int64))
    distinct: dict[tuple[str, ...], int] = {}
    cells = zip(*map(table.texts, (dated, clocked, "time_zone")), strict=True)
    which = np.array([distinct.setdefault(row, len(distinct)) for row in cells], dtype=np.int64)
    named = _ZONE_IN_HEADER.search(table.header(column))
    usual_zone = zone_named(named[1] or named[2]) if named else None
    stamps: list[Stamp | None] = []
    faults: dict[tuple[str, str], list[int]] = {}
    read, read_zone = cache(stamp_of), cache(zone_named)
    for at, texts in enumerate(distinct):
        date, clock, zone = ("" if text.strip().lower() in _NO_TIME else text for text in texts)
        stamp, time = read(date), read(clock)
        if (date or clock) and not (stamp and stamp.has_date):
            fault = dated, "{} is not a date. Write it as 2030-03-01 or 2030-03-01 06:00."
        elif clock and not time:
            fault = clocked, "{} is not a time of day. Write it as 06:00."
        elif zone and not read_zone(zone):
            fault = "time_zone", "{} is not a time zone. Write it as +01:00 or Europe/Paris."
        else:
            stamps.append(stamp and _joined(stamp, time, read_zone(zone) or usual_zone))
            continue
        faults.setdefault(fault, []).append(at)
        stamps.append(None)
    for (faulty, why), positions in faults.items():
        if not (faulty in ("day", "time_zone") and side == "end" and table.faults):
            table.refuse(
                faulty if faulty in table.known else column, np.isin(which, positions), why
            )
    return _Side(column, stamps, which)


def _joined(date: Stamp, clock: Stamp | None, zone: tzinfo | None) -> Stamp:
    if clock is not None:
        date = date._replace(seconds=clock.seconds, zone=clock.zone or date.zone)
    return date if date.zone or not zone else date._replace(zone=zone)


def _spans(table: Table, sides: list[_Side], exact: bool) -> tuple[Moments, Moments, bool]:
    if not sides:
        never = np.full(len(table), _NEVER).view("datetime64[s]")
        return never, never, False
    every = [stamp for side in _all_rows(table) or sides for stamp in side.stamps if stamp]
    day_first = _settle_order(table, sides, every)
    zoned = _check_zones(table, sides)
    by_day = "day" in table.known
    whole_days = not exact and not any(stamp.seconds for stamp in every)
    adds_day = "end" not in table.known if by_day else whole_days
    start = _moments(table, sides[0], day_first, 0)
    end = _moments(table, sides[1], day_first, DAY * adds_day)
    if by_day and "end" in table.known:  # 22:00 to 00:00 runs to the end of its day
        end[sides[1].rows([bool(stamp and not stamp.seconds) for stamp in sides[1].stamps])] += DAY
    if "end" in table.known:
        table.refuse(
            "end",
            end <= start,
            "the end {} is not after the row's start. Correct one of them."
            + " If the clocks go back then, give each time its zone, as in 01:00-05:00."
            * (not zoned and not whole_days),
        )
        if adds_day and not np.isnat(end).all():
            warn(
                f"{table.source}: no start or end has a time of day, so each end includes its day."
            )
    elif not by_day and len(sides[0].stamps) > 1:
        warn(
            f"{table.source}: there is no column 'end', so each row flows from its start onward. "
            f"Add one. If each start names a period, give "
            f"{column_flag(table.layout, 'period', table.header('start'))}."
        )
    return start, end, zoned


def _all_rows(table: Table) -> list[_Side]:
    """The sides before rows were picked, since a file's dates mean the same whichever are."""
    if (whole := table.unpicked) is None:
        return []
    whole.known, whole.faults = table.known, Faults(whole.source)
    return _sides(whole)


def _settle_order(table: Table, sides: list[_Side], every: list[Stamp]) -> bool:
    """Whether the day comes before the month, which some date in the file must show."""
    proofs = {stamp.month_first is None for stamp in every if None in stamp[:2]}
    if len(proofs) == 1:
        return proofs.pop()
    why = (
        "this file has dates with the day first and dates with the month first, such as {}."
        if proofs
        else "{} could have the day or the month first, and no date in the file settles which."
    )
    for side in {side.column: side for side in sides}.values():
        unsure = [bool(stamp and stamp.day_first != stamp.month_first) for stamp in side.stamps]
        column = "day" if "day" in table.known else side.column
        table.refuse(column, side.rows(unsure), f"{why} Write dates as 2030-03-01.")
    for side in sides:
        side.stamps[:] = [None] * len(side.stamps) if table.faults else side.stamps
    return True


def _check_zones(table: Table, sides: list[_Side]) -> bool:
    zoned = [side.rows([bool(stamp and stamp.zone) for stamp in side.stamps]) for side in sides]
    if not any(rows.any() for rows in zoned):
        return False
    example = table.row_numbers[np.argmax(zoned[0] | zoned[1])]
    for side in sides:
        table.refuse(
            side.column,
            side.rows([bool(stamp and not stamp.zone) for stamp in side.stamps]),
            f"{{}} has no time zone, but a time in row {example} has one. Give one to all or none.",
        )
    return True


def _moments(table: Table, side: _Side, day_first: bool, extra_seconds: int) -> Moments:
    values: list[int | None] = []
    for stamp in side.stamps:
        day = stamp and (stamp.day_first if day_first else stamp.month_first)
        if stamp is None or day is None or day >= _YEAR_9999:
            values.append(_NEVER)
            continue
        is_last_second = stamp.seconds % 60 == 59  # 23:59:59 stands for the end of the day
        seconds = day * DAY + stamp.seconds + extra_seconds + is_last_second
        values.append(in_utc(seconds, stamp.zone) if stamp.zone else seconds)
    table.refuse(
        side.column,
        side.rows([value is None for value in values]),
        "the clocks of this zone skip {}, or show it twice. Add its offset, as in 01:00-05:00.",
    )
    known = [_NEVER if value is None else value for value in values]
    return np.array(known, dtype=np.int64)[side.which].view("datetime64[s]")


def warn_of_repeated_hour(table: Table, key: np.ndarray, times: Times | None) -> None:
    """An hour that local clocks show twice would count double for rows of one `key`."""
    if times is None or times.zoned or np.isnat(times.start).all():
        return
    order = np.lexsort((times.end, times.start, key))
    same = (key[order][1:] == key[order][:-1]) & (times.start[order][1:] == times.start[order][:-1])
    repeats = order[1:][same]
    starts = times.start[repeats]
    days = starts.astype("datetime64[D]")
    at_night = np.is_busday(days, weekmask="Sun") & (starts - days < np.timedelta64(4, "h"))
    if repeats.size and at_night.all() and len(np.unique(times.start)) > len(np.unique(starts)):
        position = int(repeats.min())
        warn(
            f"{table.source}, row {table.row_numbers[position]}: the time "
            f"{quoted(str(times.start[position]))} comes twice, and its rows flow at once. If the "
            "clocks go back then, give each time its zone, as in 01:00-05:00."
        )

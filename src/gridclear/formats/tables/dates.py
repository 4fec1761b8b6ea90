"""One date or time, as people and spreadsheets write it."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

DAY = 86_400
_EPOCH = datetime(1970, 1, 1)
_SHEET_EPOCH = -25_569  # the day from which spreadsheets count
_MONTHS = "january february march april may june july august september october november december"
_HOURS_EAST = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "aest": 10, "aedt": 11},
    **{
        f"{region}{season}{ending}": hours + (season == "d")
        for region, hours in {"a": -4, "e": -5, "c": -6, "m": -7, "p": -8}.items()
        for season in "sd"
        for ending in ("t", "")  # OASIS writes PD for PDT
    },
}
_PREVAILING = {"e": "New_York", "c": "Chicago", "m": "Denver", "p": "Los_Angeles"}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])([01]?[0-9]):?([0-5][0-9])?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SERIAL = re.compile(r"[2-7][0-9]{4}(?:[.,][0-9]*)?|0(?:[.,][0-9]+)?")
_COMPACT = re.compile(
    r"([12][0-9]{3})([0-9]{2})([0-9]{2})(?:t?([0-9]{2})([0-9]{2})([0-9]{2})?)?(.*)"
)
_CLOCK = re.compile(
    r"(?:^|,? |t|(?<=[0-9]{4}):)([0-9]{1,2})"
    r"(?::([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?|(?= ?[ap]m))"
    r"(?: ?([ap])\.?m\b\.?)? ?(.*)"
)
_DATE_PARTS = re.compile(r"([0-9]+(?=st|nd|rd|th)|[0-9]+|[a-z]{3,})(?:st|nd|rd|th)?")


class Stamp(NamedTuple):
    """A text's day, counted from 1970, if it gives the day first and if the month. None if none."""

    day_first: int | None
    month_first: int | None
    seconds: int = 0  # since midnight
    zone: tzinfo | None = None

    @property
    def has_date(self) -> bool:
        """Whether there is more than a time of day."""
        return self.day_first is not None or self.month_first is not None


def stamp_of(text: str) -> Stamp | None:
    """Read a date, a time of day, or both. None if it is neither."""
    if len(text) > 80:
        return None
    text = " ".join(unicodedata.normalize("NFKC", text).lower().split()).removeprefix("'")
    text = _WEEKDAY.sub("", text.replace("−", "-").replace("–", "-"))
    if text == "1 day, 0:00:00":  # a sheet's 24:00
        return Stamp(None, None, DAY)
    if _SERIAL.fullmatch(text):
        exact = float(text.replace(",", ".")) * DAY
        is_near_minute = abs(exact - round(exact / 60) * 60) < 5  # few decimals may be saved
        days, seconds = divmod(round(exact / 60) * 60 if is_near_minute else round(exact), DAY)
        day = days + _SHEET_EPOCH if days else None
        return Stamp(day, day, seconds)
    if compact := _COMPACT.fullmatch(text):
        year, month, dom, hour, minute, second, rest = compact.groups("00")
        clock = rest if compact[4] is None and rest else f" {hour}:{minute}:{second} {rest}"
        text = f"{year}-{month}-{dom}{clock}"
    if not (found := _CLOCK.search(text)):
        days_either_way = _days(text)
        return Stamp(*days_either_way) if days_either_way else None
    hour, minute, second, half, zone_text = found.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = hours * 3600 + int(minute or 0) * 60 + round(float(second.replace(",", ".") or 0))
    days_either_way = _days(text[: found.start()]) if found.start() else (None, None)
    zone = zone_named(zone_text)
    if (
        seconds > DAY
        or (half and int(hour) > 12)
        or not days_either_way
        or (zone_text and not zone)
    ):
        return None
    return Stamp(*days_either_way, seconds, zone)


def zone_named(text: str) -> tzinfo | None:
    """The zone of an offset, a usual abbreviation, or a name such as Europe/Paris."""
    key = text.strip(" ()[]").lower()
    if key in _HOURS_EAST:
        return timezone(timedelta(hours=_HOURS_EAST[key]))
    if offset := _OFFSET.fullmatch(key):
        east = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-east if offset[1] == "-" else east)
    if key[1:] in ("pt", "t") and key[0] in _PREVAILING:
        key = f"america/{_PREVAILING[key[0]]}"
    if re.fullmatch(r"[A-Za-z]+(?:/[A-Za-z_-]+){1,2}", key):
        for name in (text.strip(), key.title()):
            with suppress(KeyError, OSError, ValueError):
                return ZoneInfo(name)
    return None


def in_utc(seconds: int, zone: tzinfo) -> int | None:
    """A zone's time in UTC. None if its clocks skip that time, or show it twice."""
    local = _EPOCH + timedelta(seconds=seconds)
    first, second = (zone.utcoffset(local.replace(fold=fold)) for fold in (0, 1))
    return seconds - int(first.total_seconds()) if first is not None and first == second else None


def _days(text: str) -> tuple[int | None, int | None] | None:
    parts = _DATE_PARTS.findall(text)
    if len(parts) != 3 or _DATE_PARTS.sub("", text).strip("-/., ") or max(map(len, parts)) > 9:
        return None
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        either = (_day(first, second, third),) * 2
    elif first.isalpha() or second.isalpha():
        either = (_day(third, *((first, second) if first.isalpha() else (second, first))),) * 2
    else:
        either = (_day(third, second, first), _day(third, first, second))
        if "." in text and either[0] is not None:  # whoever writes points puts the day first
            either = (either[0],) * 2
    return None if either == (None, None) else either


def _day(year: str, month: str, day: str) -> int | None:
    numbers = [at for at, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)]
    if len(year) not in (2, 4):
        return None
    with suppress(ValueError):
        full_year = int(year) + (len(year) == 2) * (2000 if int(year) < 80 else 1900)
        found = date(full_year, numbers[0] if numbers else int(month), int(day))
        return (found - _EPOCH.date()).days if full_year >= 1900 else None
    return None

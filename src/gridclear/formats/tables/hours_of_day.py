"""An hour's number beside a delivery day, as markets list hourly trades."""

import re

import numpy as np

from gridclear.formats.faults import quoted, warn
from gridclear.formats.tables.headers import header_key
from gridclear.formats.tables.table import Table
from gridclear.model.times import Times

_HOUR = np.timedelta64(3600, "s")
_NUMBER = re.compile(r"(?:h[eb]? ?)?([0-9]{1,2})(?:(?::00){1,2}|\.0)?", re.IGNORECASE)
# The number of a day's first hour, where the header tells.
_FIRST = {"hourending": 1, "he": 1, "hourbeginning": 0, "hour": None, "deliveryhour": None}


def on_the_clock(table: Table, times: Times) -> Times:
    """The times with numbered hours as spans. Any that do not fit a day of 24 stay labels."""
    header = table.header("period")
    if header_key(header) not in _FIRST or not table.known["period"].tentative:
        return times
    found = {label: _NUMBER.fullmatch(label) for label in set(times.label)}
    numbers = {label: int(match[1]) for label, match in found.items() if match}
    if len(numbers) < len(found):
        return times
    unlabelled, lasting = ("",) * len(table), times.end - times.start
    if (lasting <= _HOUR).all():  # the start and the end say it already
        return Times(unlabelled, times.start, times.end, times.zoned)
    if "day" not in table.known or not (lasting == 24 * _HOUR).all():
        return times
    stated = _FIRST[header_key(header)]
    in_file = set(map(str.strip, (table.unpicked or table).texts("period")))
    every = {int(match[1]) for label in in_file if (match := _NUMBER.fullmatch(label))}
    first = int(0 not in every) if stated is None else stated
    if not every <= set(range(first, first + 24)):
        return times
    if stated is None and not every & {0, 24}:
        warn(
            f"{table.source}: in the column {quoted(header)}, hour 1 was taken to end at 01:00. "
            "If it begins then, name the column 'Hour Beginning'."
        )
    start = times.start + _HOUR * np.array([numbers[label] - first for label in times.label])
    return Times(unlabelled, start, start + _HOUR, times.zoned)

"""Check that the rows which share an id make one contract with a profile."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from gridclear.formats.faults import quoted
from gridclear.formats.tables.table import Table
from gridclear.model.times import Times, label_key


def check_profiles(
    table: Table, ids: Sequence[str], times: Times, shared: Mapping[str, np.ndarray]
) -> None:
    """Note each row that meets another of its id in time, or differs from it in `shared`."""
    firsts: dict[str, int] = {}
    first = np.array([firsts.setdefault(name, at) for at, name in enumerate(ids)], dtype=np.int64)
    differs = np.zeros(len(ids), dtype=bool)
    for column, values in shared.items():
        unlike = (values != values[first]) & ~differs
        differs |= unlike
        table.refuse(
            "contract",
            unlike,
            lambda at, column=column: (  # type: ignore[misc]
                f"{quoted(ids[at])} has another {column} in row {table.row_numbers[first[at]]}. "
                f"Rows of one id are one contract: give them one {column}, or their own ids."
            ),
        )
    met = _rows_met(first, times)
    clocks = " If the clocks go back then, give each time its zone, as in 01:00-05:00."
    has_clock = not times.zoned and (times.start > times.start.astype("datetime64[D]")).any()
    table.refuse(
        "contract",
        (met >= 0) & ~differs,
        lambda at: (
            f"{quoted(ids[at])} is repeated from row {table.row_numbers[met[at]]}, and the two "
            f"overlap in time. Correct their times, or give each its own id."
            + clocks
            * bool(has_clock)
        ),
    )


def _rows_met(first: np.ndarray, times: Times) -> np.ndarray:
    """For each row, one of its contract that starts no later and overlaps it, or -1."""
    keys = {label: label_key(label) for label in set(times.label)}
    start = times.start.view(np.int64)  # NaT is the least of all
    end = np.where(np.isnat(times.end), np.iinfo(np.int64).max, times.end.view(np.int64)).tolist()
    order = np.lexsort((start, first))
    met = np.full(len(first), -1)
    # By contract, the row that ends last under each label, and under any (None).
    latest: dict[int, dict[str | None, int]] = defaultdict(dict)
    in_profiles = order[np.bincount(first, minlength=len(first))[first[order]] > 1]
    for row, begins in zip(in_profiles.tolist(), start[in_profiles].tolist(), strict=True):
        key, seen = keys[times.label[row]], latest[first[row]]
        for label in (key, "") if key else (None,):
            if label in seen and end[seen[label]] > begins:
                met[row] = seen[label]
        for label in (key, None):
            if label not in seen or end[row] > end[seen[label]]:
                seen[label] = row
    return met

"""A book as columns: to write it, to store it, and to add what was decided."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np

from gridclear.formats.contracts import RESULT_COLUMNS, contracts_in, read_held
from gridclear.formats.output import to_frame, write_table
from gridclear.formats.tables.frames import cells_of
from gridclear.formats.tables.headers import Match, header_key, names_column
from gridclear.formats.tables.kinds import KINDS
from gridclear.formats.tables.layouts import CONTRACTS, HELD
from gridclear.formats.tables.table import Table
from gridclear.formats.tables.writers import Cells
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.times import Moments, Times
from gridclear.model.units import Ints, to_mw

_LEADING = ("contract", "seller", "buyer", "mw", "price")
_PLAIN = [column for column in CONTRACTS.columns if column.field]
STORED_TYPES = {
    **{"contract": "string", "seller": "string", "buyer": "string", "mw": "float64"},
    **{column.name: KINDS[column.kind].stored_as for column in _PLAIN},
    **{"period": "string", "start": "string", "end": "string"},
}


def book_columns(contracts: Contracts) -> dict[str, Cells]:
    """The columns that say something, and then the user's own. They read back the same."""
    columns = _basic_columns(contracts)
    for column in _PLAIN:
        values, codec = getattr(contracts, column.field), KINDS[column.kind]
        if not np.array_equal(values, np.full(len(values), codec.empty), equal_nan=True):
            columns[column.name] = codec.write(values)
    declared = columns | time_columns(contracts.times)
    columns = {name: cells for name, cells in declared.items() if name in _LEADING}
    names = {header_key(name): name for name in declared}
    for header, cells in contracts.other_columns.items():
        # A declared column keeps the header and the place that it had in the input.
        if (name := names.pop(header_key(header), header)) not in columns:
            columns[header] = declared.get(name, cells)
    return columns | {name: declared[name] for name in names.values()}


def decision_columns(
    contracts: Contracts,
    served_kw: Ints,
    available_kw: Ints,
    limited_by: Sequence[str],
    **more: Cells | None,
) -> dict[str, Cells]:
    """The book, what was decided for each row, and any further results that are not None."""
    whole = served_kw == contracts.size_kw
    results: dict[str, Cells] = {
        "served_mw": to_mw(served_kw),
        "available_mw": np.where(whole, np.nan, to_mw(available_kw)),
        "limited_by": [reason or None for reason in limited_by],
        **{name: cells for name, cells in more.items() if cells is not None},
    }
    is_our_output = "limited_by" in contracts.other_columns
    outdated = set(map(header_key, (*results, *RESULT_COLUMNS * is_our_output)))
    book = book_columns(contracts).items()
    return {header: cells for header, cells in book if header_key(header) not in outdated} | results


def as_held(contracts: Contracts, network: Network) -> Contracts:
    """A book that `read_contracts` gave, cut to what it says was served, if it says."""
    if not any(names_column(header, HELD["served_mw"]) for header in contracts.other_columns):
        return contracts
    sold = read_held(to_frame(book_columns(contracts)), network)
    return replace(sold, source=contracts.source, not_used=())


def write_contracts(contracts: Contracts, path: Path) -> None:
    """Write a book that reads back the same."""
    write_table(path, book_columns(contracts), {})


def stored_columns(contracts: Contracts) -> dict[str, Cells]:
    """Every column of `STORED_TYPES`. Times are ISO text, and no end includes its day."""
    columns = _basic_columns(contracts)
    for column in _PLAIN:
        columns[column.name] = KINDS[column.kind].write(getattr(contracts, column.field))
    if (times := contracts.times) is None:
        return columns | {name: [None] * len(contracts) for name in ("period", "start", "end")}
    columns["period"] = [label or None for label in times.label]
    for name, moments in (("start", times.start), ("end", times.end)):
        texts = np.datetime_as_string(moments, timezone="UTC" if times.zoned else "naive").tolist()
        columns[name] = [None if text == "NaT" else text for text in texts]
    return columns


def from_stored(columns: Mapping[str, Any], network: Network, source: str) -> Contracts:
    """Undo `stored_columns`, of which an older study lacks some."""
    every = {name: cells_of(cells) for name, cells in columns.items() if name in STORED_TYPES}
    rows = np.arange(len(every["mw"])) + 1
    known = {name: Match(0, position, "mw") for position, name in enumerate(every)}
    table = Table(source, CONTRACTS, list(every), known, list(every.values()), rows)
    return replace(contracts_in(table, network, exact=True), source=source)


def time_columns(times: Times | None) -> dict[str, Cells]:
    """The columns `period`, `start` and `end`, where they say something."""
    if times is None:
        return {}
    columns: dict[str, Cells] = {}
    if any(times.label):
        columns["period"] = [label or None for label in times.label]
    given = np.concatenate([times.start, times.end])
    given = given[~np.isnat(given)]
    if given.size:
        # Where every time is a midnight, a reader takes an end to include its day.
        whole_days = bool((given == given.astype("datetime64[D]")).all())
        end = times.end - np.timedelta64(int(whole_days), "D")
        columns["start"] = _moments(times.start, times.zoned, whole_days)
        columns["end"] = _moments(end, times.zoned, whole_days)
    return columns


def _moments(moments: Moments, zoned: bool, whole_days: bool) -> Cells:
    if zoned:
        return [moment and moment.replace(tzinfo=UTC) for moment in moments.tolist()]
    return (moments.astype("datetime64[D]") if whole_days else moments).tolist()


def _basic_columns(contracts: Contracts) -> dict[str, Cells]:
    names = np.array(contracts.buses, dtype=object)
    return {
        "contract": contracts.ids,
        "seller": names[contracts.seller].tolist(),
        "buyer": names[contracts.buyer].tolist(),
        "mw": contracts.mw,
    }

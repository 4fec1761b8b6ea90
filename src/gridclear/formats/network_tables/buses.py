"""The table of buses."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from gridclear.formats.faults import quoted, raise_all, warn
from gridclear.formats.limits import MAX_MW
from gridclear.formats.power import apportioned_kw
from gridclear.formats.tables.headers import Match
from gridclear.formats.tables.layouts import BUSES
from gridclear.formats.tables.names import folded, read_names, refuse_repeats, tidy
from gridclear.formats.tables.quantities import read_mw, read_numbers, warn_of_rounding
from gridclear.formats.tables.table import FENCE, TOTAL, Table, warn_of_totals
from gridclear.formats.tables.words import read_truths
from gridclear.model.units import Floats, Ints

ENDS = ("from_bus", "to_bus")


def fields_of(buses: Table) -> dict[str, Any]:
    """What the table gives to `Network`, with its faults noted."""
    names = read_names(buses, "bus")
    if len(set(names)) < len(names):
        refuse_repeats(buses, "bus", names)
    second_names = tuple(map(tidy, buses.texts("bus_name"))) if "bus_name" in buses.known else ()
    return {
        "buses": tuple(names),
        "supply_kw": _power(buses, "supply_mw", np.inf),
        "demand_kw": _power(buses, "demand_mw", 0.0),
        "latitude": _degrees(buses, "latitude", 90),
        "longitude": _degrees(buses, "longitude", 360),
        "reference": buses.attempt(["reference"], partial(read_truths, buses, "reference")),
        "bus_names": second_names if any(second_names) else (),
    }


def implied_by(tables: Sequence[Table]) -> Table:
    """A table of the buses that the lines name, each as it is first spelt."""
    pairs = (zip(*(read_names(table, end) for end in ENDS), strict=True) for table in tables)
    spellings = dict.fromkeys(chain.from_iterable(chain.from_iterable(pairs)))
    raise_all(table.faults for table in tables)
    first: dict[str, str] = {}
    if merged := [name for name in spellings if first.setdefault(folded(name), name) != name]:
        warn(
            f"{tables[0].source}: {quoted(merged[0])} was taken for the bus "
            f"{quoted(first[folded(merged[0])])} (names like it: {len(merged):,}). "
            "If they are two buses, list both in a buses table."
        )
    known, rows = {"bus": Match(0, 0, "")}, np.arange(len(first))
    return Table(tables[0].source, BUSES, ["bus"], known, [list(first.values())], rows)


def without_footer(buses: Table, real: Iterable[str]) -> Table:
    """Drop totals and comments. They look like buses here, but are not among the `real` ones."""
    names = buses.texts("bus")
    comments = ("# ", FENCE)
    odd = {name for name in set(names) if name.startswith(comments) or TOTAL.match(name)}
    suspects = [at for at, name in enumerate(names) if name in odd] if odd else []
    if not suspects:
        return buses
    reached = set(map(folded, set(real)))
    footer = []
    for position in suspects:
        if folded(names[position]) in reached:
            continue
        if TOTAL.fullmatch(names[position].rstrip(": ")):
            warn_of_totals(buses, position)
            footer.append(position)
        elif names[position].startswith(comments):
            footer.append(position)
    return buses.without(footer)


def _power(buses: Table, column: str, if_absent: float) -> Ints:
    def read() -> Floats:
        if_empty = 0.0 if column in buses.known else if_absent
        mw = read_mw(buses, column, fix="Give 0 MW or more, or leave it empty.", if_empty=if_empty)
        if column == "demand_mw":
            buses.refuse(column, mw > MAX_MW, f"{{}} is above the limit of {MAX_MW:,.0f} MW.")
        return np.where(np.isnan(mw), 0, mw)

    mw = buses.attempt([column], read)
    warn_of_rounding(buses, column, mw)
    return apportioned_kw(mw)


def _degrees(buses: Table, column: str, most: int) -> Floats:
    degrees = read_numbers(buses, column)
    buses.refuse(
        column,
        np.abs(degrees) > most,
        f"{{}} is not a {column}. Give degrees from -{most} to {most}, or leave it empty.",
    )
    return degrees

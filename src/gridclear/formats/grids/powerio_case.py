"""What the formats that the library powerio parses have in common."""

import json
import re
from collections.abc import Callable
from io import BytesIO
from typing import Any

import numpy as np

from gridclear.formats.faults import counted
from gridclear.formats.grids.builder import BASE_MVA, GridBuilder
from gridclear.formats.grids.extra import require
from gridclear.model.errors import InputError
from gridclear.model.units import Floats

Record = dict[str, Any]


def parse(text: str, kind: str, source: str, fix: str) -> tuple[Record, list[str]]:
    """The case as lists of records, and powerio's remarks on it."""
    powerio = require("powerio", source)
    try:
        module = powerio.parse(BytesIO(text.encode()), format=kind)
        # Only its JSON has the names of buses and the ids of circuits.
        case = json.loads(powerio.serialize(module).text)["value"]["data"]
    except powerio.PowerIOError as error:
        reason = str(error).rpartition("read error: ")[2]
        place = source
        # It gives no line for a bad field of a RAW file, and counts the fields from 0.
        if field := re.fullmatch(r'field (\d+) ("(.+)" .*)', reason):
            if found := re.search(rf"(?<![^\s,']){re.escape(field[3])}(?![^\s,'])", text):
                place += f", line {len(text[: found.end()].splitlines())}"
            reason = f"field {int(field[1]) + 1} {field[2]}"
        raise InputError(f"{place}: {reason[:300]}. {fix}") from None
    return case, [remark.message for remark in module.diagnostics]


def leave_remarks(grid: GridBuilder, remarks: list[str]) -> None:
    """Name what powerio dropped or changed: the first remark of each kind, and their count."""
    kinds: dict[str, list[str]] = {}
    for remark in remarks:
        brief = re.split(" have no typed field| are retained in extras", remark)[0]
        kinds.setdefault(re.sub(r'"[^"]*"|[-\d.]+', "", brief), []).append(brief)
    for first, *others in kinds.values():
        grid.leave(first + (f" (and {len(others):,} more like it)" if others else ""))


def column(records: list[Record], key: str) -> Floats:
    """One number from each record."""
    return np.array([record.get(key) for record in records], dtype=float)


def add_units(grid: GridBuilder, case: Record, ids: dict[int, str]) -> None:
    """Add the generators, loads, shunts and DC lines. `ids` has the file's id for each bus."""

    def of(kind: str, noun: str, end: str = "bus") -> tuple[list[Record], list[str], list[str]]:
        records = [record for record in case[kind] if record["in_service"]]
        buses = [ids[record[end]] for record in records]
        return records, [f"{noun} at bus {bus}" for bus in buses], buses

    records, *where = of("generators", "generator")
    grid.add_generators(*where, mw=column(records, "pg"), most=column(records, "pmax"))
    if bounded := sum(bool(record["pmin"]) for record in records):
        grid.leave(f"the least output of {counted(bounded, 'generator')}")
    records, *where = of("loads", "load")
    grid.add_loads(*where, mw=column(records, "p"))
    records, *where = of("shunts", "shunt")
    grid.add_transfers(*where, mw=-column(records, "g"))
    records, names, start = of("hvdc", "DC line", "from")
    end = [ids[record["to"]] for record in records]
    grid.add_dc_lines(names, start, end, sent=column(records, "pf"), received=column(records, "pt"))
    grid.leave("resistances, branches' shunts, reactive power, voltages, areas and taps' ranges")


def add_branches(
    grid: GridBuilder,
    branches: list[Record],
    base_mva: float,
    ids: dict[int, str],
    name: Callable[[Record], str],
) -> None:
    """Add lines and two-winding transformers. A tap of 0 is none, and a rating of 0 no limit."""
    tap, rating = (np.nan_to_num(column(branches, key)) for key in ("tap", "rate_a"))
    grid.add_lines(
        [name(branch) for branch in branches],
        [ids[branch["from"]] for branch in branches],
        [ids[branch["to"]] for branch in branches],
        reactance=column(branches, "x") * np.where(tap == 0, 1, tap) * BASE_MVA / base_mva,
        rating=np.where(rating == 0, np.inf, rating),
        on=column(branches, "in_service"),
        shift=np.nan_to_num(column(branches, "shift")),
        rating_b=column(branches, "rate_b"),
        rating_c=column(branches, "rate_c"),
    )

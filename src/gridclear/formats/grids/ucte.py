"""Read a file in the UCTE data exchange format."""

import math
from pathlib import Path

from gridclear.formats.faults import warn
from gridclear.formats.grids.builder import GridBuilder
from gridclear.formats.grids.powerio_case import (
    Record,
    add_branches,
    add_units,
    leave_remarks,
    parse,
)
from gridclear.formats.text import read_text
from gridclear.model.errors import InputError
from gridclear.model.network import Network

_WIDTHS = {"##L": 51, "##T": 76}  # up to the end of the current limit
_FIX = "Correct that, or save the case again as UCTE-DEF."


def read(path: Path, source: str) -> Network:
    """The case at `path`, which messages call `source`."""
    text = read_text(path, warn_of_guess=False)
    case, remarks = parse(text, "ucte", source, _FIX)
    grid, buses = GridBuilder(source), case["buses"]
    ids = {bus["id"]: bus["name"].strip() for bus in buses}
    kv = {bus["id"]: bus["base_kv"] for bus in buses}
    _check_whole(text, source, len(set(kv.values())))
    grid.add_buses(
        list(ids.values()),
        names=[bus["extras"].get("ucte_geographical_name", "") for bus in buses],
        reference=[bus["kind"] == "REF" for bus in buses],
    )
    add_units(grid, case, ids)

    def name(branch: Record) -> str:
        return f"{ids[branch['from']]} {ids[branch['to']]} {branch['extras']['ucte_order_code']}"

    couplers = [_coupler(switch, kv[switch["from"]]) for switch in case["switches"]]
    branches = [*map(_in_the_files_direction, case["branches"]), *couplers]
    add_branches(grid, branches, case["base_mva"], ids, name)
    for remark in remarks:
        if "states no reactance" in remark:
            raise InputError(f"{source}, {remark.partition(';')[0]}. {_FIX}")
    if any(remark.startswith("##TT") for remark in remarks):
        grid.warn_of("the impedances by tap position in ##TT", "Those of ##T and ##R hold.")
    leave_remarks(grid, [remark for remark in remarks if not remark.startswith("##TT")])
    return grid.build()


def _check_whole(text: str, source: str, voltage_levels: int) -> None:
    """The format has no mark at its end, so look for the signs of a cut."""
    lines = text.split("\n")
    blocks = [line.strip() for line in lines if line.startswith("##")]
    ends_in_a_record = lines[-1].strip() and lines[-1].strip() != blocks[-1]
    if "##L" not in blocks or (ends_in_a_record and len(lines[-1]) < _WIDTHS.get(blocks[-1], 0)):
        raise InputError(
            f"{source}, line {len(text.rstrip().splitlines())}: the file is cut short, in its "
            f"block {blocks[-1]}. Copy or save it again."
        )
    if voltage_levels > 1 and "##T" not in blocks:
        warn(f"{source}: there are several voltages, but no block ##T. Is the file cut short?")


def _coupler(switch: Record, kv: float) -> Record:
    mva = math.sqrt(3) * kv * (switch.get("current_rating") or 0) / 1000
    return switch | {"x": 0.0, "rate_a": mva, "in_service": switch["closed"]}


def _in_the_files_direction(branch: Record) -> Record:
    """powerio starts a transformer at its second node, which has the tap."""
    turned = {"from": branch["to"], "to": branch["from"], "shift": -branch["shift"]}
    one_rating = {"rate_b": None, "rate_c": None}
    return branch | one_rating | (turned if branch["tap"] else {})

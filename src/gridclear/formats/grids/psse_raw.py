"""Read a PSS/E RAW file."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from gridclear.formats.faults import counted, warn
from gridclear.formats.grids.builder import GridBuilder
from gridclear.formats.grids.conversions import star_legs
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

_VERSIONS = range(32, 36)
_SECTIONS = (
    "SYSTEM-WIDE", "BUS", "LOAD", "FIXED SHUNT", "GENERATOR", "BRANCH", "SYSTEM SWITCHING DEVICE",
    "TRANSFORMER", "AREA", "TWO-TERMINAL DC", "VSC DC LINE", "IMPEDANCE CORRECTION",
    "MULTI-TERMINAL DC", "MULTI-SECTION LINE", "ZONE", "INTER-AREA TRANSFER", "OWNER",
    "FACTS DEVICE", "SWITCHED SHUNT", "GNE DEVICE", "INDUCTION MACHINE", "SUBSTATION",
)  # fmt: skip
_SECTION_END = re.compile(r"\s*0[\s,]*(/.*)?")
_BEFORE_COMMENT = re.compile(r"""(?:'[^']*'|"[^"]*"|[^/])*""")
_FIELD = re.compile(r"""('[^']*'|"[^"]*"|[^,\s]*)\s*,?\s*""")
_NOT_MODELLED = re.compile(r"PSS/E (.*) section \((\d+) record")
_CARRIES_POWER = re.compile("DC|VOLTAGE SOURCE|FACTS|GNE|INDUCTION")


def read(path: Path, source: str) -> Network:
    """The case at `path`, which messages call `source`."""
    text = _spelt_out(read_text(path, warn_of_guess=False), source)
    case, remarks = parse(text, "psse", source, "Correct that record, or save the case again.")
    grid, buses = GridBuilder(source), case["buses"]
    ids = {bus["id"]: str(bus["id"]) for bus in buses}
    grid.add_buses(
        [bus["id"] for bus in buses],
        on=[bus["kind"] != "ISOLATED" for bus in buses],
        names=[(bus.get("name") or "").strip() for bus in buses],
        reference=[bus["kind"] == "REF" for bus in buses],
    )
    add_units(grid, case, ids)
    branches = [*case["branches"], *map(_switch, case["switches"])]
    for transformer in case["transformers_3w"]:
        branches += _windings(grid, transformer.get("value", transformer), ids)
    _correct_impedances(grid, branches)
    add_branches(grid, branches, case["base_mva"], ids, _name)
    if any(branch.get("rating_sets") for branch in branches):
        grid.leave("ratings 4 to 12")
    if switches := (case.get("detailed_connectivity") or {}).get("switches"):
        _leave_substations(grid, switches)
    for section in filter(None, map(_NOT_MODELLED.match, remarks)):
        _leave_section(grid, section[1], int(section[2]))
    leave_remarks(grid, [remark for remark in remarks if not _NOT_MODELLED.match(remark)])
    return grid.build()


def _spelt_out(text: str, source: str) -> str:
    """The text, checked for its version and its end, with what powerio would not infer.

    The format knows a section by its place. powerio goes by the comments, which are optional, and
    takes a file that stops anywhere for a whole one.
    """
    lines = text.split("\n")
    head = next((at for at, line in enumerate(lines) if line.strip() and line[:2] != "@!"), 0)
    version = _version(lines[head], source)
    body = [
        (at, line)
        for at, line in enumerate(lines[head + 3 :], head + 3)
        if line.strip() and not line.startswith("@!")
    ]
    ends = [(at, match) for at, line in body if (match := _SECTION_END.fullmatch(line))]
    sections = [name for name in _SECTIONS if version > 33 or "SWITCHING" not in name]
    if body and re.match(r"\s*[1-9]", body[0][1]):  # a bus
        sections.remove("SYSTEM-WIDE")
    has_last_section = len(ends) > sections.index("SWITCHED SHUNT")
    if not (has_last_section or any(re.fullmatch(r"\s*Q\s*(/.*)?", line) for _, line in body)):
        raise InputError(
            f"{source}, line {len(text.rstrip().splitlines())}: the file is cut short, in its "
            f"{sections[len(ends)].lower()} data. Copy or save it again; its last line is 'Q'."
        )
    for (at, match), this, following in zip(ends, sections, sections[1:], strict=False):
        comment = (match[1] or "").upper()
        if "BEGIN" not in comment and ("END OF" not in comment or this in comment):
            lines[at] = f"0 / END OF {this} DATA, BEGIN {following} DATA"
    for ((start, _), (stop, _)), name in zip(pairwise(ends), sections[1:], strict=False):
        for at in range(start + 1, stop) if name in _RECORDS else ():
            if lines[at].strip() and not lines[at].startswith("@!"):
                fields = _RECORDS[name](_fields(lines[at]), version, f"{source}, line {at + 1}")
                lines[at] = ",".join(fields)
    return "\n".join(lines)


def _fields(line: str) -> list[str]:
    """A record's fields, which commas or blanks part. A slash starts a comment."""
    return _FIELD.findall(_BEFORE_COMMENT.findall(line)[0].strip())[:-1]


def _generator(fields: list[str], version: int, _: str) -> list[str]:
    """powerio takes a limit PT that is left out for 0 MW, where the format has 9999."""
    at = 17 if version > 34 else 16
    fields += [""] * (at + 1 - len(fields))
    fields[at] = fields[at] or "9999"
    return fields


def _branch(fields: list[str], version: int, place: str) -> list[str]:
    if len(fields) < 5 or not fields[4]:
        raise InputError(f"{place}: this branch has no reactance. Give X, its fifth field.")
    if version > 33 and len(fields) > 6 and re.fullmatch(r"\d*\.\d*", fields[6]):
        raise InputError(
            f"{place}: this branch has a rating where version {version} has a name. "
            "Correct the version in the file's first line."
        )
    fields[1] = fields[1].removeprefix("-")  # which only marks the metered end
    return fields


_RECORDS = {"GENERATOR": _generator, "BRANCH": _branch}


def _version(header: str, source: str) -> int:
    is_change, _, given, *_ = [*_fields(header), "", "", ""]
    if re.fullmatch(r"\d\d(\.0*)?", given) and int(given[:2]) in _VERSIONS:
        if is_change == "1":
            warn(f"{source}: IC is 1, so this file only adds to another case. Save the whole one.")
        return int(given[:2])
    found = f"is of version {given}" if given.isdigit() else "states no version in its first line"
    raise InputError(
        f"{source}: the file {found}. PSS/E RAW versions {_VERSIONS[0]} to {_VERSIONS[-1]} can be "
        "read. Save the case as one of them."
    )


def _name(branch: Record) -> str:
    return branch.get("label") or f"{branch['from']}-{branch['to']}-{_circuit(branch)}"


def _circuit(record: Record) -> str:
    extras = record.get("extras", {})
    return str(extras.get("id") or extras.get("psse_ckt") or 1).strip()


def _switch(switch: Record) -> Record:
    extras = switch["extras"]
    ratings = switch.get("thermal_rating"), extras.get("psse_rate2"), extras.get("psse_rate3")
    return (
        switch
        | {"x": extras.get("psse_xpu", 0.0), "in_service": switch["closed"]}
        | dict(zip(("rate_a", "rate_b", "rate_c"), ratings, strict=True))
    )


def _windings(grid: GridBuilder, transformer: Record, ids: dict[int, str]) -> list[Record]:
    """A branch from each winding's bus to a new bus at the star point."""
    windings, extras = transformer["windings"], transformer["extras"]
    name = "-".join([*(str(winding["bus"]) for winding in windings), _circuit(transformer)])
    star = -len(ids)
    ids[star] = f"{name} star"
    grid.add_buses([ids[star]], on=transformer["in_service"])
    legs = star_legs(*(pair["x"] for pair in transformer["z"]))
    states = extras.get("winding_in_service", [True] * 3)
    if transformer["in_service"] and any("correction" in key or "tab" in key for key in extras):
        grid.warn_of(f"the impedance correction of {name}", "Its nominal reactances hold.")
    return [
        winding
        | {"from": winding["bus"], "to": star, "x": x, "in_service": on}
        | {"label": f"{name} winding {number}"}
        for number, (winding, x, on) in enumerate(zip(windings, legs, states, strict=True), 1)
    ]


def _correct_impedances(grid: GridBuilder, branches: list[Record]) -> None:
    """Scale a phase shifter's reactance as its table says for its angle."""
    by_ratio = []
    for branch in branches:
        table = branch.get("extras", {}).get("impedance_correction")
        if table and table["variable"] == "angle":
            points = sorted((point["value"], point["factor_re"]) for point in table["points"])
            branch["x"] *= np.interp(branch["shift"], *np.transpose(points))
        elif table and branch["in_service"]:
            by_ratio.append(_name(branch))
    if by_ratio:
        grid.warn_of(
            f"the impedance correction by tap ratio of {counted(len(by_ratio), 'transformer')}, "
            f"the first being {by_ratio[0]}",
            "Their nominal reactances hold.",
        )


def _leave_section(grid: GridBuilder, name: str, lines: int) -> None:
    what = f"the {name} section ({counted(lines, 'line')})"
    if _CARRIES_POWER.search(name):
        grid.warn_of(what, "The grid lacks these paths, and their power. Add that as loads.")
    else:
        grid.leave(what)


def _leave_substations(grid: GridBuilder, switches: list[Record]) -> None:
    grid.leave("the nodes and switches within substations")
    if opened := sum(switch["open"] for switch in switches):
        grid.warn_of(
            f"the open switches within substations ({opened:,})",
            "Each bus counts as whole. If they split one, save its sections as buses.",
        )

"""Turn a MATPOWER case into a network."""

from pathlib import Path

import numpy as np

from gridclear.formats.faults import Faults
from gridclear.formats.grids.matpower.columns import ISOLATED, USED
from gridclear.formats.grids.matpower.matrix import Matrix
from gridclear.formats.grids.matpower.script import read_matrices
from gridclear.formats.limits import MAX_MW, MAX_ROWS
from gridclear.formats.power import apportioned_kw
from gridclear.formats.text import read_text
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints, Mask, to_kw


def read(path: Path, source: str) -> Network:
    """Read the buses and branches that are in service."""
    # Only comments and names can be outside ASCII, and neither is used.
    text = read_text(path, warn_of_guess=False)
    if max(text.count("\n"), text.count(";")) > MAX_ROWS:
        raise InputError(
            f"{source}: the file has more than the limit of {MAX_ROWS:,} rows. "
            "Leave out the matrices that you do not need."
        )
    variables = read_matrices(text, source)
    if missing := [f"mpc.{name}" for name in USED if name not in variables]:
        raise InputError(
            f"{source}: the file does not define {' or '.join(missing)}. "
            "A MATPOWER case has the matrices mpc.bus, mpc.gen and mpc.branch."
        )
    faults = Faults(source)
    bus, gen, branch = (Matrix(name, variables[name], source, faults) for name in USED)
    live = bus["BUS_TYPE"] != ISOLATED
    if not live.any():
        raise InputError(f"{source}: mpc.bus has no bus in service. Add one whose type is not 4.")
    _check_buses(bus, live)
    at = _rows(bus, gen, "GEN_BUS")
    start, end = _rows(bus, branch, "F_BUS"), _rows(bus, branch, "T_BUS")
    running = (gen["GEN_STATUS"] > 0) & live[at]
    closed = (branch["BR_STATUS"] != 0) & live[start] & live[end]
    _check_equipment(gen, running, branch, closed)
    faults.raise_any()

    supply, demand = _supply_and_demand(bus, gen, at, running)
    branch.warn(closed & (branch["SHIFT"] != 0), "phase shift(s)")
    if "dcline" in variables and variables["dcline"].value.shape[1] > 2:
        dcline = Matrix("dcline", variables["dcline"], source, faults)
        dcline.warn(dcline["BR_STATUS"] != 0, "DC line(s)")
    kept_position = np.cumsum(live) - 1
    rating, tap = branch["RATE_A"][closed], branch["TAP"][closed]
    unknown = np.full(live.sum(), np.nan)
    return Network(
        buses=tuple(map(str, bus["BUS_I"][live].astype(np.int64).tolist())),
        supply_kw=apportioned_kw(supply[live]),
        demand_kw=apportioned_kw(demand[live]),
        latitude=unknown,
        longitude=unknown,
        lines=tuple(f"L{row + 1}" for row in np.flatnonzero(closed).tolist()),
        from_bus=kept_position[start[closed]],
        to_bus=kept_position[end[closed]],
        capacity_kw=to_kw(np.where(rating == 0, np.inf, rating)),
        reactance=branch["BR_X"][closed] * np.where(tap == 0, 1.0, tap),
        source=source,
    )


def _rows(bus: Matrix, matrix: Matrix, column: str) -> Ints:
    """The row of `bus` that each number in `column` labels."""
    order = np.argsort(bus["BUS_I"], kind="stable")
    places = np.searchsorted(bus["BUS_I"], matrix[column], sorter=order)
    rows = order[np.minimum(places, len(order) - 1)]
    unknown = bus["BUS_I"][rows] != matrix[column]
    matrix.refuse(column, unknown, "is not a bus of mpc.bus. Correct it, or add that bus.")
    return rows


def _check_buses(bus: Matrix, live: Mask) -> None:
    numbers = bus["BUS_I"]
    whole = (np.abs(numbers) < 2**53) & (numbers == np.floor(numbers))
    bus.refuse("BUS_I", ~whole, "is not a bus number. Give a whole number.")
    _, first, which = np.unique(numbers, return_index=True, return_inverse=True)
    bus.refuse(
        "BUS_I",
        whole & (first[which] != np.arange(len(numbers))),
        lambda row: (
            f"is repeated from line {bus.row_lines[first[which[row]]]}. "
            "Give each bus its own number."
        ),
    )
    bus.refuse("BUS_TYPE", ~np.isin(bus["BUS_TYPE"], (1, 2, 3, 4)), "is not 1, 2, 3 or 4.")
    bus.refuse(
        "PD", live & ~(np.abs(bus["PD"]) <= MAX_MW), f"is not a load of at most {MAX_MW:,.0f} MW."
    )


def _check_equipment(gen: Matrix, running: Mask, branch: Matrix, closed: Mask) -> None:
    gen.refuse("GEN_STATUS", np.isnan(gen["GEN_STATUS"]), "is not a status. Give 1 or 0.")
    gen.refuse("PMAX", running & np.isnan(gen["PMAX"]), "is not a limit. Give MW, or Inf.")
    gen.refuse(
        "PMIN",
        running & (gen["PMAX"] == 0) & ~(gen["PMIN"] >= -MAX_MW),
        f"is not a dispatchable load of at most {MAX_MW:,.0f} MW.",
    )
    branch.refuse("BR_STATUS", np.isnan(branch["BR_STATUS"]), "is not a status. Give 1 or 0.")
    branch.refuse(
        "RATE_A", closed & ~(branch["RATE_A"] >= 0), "is not a rating. Give MW, or 0 for no limit."
    )
    for column in ("BR_X", "TAP"):
        branch.refuse(column, closed & ~np.isfinite(branch[column]), "is not a finite number.")


def _supply_and_demand(bus: Matrix, gen: Matrix, at: Ints, running: Mask) -> tuple[Floats, Floats]:
    most, least, load = gen["PMAX"], gen["PMIN"], bus["PD"]
    producers = running & (most > 0)
    loads = running & (most == 0) & (least < 0)
    gen.warn(producers & (least < 0), "negative Pmin value(s) of generators with a positive Pmax")
    gen.warn(running & (most < 0), "generator(s) with a negative Pmax")
    supply, demand = np.maximum(-load, 0.0), np.maximum(load, 0.0)
    np.add.at(supply, at[producers], most[producers])
    np.add.at(demand, at[loads], -least[loads])
    return supply, demand

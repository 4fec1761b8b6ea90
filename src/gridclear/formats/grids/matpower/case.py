"""Turn the fields of a MATPOWER case into a network, as its DC power flow takes them."""

from typing import Any

import numpy as np

from gridclear.formats.faults import Faults
from gridclear.formats.grids.builder import BASE_MVA, GridBuilder
from gridclear.formats.grids.conversions import degrees_of
from gridclear.formats.grids.matpower.columns import ISOLATED, PV, REFERENCE, USED
from gridclear.formats.grids.matpower.matrix import Matrix
from gridclear.formats.grids.matpower.values import Fields, Variable
from gridclear.formats.limits import MAX_MW
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints, Mask

_FURTHER_LIMITS = ("if", "A")  # interfaces, and rows that a user adds to the OPF


@np.errstate(all="ignore")  # what is out of service may hold anything
def build_case(fields: Fields, source: str) -> Network:
    """The buses and branches that are in service. Each field is taken out as it is used."""
    faults, grid = Faults(source), GridBuilder(source)
    matrices = {
        name: Matrix(name, variable, source, faults)
        for name in (*USED, "dcline")
        if isinstance(variable := fields.get(name), Variable) and fields.pop(name)
    }
    if missing := [f"mpc.{name}" for name in USED if name not in matrices]:
        raise InputError(
            f"{source}: the file does not define {' or '.join(missing)}. "
            "A MATPOWER case has the matrices mpc.bus, mpc.gen and mpc.branch."
        )
    bus, gen, branch = (matrices[name] for name in USED)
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

    ids = bus["BUS_I"].astype(np.int64)
    reference = _reference_ranks(bus["BUS_TYPE"], np.isin(np.arange(len(bus)), at[running]))
    grid.add_buses(ids, on=live, reference=reference, **_names_and_places(fields, len(bus)))
    grid.add_loads("mpc.bus", ids, mw=bus["PD"])
    grid.add_transfers("mpc.bus", ids, mw=-_dispatched(grid, bus, "GS", live))
    _add_generators(grid, gen, ids[at], running)
    _add_branches(grid, branch, ids[start], ids[end], closed, _base_mva(fields))
    if dcline := matrices.get("dcline"):
        _add_dc_lines(grid, dcline, ids)
    elif "dcline" in fields:
        _drop_dispatch(grid, "mpc.dcline")
    for name, matrix in matrices.items():
        grid.leave_fields(f"columns of mpc.{name}", matrix.unread())
    _leave_fields(grid, fields)
    return grid.build(keep_zero_reactance=True)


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
            f"is repeated from {bus.place(first[which[row]])}. Give each bus its own number."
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
    for column in ("BR_X", "TAP", "SHIFT"):
        branch.refuse(column, closed & ~np.isfinite(branch[column]), "is not a finite number.")


def _reference_ranks(kind: Floats, has_generator: Mask) -> Ints:
    """MATPOWER's choice: a reference bus with a generator, or else the first PV bus with one."""
    ranks = (kind == REFERENCE) * (1 + has_generator)
    if ranks.max() < 2:
        ranks[np.flatnonzero((kind == PV) & has_generator)[:1]] = 2
    return ranks


def _names_and_places(fields: Fields, count: int) -> dict[str, Any]:
    found: dict[str, Any] = {}
    names, places = fields.get("bus_name"), fields.get("bus_coordinates")
    if isinstance(names, tuple) and len(names) == count:
        found["names"] = [name.strip() for name in names]
        del fields["bus_name"]
    degrees = places.value if isinstance(places, Variable) else np.zeros(0)
    if degrees.shape == (count, 2) and (coordinates := degrees_of(*degrees.T)):
        found |= coordinates
        del fields["bus_coordinates"]
    return found


def _base_mva(fields: Fields) -> float:
    base = fields.pop("baseMVA", None)
    return base.value.item() if isinstance(base, Variable) and base.value.size == 1 else np.nan


def _dispatched(grid: GridBuilder, matrix: Matrix, column: str, needed: Mask) -> Floats:
    """A column that only `base: case` needs, so that a fault in it refuses nothing else."""
    mw = np.where(needed, matrix.optional(column), 0.0)
    if not (np.abs(mw) <= MAX_MW).all():
        _drop_dispatch(grid, f"{column} of mpc.{matrix.name}")
        return np.zeros(len(mw))
    return mw


def _drop_dispatch(grid: GridBuilder, cause: str) -> None:
    grid.has_dispatch = False
    grid.warn_of(
        f"the stored dispatch, since not every value of {cause} is known",
        "Write it out in numbers to use 'base: case'.",
    )


def _add_generators(grid: GridBuilder, gen: Matrix, bus: Ints, running: Mask) -> None:
    most, least, mw = gen["PMAX"], gen["PMIN"], _dispatched(grid, gen, "PG", running)
    is_load = (most == 0) & (least < 0)
    grid.add_generators("mpc.gen", bus, mw=mw, most=most, on=running & ~is_load)
    grid.add_loads("mpc.gen", bus, mw=-mw, most=-least, on=running & is_load)
    for marked, noun, rest in (
        ((most > 0) & (least < 0), "negative Pmin value", "of generators with a positive Pmax"),
        (most < 0, "generator", "with a negative Pmax"),
    ):
        if (marked := marked & running).any():
            grid.warn_of(gen.some(marked, noun, rest), "That is neither supply nor demand.")
    if (must_run := running & (least > 0)).any():
        grid.leave(gen.some(must_run, "least output", "of a generator (PMIN)"))


def _add_branches(
    grid: GridBuilder, branch: Matrix, start: Ints, end: Ints, closed: Mask, base_mva: float
) -> None:
    rating = np.where(branch["RATE_A"] == 0, np.inf, branch["RATE_A"])
    reactance = branch["BR_X"] * np.where(branch["TAP"] == 0, 1.0, branch["TAP"])
    _leave_angle_limits(grid, branch, closed, rating * np.abs(reactance) / base_mva)
    if branch["SHIFT"][closed].any():  # only a shift makes the scale of reactances matter
        if not 0 < base_mva < np.inf:
            raise InputError(
                f"{grid.source}: phase shifts need the case's base, but mpc.baseMVA is not a "
                "number above 0. Add a line such as 'mpc.baseMVA = 100;'."
            )
        reactance = reactance * (BASE_MVA / base_mva)
    emergency = {}
    for column in ("RATE_B", "RATE_C"):
        if (branch.optional(column)[closed] >= 0).all():
            emergency[f"rating_{column[-1].lower()}"] = branch[column]
        else:
            grid.leave(f"{column} of mpc.branch, since not every value is known to be 0 or more")
    names = [f"L{row + 1}" for row in range(len(branch))]
    shift = branch["SHIFT"]
    grid.add_lines(
        names, start, end, reactance=reactance, rating=rating, on=closed, shift=shift, **emergency
    )


def _leave_angle_limits(grid: GridBuilder, branch: Matrix, closed: Mask, full: Floats) -> None:
    """`full` is the angle across each branch at its rating, in radians."""
    limits = np.abs([branch.optional("ANGMIN"), branch.optional("ANGMAX")])
    least = np.where((limits > 0) & (limits < 360), limits, np.inf).min(axis=0)  # else no limit
    if (limited := closed & (least < np.inf)).any():
        grid.leave(branch.some(limited, "angle limit", "(ANGMIN, ANGMAX)"))
    if (tighter := limited & (np.radians(least) < full)).any():
        grid.warn_of(
            branch.some(tighter, "angle limit", "that would bind before the rating"),
            "Such a branch may carry more than its angle allows. Lower its RATE_A to prevent that.",
        )


def _add_dc_lines(grid: GridBuilder, dcline: Matrix, ids: Ints) -> None:
    on = ~(dcline.optional("BR_STATUS") <= 0)
    ends = np.array([dcline.optional("F_BUS"), dcline.optional("T_BUS")])
    if not np.isin(ends[:, on], ids).all() or np.isnan(dcline.optional("BR_STATUS")).any():
        _drop_dispatch(grid, "the buses and status in mpc.dcline")
        return
    sent = _dispatched(grid, dcline, "PF", on)
    # MATPOWER works out what arrives from the losses, whatever PT says.
    fixed, share = (np.nan_to_num(dcline.optional(column)) for column in ("LOSS0", "LOSS1"))
    start, end = ends[:, on].astype(np.int64)
    received = sent - fixed - share * sent
    grid.add_dc_lines("mpc.dcline", start, end, sent=sent[on], received=received[on])


def _leave_fields(grid: GridBuilder, fields: Fields) -> None:
    names = dict.fromkeys(name.partition(".")[0] for name in fields if name != "version")
    grid.leave_fields("fields", (f"mpc.{name}" for name in names if name not in _FURTHER_LIMITS))
    for name in (name for name in _FURTHER_LIMITS if name in names):
        grid.warn_of(
            f"the limits in mpc.{name}",
            "To keep them, write the case as tables with 'gridclear network --out', and add a "
            "table of interfaces.",
        )

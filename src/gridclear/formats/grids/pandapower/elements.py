"""Turn pandapower's elements into a network, as its DC power flow takes them."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from gridclear.formats.faults import counted
from gridclear.formats.grids.builder import BASE_MVA, GridBuilder
from gridclear.formats.grids.conversions import degrees_of
from gridclear.formats.grids.pandapower.frames import Frame, Frames, read_frames
from gridclear.formats.grids.pandapower.transformers import (
    add_three_winding,
    add_two_winding,
    derated,
)
from gridclear.model.network import Network
from gridclear.model.units import Floats, Mask

_CARRY_POWER = ("tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "line_dc")
_SWITCH_X_SHARE = 5**-0.5  # of its impedance, at pandapower's R/X of 2


@np.errstate(all="ignore")  # the builder refuses what comes out infinite or not a number
def read(path: Path, source: str) -> Network:
    """The network at `path`, which messages call `source`."""
    net, grid = read_frames(path, source), GridBuilder(source)
    bus, gen, outside = net["bus"], net["gen"], net["ext_grid"]
    slack = gen.indices("bus")[gen.on & (gen.numbers("slack", 0.0) != 0)]
    references = [*outside.indices("bus")[outside.on], *slack]
    grid.add_buses(
        bus.ids,
        on=bus.on,
        names=["" if name is None else str(name).strip() for name in bus["name"]],
        reference=bus.ids.isin([str(index) for index in references]),
        **_places(net),
    )
    kv = pd.Series(bus.numbers("vn_kv"), pd.to_numeric(bus.ids, errors="coerce"))
    kv = kv[~kv.index.duplicated()]  # the builder refuses a repeated id
    _add_branches(grid, net, kv)
    _add_generators(grid, net)
    _add_loads(grid, net, kv)
    unused = [kind for kind, frame in net.items() if not frame.asked]
    for kind, frame in net.items():
        if kind not in unused:
            grid.leave_fields(f"columns of {kind}", frame.unasked())
        elif kind in _CARRY_POWER and frame.on.any():
            rows = counted(int(frame.on.sum()), "row")
            grid.warn_of(f"{rows} of {kind}", "The grid lacks these paths, and their power.")
    grid.leave_fields("tables", unused)
    for kind in ("asymmetric_load", "asymmetric_sgen"):
        if net[kind].on.any():
            grid.leave(
                f"the split by phase of {kind}; the sum counts, unlike in pandapower's rundcpp"
            )
    return grid.build()


def _places(net: Frames) -> dict[str, Floats]:
    bus, old = net["bus"], net["bus_geodata"]
    points = pd.DataFrame({axis: old.numbers(axis, np.nan) for axis in "xy"}, old.ids)
    xy = points[~points.index.duplicated()].reindex(bus.ids).to_numpy(copy=True)
    for row, text in enumerate(bus["geo"]):
        with suppress(TypeError, ValueError, KeyError):
            xy[row] = json.loads(text)["coordinates"]
    return degrees_of(xy[:, 1], xy[:, 0])


def _add_branches(grid: GridBuilder, net: Frames, kv: pd.Series) -> None:
    switch = net["switch"]
    is_open, kind = switch.numbers("closed") == 0, switch["et"]
    at, element = switch.indices("bus"), switch.indices("element")

    def closed(frame: Frame, code: str, end: str = "") -> Mask:
        """Which elements have no open switch, or none at the bus in the column `end`."""
        cut = is_open & (kind == code)
        if not end:
            return ~frame.ids.isin(element[cut].astype(str))
        cuts = set(zip(element[cut].astype(str), at[cut], strict=True))
        return np.array(
            [key not in cuts for key in zip(frame.ids, frame.indices(end), strict=True)]
        )

    line = net["line"]
    start, circuits = line.indices("from_bus"), line.numbers("parallel", 1.0)
    volts = kv.reindex(start).to_numpy()
    ohms = line.numbers("x_ohm_per_km") * line.numbers("length_km") / circuits
    grid.add_lines(
        line.names,
        start,
        line.indices("to_bus"),
        reactance=ohms * BASE_MVA / volts**2,
        rating=derated(line, 3**0.5 * volts * line.numbers("max_i_ka", np.inf) * circuits),
        on=line.on & closed(line, "l"),
        circuits=circuits,
    )
    add_two_winding(grid, net["trafo"], kv, closed(net["trafo"], "t"))
    if three := net["trafo3w"]:
        legs = [closed(three, "t3", f"{side}_bus") for side in ("hv", "mv", "lv")]
        add_three_winding(grid, three, kv, legs)
    series = net["impedance"]
    grid.add_lines(
        series.names,
        series.indices("from_bus"),
        series.indices("to_bus"),
        reactance=series.numbers("xft_pu") * BASE_MVA / series.numbers("sn_mva"),
        rating=series.numbers("sn_mva"),
        on=series.on,
    )
    volts = kv.reindex(at).to_numpy()
    grid.add_lines(
        switch.names,
        at,
        element,
        reactance=switch.numbers("z_ohm", 0.0) * _SWITCH_X_SHARE * BASE_MVA / volts**2,
        rating=3**0.5 * volts * switch.numbers("in_ka", np.inf),
        on=~is_open & (kind == "b"),
    )
    if (rated := ~is_open & (kind != "b") & (switch.numbers("in_ka", 0.0) > 0)).any():
        grid.leave(f"in_ka of the switches at lines and transformers ({rated.sum():,})")


def _scaled(units: Frame) -> Floats:
    phases = ("p_a_mw", "p_b_mw", "p_c_mw") if "asymmetric" in units.kind else ("p_mw",)
    return units.numbers("scaling", 1.0) * sum(units.numbers(column) for column in phases)


def _add_generators(grid: GridBuilder, net: Frames) -> None:
    for kind in ("gen", "sgen", "asymmetric_sgen", "storage"):
        units = net[kind]
        sign, limit = (-1, "min_p_mw") if kind == "storage" else (1, "max_p_mw")
        mw = _scaled(units)
        most = sign * units.numbers(limit, mw)
        grid.add_generators(units.names, units.indices("bus"), mw=sign * mw, most=most, on=units.on)
    units = net["ext_grid"]
    most = units.numbers("max_p_mw", np.inf)
    grid.add_slacks(units.names, units.indices("bus"), most=most, on=units.on)
    links = net["dcline"]
    mw, ends = links.numbers("p_mw"), (links.indices("from_bus"), links.indices("to_bus"))
    left = np.abs(mw) * (1 - links.numbers("loss_percent", 0.0) / 100)
    left -= links.numbers("loss_mw", 0.0)
    sent, received = np.where(mw > 0, mw, -left), np.where(mw > 0, left, mw)
    grid.add_dc_lines(links.names, *ends, sent=sent, received=received, on=links.on)


def _add_loads(grid: GridBuilder, net: Frames, kv: pd.Series) -> None:
    motor, shunt = net["motor"], net["shunt"]
    share = motor.numbers("loading_percent", 100.0) / motor.numbers("efficiency_percent", 100.0)
    drawn = {kind: _scaled(net[kind]) for kind in ("load", "asymmetric_load")}
    drawn["motor"] = motor.numbers("pn_mech_mw") * motor.numbers("scaling", 1.0) * share
    for kind in ("ward", "xward"):
        drawn[kind] = net[kind].numbers("ps_mw") + net[kind].numbers("pz_mw")
    for kind, mw in drawn.items():
        grid.add_loads(net[kind].names, net[kind].indices("bus"), mw=mw, on=net[kind].on)
    volts = kv.reindex(shunt.indices("bus")).to_numpy()
    mw = shunt.numbers("p_mw", 0.0) * shunt.numbers("step", 1.0)
    mw *= (volts / shunt.numbers("vn_kv", volts)) ** 2
    grid.add_transfers(shunt.names, shunt.indices("bus"), mw=-mw, on=shunt.on)

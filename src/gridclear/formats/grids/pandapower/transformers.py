"""pandapower's transformers as branches, by the model that its documentation gives."""

from typing import Any

import numpy as np
import pandas as pd

from gridclear.formats.faults import counted
from gridclear.formats.grids.builder import BASE_MVA, GridBuilder
from gridclear.formats.grids.conversions import star_legs
from gridclear.formats.grids.pandapower.frames import Frame
from gridclear.model.units import Floats, Mask

_SIDES = ("hv", "mv", "lv")


def add_two_winding(grid: GridBuilder, trafos: Frame, kv: pd.Series, closed: Mask) -> None:
    """`kv` has each bus's voltage, and `closed` marks those with no open switch."""
    high, low = trafos.indices("hv_bus"), trafos.indices("lv_bus")
    mva, circuits = trafos.numbers("sn_mva"), trafos.numbers("parallel", 1.0)
    impedance = _with_iron(trafos, _short_circuit(trafos, "") / mva, _iron(trafos, mva))
    start, end = (
        trafos.numbers(f"vn_{side}_kv") / kv.reindex(bus).to_numpy() * _taps(trafos, side)
        for side, bus in (("hv", high), ("lv", low))
    )
    grid.add_lines(
        trafos.names,
        high,
        low,
        rating=derated(trafos, mva * circuits),
        on=trafos.on & closed,
        circuits=circuits,
        **_branch(impedance / circuits, start, end, trafos.numbers("shift_degree", 0.0)),
    )
    _leave_tap_tables(grid, trafos)


def add_three_winding(grid: GridBuilder, trafos: Frame, kv: pd.Series, closed: list[Mask]) -> None:
    """Three branches around a new bus at the high voltage. `closed` has a mask for each side."""
    star = [f"{name} star" for name in trafos.names]
    grid.add_buses(star, on=trafos.on)
    mva = [trafos.numbers(f"sn_{side}_mva") for side in _SIDES]
    # The value named after a side is that from it to the next, on the smaller one's rating.
    pairs = [
        _short_circuit(trafos, f"_{side}") / np.minimum(mva[at], mva[(at + 1) % 3])
        for at, side in enumerate(_SIDES)
    ]
    buses = [trafos.indices(f"{side}_bus") for side in _SIDES]
    turns = [
        trafos.numbers(f"vn_{side}_kv") / kv.reindex(bus).to_numpy()
        for side, bus in zip(_SIDES, buses, strict=True)
    ]
    at_star = trafos.numbers("tap_at_star_point", 0.0) != 0
    loss_side = np.where(pd.isna(trafos["loss_side"]), "hv", trafos["loss_side"])
    for at, (side, leg) in enumerate(zip(_SIDES, star_legs(*pairs), strict=True)):
        tap = _taps(trafos, side)
        outer, inner = turns[at] * np.where(at_star, 1, tap), turns[0] / np.where(at_star, tap, 1)
        impedance = _with_iron(trafos, leg, _iron(trafos, mva[at]) * (loss_side == side))
        shift = 0.0 if side == "hv" else -trafos.numbers(f"shift_{side}_degree", 0.0)
        grid.add_lines(
            [f"{name} {side}" for name in trafos.names],
            buses[at],
            star,
            rating=derated(trafos, mva[at]),
            on=trafos.on & closed[at],
            **_branch(impedance, outer, inner, shift),
        )
    _leave_tap_tables(grid, trafos)


def derated(branches: Frame, mva: Floats) -> Floats:
    """A rating after the derating factor and the largest loading, where 0% is no limit."""
    percent = branches.numbers("max_loading_percent", 100.0)
    return np.where(percent == 0, np.inf, mva * branches.numbers("df", 1.0) * percent / 100)


def _branch(impedance: Any, start_turns: Any, end_turns: Any, shift: Any) -> dict[str, Floats]:
    """`impedance` is per unit on 1 MVA. Each end's turns are a multiple of its bus's voltage."""
    return {
        "reactance": impedance.imag * BASE_MVA * np.abs(start_turns * end_turns),
        "shift": shift + np.angle(start_turns / end_turns, deg=True),
    }


def _short_circuit(trafos: Frame, side: str) -> Any:
    whole, real = (trafos.numbers(f"{name}{side}_percent") / 100 for name in ("vk", "vkr"))
    return real + 1j * np.sign(whole) * np.sqrt(whole**2 - real**2)


def _iron(trafos: Frame, mva: Floats) -> Any:
    whole, real = trafos.numbers("i0_percent", 0.0) / 100 * mva, trafos.numbers("pfe_kw", 0.0) / 1e3
    return real - 1j * np.sqrt(np.maximum(whole**2 - real**2, 0))


def _with_iron(trafos: Frame, impedance: Any, admittance: Any) -> Any:
    """The series impedance of a T, whose stem is the iron's admittance."""
    high = impedance.real * trafos.numbers("leakage_resistance_ratio_hv", 0.5)
    high = high + 1j * impedance.imag * trafos.numbers("leakage_reactance_ratio_hv", 0.5)
    return impedance + high * (impedance - high) * admittance


def _taps(trafos: Frame, side: str) -> Any:
    """The complex factor by which the tap changers on one side multiply its voltage."""
    factor = np.ones(len(trafos), dtype=complex)
    for tap in ("tap", "tap2"):
        steps = trafos.numbers(f"{tap}_pos", np.nan) - trafos.numbers(f"{tap}_neutral", np.nan)
        steps = np.where(trafos[f"{tap}_side"] == side, np.nan_to_num(steps), 0)
        added = steps * trafos.numbers(f"{tap}_step_percent", 0.0) / 100
        angle = np.radians(trafos.numbers(f"{tap}_step_degree", 0.0))
        kind = trafos[f"{tap}_changer_type"]
        if f"{tap}_changer_type" not in trafos:  # version 2
            kind = np.where(trafos.numbers(f"{tap}_phase_shifter", 0.0), "Ideal", "Ratio")
        turned = np.where(angle == 0, 2 * np.arcsin(added / 2), steps * angle)
        factor *= np.select(
            [kind == "Ideal", (kind == "Ratio") | (kind == "Symmetrical")],
            [np.exp(1j * turned), 1 + added * np.exp(1j * angle)],
            1,
        )
    return factor


def _leave_tap_tables(grid: GridBuilder, trafos: Frame) -> None:
    flags = [
        trafos.numbers(name, 0.0) for name in ("tap_dependency_table", "tap_dependent_impedance")
    ]
    if (tabled := trafos.on & np.any(flags, axis=0)).any():
        grid.warn_of(
            f"the tables by tap position of {counted(int(tabled.sum()), 'transformer')}, the first "
            f"being {trafos.names[tabled.argmax()]}",
            "Their nominal impedances and steps hold.",
        )

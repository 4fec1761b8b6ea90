"""Bring reactances in ohms, per length or in percent to per unit on 100 MVA."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from gridclear.formats.faults import quoted, warn
from gridclear.formats.tables.headers import header_key
from gridclear.formats.tables.quantities import read_numbers
from gridclear.formats.tables.table import Table
from gridclear.model.units import Floats, Mask

_BASE_MVA = 100
_KM = {"km": 1.0, "mi": 1.609344, "mile": 1.609344, "m": 1e-3, "ft": 3.048e-4, "kft": 0.3048}
_LENGTH = rf"({'|'.join(_KM)})s?\W*$"
_PER_LENGTH = re.compile(rf"(?:/|per|ohms?)[\W_]*{_LENGTH}")
_IN_LENGTH = re.compile(rf"(?:length|[\W_]){_LENGTH}")

Rows = Mapping[str, np.ndarray]  # a table's ends, shifts and circuits


def read_reactances(tables: Sequence[Table], parts: Sequence[Rows], buses: Table) -> Floats:
    """The reactances of all the tables in one unit. Without voltages, ohms stay ohms."""
    units = [_unit(table) for table in tables]
    bus_kv = _kilovolts(buses) if set(units) & {"ohm", ""} else np.full(len(buses), np.nan)
    has_shift = any(rows["shift_degrees"].any() for rows in parts)
    needs_base = has_shift or len(set(units) - {None}) > 1
    found = []
    for table, rows, unit in zip(tables, parts, units, strict=True):
        values = _over_length(table, read_numbers(table, "reactance"), rows["circuits"])
        if unit == "ohm":
            values = _from_ohms(table, values, _line_kv(table, rows, bus_kv), needs_base)
        elif unit is not None:
            kv = np.concatenate([_kilovolts(table), bus_kv]) if unit == "" else bus_kv[:0]
            has_levels = len(tables) > 1 or len(np.unique(kv[~np.isnan(kv)])) > 1
            # PyPSA's tables hold ohms, or per unit on another base.
            is_pypsas = table.header("from_bus") == "bus0" or table.header("capacity_mw") == "s_nom"
            is_large = (np.abs(values) > 1).sum() * 2 > len(values)
            is_unlikely = "ohm" in units or (has_levels and (is_large or is_pypsas))
            if (unit == "" and is_unlikely) or (has_shift and is_pypsas):
                _warn_of_base(table)
        found.append(values / 100 if unit == "%" else values)
    if "ohm" not in units:
        for table in (*tables, buses):
            table.forget("voltage_kv")
    return np.concatenate(found)


def _header(table: Table, column: str) -> str:
    return unicodedata.normalize("NFKC", table.header(column)).lower().replace("ω", "ohm")


def _unit(table: Table) -> str | None:
    """The unit that the header states, or None without the column."""
    if not (header := _header(table, "reactance")):
        return None
    if "ohm" in header:
        return "ohm"
    if "%" in header or "percent" in header:
        return "%"
    if re.search("pu|perunit|brx", header_key(header)):
        return "pu"
    return "ohm" if _PER_LENGTH.search(header) else ""


def _over_length(table: Table, values: Floats, circuits: Floats) -> Floats:
    """A reactance per length is that of one circuit."""
    if not (per := _PER_LENGTH.search(_header(table, "reactance"))):
        table.forget("length")
        return values
    length = table.attempt(["length"], partial(read_numbers, table, "length"))
    if "length" not in table.known:
        warn(
            f"{table.source}: {quoted(table.header('reactance'))} is per length, but there is no "
            "column 'length', so under DC all lines count as equally long. Add one."
        )
        return values / circuits
    unit = _IN_LENGTH.search(_header(table, "length")) or per
    _warn_of_gaps(table, ~(length > 0) & ~np.isnan(values), "length above 0")
    return values * np.where(length > 0, length, np.nan) * _KM[unit[1]] / _KM[per[1]] / circuits


def _kilovolts(table: Table) -> Floats:
    def read() -> Floats:
        values = read_numbers(table, "voltage_kv")
        return np.where(values > 0, values, np.nan)  # cases write 0 for "not known"

    kv = table.attempt(["voltage_kv"], read)
    if not (np.abs(kv - 1) > 0.2).any():  # these are per unit, and say nothing of the level
        table.forget("voltage_kv")
        return np.full(len(table), np.nan)
    in_volts = re.search(r"[\W_]v\W*$", _header(table, "voltage_kv")) or (kv > 2000).any()
    return kv / 1000 if in_volts else kv


def _line_kv(table: Table, rows: Rows, bus_kv: Floats) -> Floats:
    """A line's own voltage, or else that of its ends."""
    own, padded = _kilovolts(table), np.append(bus_kv, np.nan)  # an unknown end is -1
    first, second = padded[rows["from_bus"]], padded[rows["to_bus"]]
    if (steps := np.isnan(own) & (np.abs(first - second) > 0.1 * first)).any():
        warn(
            f"{table.where(int(steps.argmax()), 'reactance')}: this line's ends differ in voltage, "
            f"and its ohms were taken at that of the first (lines like it: {steps.sum():,}). "
            "Give the voltage at which they hold in a column 'voltage_kv'."
        )
    return np.where(np.isnan(own), np.where(np.isnan(first), second, first), own)


def _from_ohms(table: Table, ohms: Floats, kv: Floats, needs_base: bool) -> Floats:
    if not np.isnan(kv).all() or not len(kv):
        _warn_of_gaps(table, np.isnan(kv) & ~np.isnan(ohms), "voltage")
        return ohms * _BASE_MVA / kv**2
    so = (
        "DC physics cannot set it beside phase shifts or per unit"
        if needs_base
        else "DC flows are right only if all lines have the same"
    )
    warn(
        f"{table.source}: {quoted(table.header('reactance'))} is in ohms, with no voltage, so "
        f"{so}. Add a column 'voltage_kv' to this table or to the buses."
    )
    return np.full(len(ohms), np.nan) if needs_base else ohms


def _warn_of_gaps(table: Table, gaps: Mask, what: str) -> None:
    if gaps.any():
        warn(
            f"{table.where(int(gaps.argmax()), 'reactance')}: this line has no {what}, so its "
            f"reactance is not known (lines like it: {gaps.sum():,}). DC physics needs it."
        )


def _warn_of_base(table: Table) -> None:
    warn(
        f"{table.source}: {quoted(table.header('reactance'))} was taken as per unit on 100 MVA. In "
        "ohms, or on another base, it gives wrong DC flows. Give it on that base as x_pu, or in "
        "ohms as x_ohm, with a column 'voltage_kv'."
    )

"""Turn equipment into a network, by the same rules whatever the format.

An importer hands over columns, or one value for a whole column. Power is in MW, reactance is per
unit on 100 MVA, shifts have MATPOWER's sign, and a bus is given by its id.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridclear.formats.faults import Faults, counted, quoted, warn
from gridclear.formats.limits import MAX_MW, MAX_ROWS
from gridclear.formats.power import apportioned_kw
from gridclear.model.errors import InputError
from gridclear.model.network import Injections, Network, Stored
from gridclear.model.units import KW_PER_MW, Floats, Ints, Mask, to_kw

BASE_MVA = 100.0
_MOST_CIRCUITS = 100
_JUMPER_SHARE = 1e-5  # of the median reactance: too small to move a flow, large enough to solve


class GridBuilder:
    """Gathers a file's equipment. What is out of service, or on a bus that is, is left out."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.has_dispatch = True
        self._not_used: list[str] = []
        self._parts: dict[str, list[pd.DataFrame]] = {"buses": [], "lines": [], "units": []}
        self.add_buses([])
        self.add_lines([], [], [], reactance=0.0, rating=0.0)
        self.add_transfers([], [], mw=0.0)

    def add_buses(
        self,
        ids: Any,
        *,
        on: Any = True,
        names: Any = "",
        reference: Any = 0,
        latitude: Any = np.nan,
        longitude: Any = np.nan,
    ) -> None:
        """In each island, the bus with the highest `reference` above 0 takes the imbalance."""
        numbers = {"reference": reference, "latitude": latitude, "longitude": longitude}
        self._add("buses", {"id": ids, "name": names}, on, numbers)

    def add_lines(
        self,
        names: Any,
        start: Any,
        end: Any,
        *,
        reactance: Any,
        rating: Any,
        on: Any = True,
        shift: Any = 0.0,
        rating_b: Any = np.nan,
        rating_c: Any = np.nan,
        circuits: Any = 1,
    ) -> None:
        """Lines, transformers or switches. Each value is that of all a row's `circuits` together.

        A rating of infinity is no limit. Where rating B or C is not above 0, `rating` holds.
        """
        numbers = {"reactance": reactance, "shift": shift, "circuits": circuits}
        numbers |= {"rating": rating, "rating_b": rating_b, "rating_c": rating_c}
        self._add("lines", {"name": names, "start": start, "end": end}, on, numbers)

    def add_generators(self, names: Any, bus: Any, *, mw: Any, most: Any, on: Any = True) -> None:
        """Units that produce `mw` in the stored dispatch, and could produce `most`."""
        supply, used = np.maximum(most, 0.0), np.maximum(mw, 0.0)
        self._add_units(names, bus, on, mw=mw, supply=supply, used=used)

    def add_slacks(self, names: Any, bus: Any, *, most: Any, on: Any = True) -> None:
        """Units with no stored output. At a reference bus they produce what its island lacks."""
        self._add_units(names, bus, on, mw=0.0, supply=np.maximum(most, 0.0), slack=1.0)

    def add_loads(self, names: Any, bus: Any, *, mw: Any, most: Any = None, on: Any = True) -> None:
        """Loads that draw `mw` in the stored dispatch, and want `most`. Negative ones supply."""
        wanted = np.asarray(mw if most is None else most, dtype=float)
        supply, demand = np.maximum(-wanted, 0.0), np.maximum(wanted, 0.0)
        drawn = np.asarray(mw, dtype=float)
        self._add_units(names, bus, on, mw=-drawn, supply=supply, used=supply, demand=demand)

    def add_transfers(self, names: Any, bus: Any, *, mw: Any, on: Any = True) -> None:
        """Power that only the stored dispatch puts in (+) or takes out (-), such as a shunt's."""
        self._add_units(names, bus, on, mw=mw)

    def add_dc_lines(
        self, names: Any, start: Any, end: Any, *, sent: Any, received: Any, on: Any = True
    ) -> None:
        """Controlled links, each a fixed transfer of the stored dispatch."""
        buses = pd.concat(self._parts["buses"])
        dead = buses["id"][~buses["on"]]
        on = np.asarray(on, dtype=bool) & ~(_texts(start).isin(dead) | _texts(end).isin(dead))
        self.add_transfers(names, start, mw=-np.asarray(sent, dtype=float), on=on)
        self.add_transfers(names, end, mw=received, on=on)
        if on.any():
            self.warn_of(
                f"{counted(int(on.sum()), 'DC line')} as a path for contracts",
                "Under 'base: case' each carries its stored flow.",
            )

    def leave(self, what: str) -> None:
        """Name something in the file that is not used."""
        self._not_used.append(f"{self.source}: {what}")

    def leave_fields(self, owner: str, fields: Iterable[str]) -> None:
        """Name the fields of `owner` that are not used, if there are any."""
        if listed := ", ".join(fields):
            self.leave(f"{owner}: {listed}")

    def warn_of(self, what: str, advice: str) -> None:
        """Name something that is not used, and would probably change an answer."""
        self.leave(what)
        warn(f"{self.source}: left out {what}. {advice}")

    def build(self, *, keep_zero_reactance: bool = False) -> Network:
        """The network. Unless it is kept, a reactance of 0 becomes a very small one."""
        buses, lines, units = (pd.concat(part, ignore_index=True) for part in self._parts.values())
        if max(len(buses), len(lines)) > MAX_ROWS:
            raise InputError(
                f"{self.source}: the grid has more than the limit of {MAX_ROWS:,} buses or lines. "
                "Reduce it to the part that you study."
            )
        faults = Faults(self.source)
        self._refuse(faults, buses, buses["id"].duplicated(), "id", "is the id of two buses")
        faults.raise_any()
        lines = self._connected(faults, buses, lines, "start", "end")
        units = self._connected(faults, buses, units, "bus")
        self._check(faults, lines, units)
        buses = buses[buses["on"]]
        if buses.empty:
            raise InputError(f"{self.source}: no bus is in service. Check that this is a grid.")
        lines = _by_circuit(lines)
        links = (np.ones(len(lines)), (lines["start"], lines["end"]))
        island = connected_components(coo_array(links, shape=(len(buses),) * 2), False)[1]
        reference = self._references(buses, island)

        def total(column: str) -> Floats:
            return np.bincount(units["bus"], units[column], len(buses)).astype(float)

        supply_kw, rating = apportioned_kw(total("supply")), lines["rating"]
        stored: dict[str, Any] = {
            f"{column}_kw": to_kw(lines[column].where(lines[column] > 0, rating))
            for column in ("rating_b", "rating_c")
            if lines[column].notna().any()
        }
        if self.has_dispatch:
            net_mw = total("mw")
            at = np.flatnonzero(net_mw)
            stored["dispatch"] = Injections(at, net_mw[at] * KW_PER_MW)
            lack = np.maximum(-np.bincount(island, net_mw), 0)[island]
            used = total("used") + lack * (reference & (total("slack") > 0))
            stored["supply_kw"] = apportioned_kw(np.maximum(total("supply") - used, 0))
        reactance = lines["reactance"].to_numpy()
        return Network(
            buses=tuple(buses["id"].tolist()),
            supply_kw=supply_kw,
            demand_kw=apportioned_kw(total("demand")),
            latitude=buses["latitude"],
            longitude=buses["longitude"],
            lines=_unique(lines["name"].tolist()),
            from_bus=lines["start"],
            to_bus=lines["end"],
            capacity_kw=to_kw(rating),
            reactance=reactance if keep_zero_reactance else self._without_zeros(reactance),
            source=self.source,
            shift_degrees=lines["shift"],
            reference=reference,
            stored=Stored(**stored),
            bus_names=tuple(buses["name"].tolist()) if (buses["name"] != "").any() else (),
            not_used=tuple(self._not_used),
        )

    def _add_units(self, names: Any, bus: Any, on: Any, **numbers: Any) -> None:
        zeros = {"supply": 0.0, "used": 0.0, "demand": 0.0, "slack": 0.0}
        self._add("units", {"bus": bus, "name": names}, on, zeros | numbers)

    def _add(self, part: str, texts: dict[str, Any], on: Any, numbers: dict[str, Any]) -> None:
        columns = {
            name: value if isinstance(value, str) else _texts(value)
            for name, value in texts.items()
        }
        columns |= {name: np.asarray(value, dtype=float) for name, value in numbers.items()}
        self._parts[part].append(pd.DataFrame(columns | {"on": np.asarray(on, dtype=bool)}))

    def _connected(
        self, faults: Faults, buses: pd.DataFrame, rows: pd.DataFrame, *ends: str
    ) -> pd.DataFrame:
        """The rows that are in service, with each end as a position among the buses that are."""
        rows, live = rows[rows["on"]], np.append(buses["on"], False)
        found = {end: pd.Index(buses["id"]).get_indexer(rows[end]) for end in ends}
        for end, at in found.items():
            self._refuse(faults, rows, at < 0, end, "is not one of the file's buses")
        keep = np.logical_and.reduce([live[at] for at in found.values()])
        return rows.assign(**{end: np.cumsum(live)[at] - 1 for end, at in found.items()})[keep]

    def _check(self, faults: Faults, lines: pd.DataFrame, units: pd.DataFrame) -> None:
        for column in ("reactance", "shift"):
            self._refuse(faults, lines, ~np.isfinite(lines[column]), column, "is not finite")
        self._refuse(faults, lines, ~(lines["rating"] >= 0), "rating", "is not 0 MW or more")
        many = lines["circuits"] > _MOST_CIRCUITS
        self._refuse(faults, lines, many, "circuits", f"is above the limit of {_MOST_CIRCUITS}")
        self._refuse(faults, units, units["supply"].isna(), "supply", "is not a number of MW")
        for column in ("mw", "demand") if self.has_dispatch else ("demand",):
            beyond = ~(units[column].abs() <= MAX_MW)
            self._refuse(faults, units, beyond, column, f"is not within {MAX_MW:,.0f} MW")
        faults.raise_any()

    def _refuse(self, faults: Faults, rows: pd.DataFrame, bad: Any, column: str, why: str) -> None:
        label = {"start": "bus", "end": "bus", "mw": "power"}.get(column, column)

        def describe(at: int) -> str:
            row = rows.iloc[at]
            value = quoted(row[column]) if isinstance(row[column], str) else f"{row[column]:g}"
            where = f"{self.source}, {row['name']}" if row["name"] else self.source
            return f"{where}: the {label} {value} {why}. Correct it in the file."

        faults.add(np.flatnonzero(bad), describe)

    def _without_zeros(self, reactance: Floats) -> Floats:
        zero = reactance == 0
        if not zero.any():
            return reactance
        small = _JUMPER_SHARE * (1.0 if zero.all() else np.median(np.abs(reactance[~zero])))
        count = counted(int(zero.sum()), "line")
        self.leave(f"the reactance of 0 of {count}, such as a closed switch; {small:.2g} stands in")
        return np.where(zero, small, reactance)

    def _references(self, buses: pd.DataFrame, island: Ints) -> Mask:
        rank = buses["reference"].reset_index(drop=True)
        best = (rank > 0) & (rank == rank.groupby(island).transform("max"))
        first = best & (best.groupby(island).cumsum() == 1)
        if len(rivals := buses["id"].iloc[np.flatnonzero(best & ~first)]):
            self.leave(
                f"further reference buses in an island ({len(rivals):,}, the first is "
                f"{quoted(rivals.iloc[0])}); one bus takes all of its imbalance"
            )
        return first.to_numpy()


def _texts(values: Any) -> pd.Index:
    listed = values.tolist() if hasattr(values, "tolist") else values
    return pd.Index(list(map(str, listed)), dtype=object)


def _by_circuit(lines: pd.DataFrame) -> pd.DataFrame:
    """A row for each whole circuit, so that an outage takes one of them and not all."""
    circuits = lines["circuits"].to_numpy()
    counts = np.where((circuits > 1) & (circuits == np.floor(circuits)), circuits, 1).astype(int)
    if (counts == 1).all():
        return lines
    lines, share = lines.loc[lines.index.repeat(counts)], np.repeat(counts, counts)
    number = (lines.groupby(level=0).cumcount() + 1).astype(str)
    return lines.assign(
        name=np.where(share > 1, lines["name"] + "#" + number.astype(object), lines["name"]),
        reactance=lines["reactance"] * share,
        **{column: lines[column] / share for column in ("rating", "rating_b", "rating_c")},
    ).reset_index(drop=True)


def _unique(names: list[str]) -> tuple[str, ...]:
    """The names, with a number after each repeat."""
    taken = set(names)
    if len(taken) < len(names):
        last: dict[str, int] = {}
        for at, name in enumerate(names):
            if name in last:
                while names[at] in taken:
                    last[name] += 1
                    names[at] = f"{name} ({last[name]})"
                taken.add(names[at])
            last.setdefault(name, 1)
    return tuple(names)

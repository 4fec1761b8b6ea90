"""The grid, with what already flows on it and the limits that its operator watches."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from gridclear.model.errors import InputError
from gridclear.model.terms import Base, RatingName
from gridclear.model.times import Times
from gridclear.model.units import UNSET, Floats, Ints, Mask, default_to, freeze


@dataclass(frozen=True, eq=False)
class Groups:
    """Named groups of buses or lines. Row r puts `member[r]` in `group[r]`, with `weight[r]`."""

    names: tuple[str, ...] = ()
    group: Ints = UNSET  # positions in `names`
    member: Ints = UNSET
    weight: Floats = UNSET

    def __post_init__(self) -> None:
        default_to(self, 0, group=0, member=0)
        default_to(self, len(self.group), weight=1)
        freeze(self, group=np.int64, member=np.int64, weight=float)

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Interfaces(Groups):
    """Limits, either way, on weighted sums of the flows of the intact grid."""

    capacity_kw: Ints = UNSET  # per name

    def __post_init__(self) -> None:
        super().__post_init__()
        default_to(self, 0, capacity_kw=0)
        freeze(self, capacity_kw=np.int64)


@dataclass(frozen=True, eq=False)
class Injections:
    """Base generation (+) and load (-). Rows add up, and are not rounded."""

    bus: Ints = UNSET
    kw: Floats = UNSET
    times: Times | None = None

    def __post_init__(self) -> None:
        default_to(self, 0, bus=0, kw=0)
        freeze(self, bus=np.int64, kw=float)

    def __len__(self) -> int:
        return len(self.bus)


@dataclass(frozen=True, eq=False)
class Stored:
    """What a case file holds that counts only when a setting asks for it."""

    dispatch: Injections | None = None
    supply_kw: Ints | None = None  # what that dispatch leaves
    rating_b_kw: Ints | None = None  # per line; the reader has put rating A in place of a 0
    rating_c_kw: Ints | None = None


AnyGroups = TypeVar("AnyGroups", bound=Groups)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Buses and undirected lines. Power is in kW; a number that is not known is NaN."""

    buses: tuple[str, ...]
    supply_kw: Ints
    demand_kw: Ints
    latitude: Floats
    longitude: Floats
    lines: tuple[str, ...]
    from_bus: Ints  # positions in `buses`
    to_bus: Ints
    capacity_kw: Ints
    reactance: Floats  # per unit on 100 MVA, if any line has a shift
    source: str = "the network"  # what error messages call it
    emergency_kw: Ints | None = None  # see `rating_after_outage_kw`
    shift_degrees: Floats = UNSET  # with MATPOWER's sign
    reference: Mask = UNSET  # the buses that take their islands' imbalance
    injections: Injections = Injections()
    hubs: Groups = Groups()
    interfaces: Interfaces = Interfaces()
    contingencies: Groups | None = None  # of lines; without a list, each line by itself
    stored: Stored = Stored()
    bus_names: tuple[str, ...] = ()  # a second name for each bus, if the file has them
    not_used: tuple[str, ...] = ()  # each names its file

    def __post_init__(self) -> None:
        default_to(self, len(self.lines), shift_degrees=0)
        default_to(self, len(self.buses), reference=False)
        freeze(self, supply_kw=np.int64, demand_kw=np.int64, latitude=float, longitude=float)
        freeze(self, from_bus=np.int64, to_bus=np.int64, capacity_kw=np.int64, reactance=float)
        freeze(self, shift_degrees=float, reference=bool)

    def __repr__(self) -> str:
        return f"<Network of {len(self.buses):,} buses and {len(self.lines):,} lines>"

    @cached_property
    def bus_index(self) -> dict[str, int]:
        """Each bus's position, by name."""
        return {name: position for position, name in enumerate(self.buses)}

    @cached_property
    def parties(self) -> tuple[str, ...]:
        """Who can sell or buy: the buses, and then the hubs."""
        return self.buses + self.hubs.names

    @cached_property
    def party_index(self) -> dict[str, int]:
        """Each party's position, by name."""
        return {name: position for position, name in enumerate(self.parties)}

    def lines_named(self, name: str) -> list[int]:
        """The line of this name, or else its circuits `name#1`, `name#2` and so on."""
        return self.line_index.get(name, [])

    @cached_property
    def line_index(self) -> dict[str, list[int]]:
        """The positions that each name of a line stands for."""
        index: dict[str, list[int]] = {}
        for position, name in enumerate(self.lines):
            whole, _, circuit = name.rpartition("#")
            if whole and circuit.isdigit():
                index.setdefault(whole, []).append(position)
        return index | {name: [position] for position, name in enumerate(self.lines)}

    @property
    def rating_after_outage_kw(self) -> Ints:
        """Each line's emergency rating, or its capacity if there are none."""
        return self.capacity_kw if self.emergency_kw is None else self.emergency_kw

    def operated(self, base: Base = "none", emergency_rating: RatingName = "A") -> "Network":
        """The network with what these settings take from `stored`. Asking twice changes nothing."""
        stored, changes = self.stored, dict[str, Any]()
        if base == "case" and stored.dispatch is not None:
            changes |= {"injections": stored.dispatch, "supply_kw": stored.supply_kw}
            stored = replace(stored, dispatch=None, supply_kw=None)
        elif base == "case" and not len(self.injections):
            raise InputError(
                f"{self.source}: 'base: case' needs a dispatch, and this network stores none. "
                "Leave the setting out, or add a table of injections."
            )
        if emergency_rating != "A":
            rating_kw = stored.rating_b_kw if emergency_rating == "B" else stored.rating_c_kw
            if rating_kw is not None:
                changes["emergency_kw"] = rating_kw
                stored = replace(stored, rating_b_kw=None, rating_c_kw=None)
            elif self.emergency_kw is None:
                raise InputError(
                    f"{self.source}: this network stores no rating {emergency_rating}. Leave the "
                    "emergency rating at A, or give its lines the column 'emergency_mw'."
                )
        return replace(self, stored=stored, **changes) if changes else self

    def with_lines(self, keep: Mask) -> "Network":
        """The same buses with only the marked lines."""

        def kept(values: Ints | None) -> Ints | None:
            return None if values is None else values[keep]

        stored, listed = self.stored, self.contingencies
        return replace(
            self,
            lines=tuple(name for name, kept in zip(self.lines, keep, strict=True) if kept),
            from_bus=self.from_bus[keep],
            to_bus=self.to_bus[keep],
            capacity_kw=self.capacity_kw[keep],
            reactance=self.reactance[keep],
            emergency_kw=kept(self.emergency_kw),
            shift_degrees=self.shift_degrees[keep],
            interfaces=_of_lines(self.interfaces, keep),
            contingencies=None if listed is None else _of_lines(listed, keep),
            stored=replace(
                stored, rating_b_kw=kept(stored.rating_b_kw), rating_c_kw=kept(stored.rating_c_kw)
            ),
        )


def _of_lines(groups: AnyGroups, keep: Mask) -> AnyGroups:
    rows = keep[groups.member]
    member = (np.cumsum(keep) - 1)[groups.member[rows]]
    return replace(groups, group=groups.group[rows], member=member, weight=groups.weight[rows])

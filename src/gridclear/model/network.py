"""The grid."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridclear.model.units import Floats, Ints, Mask, freeze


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
    reactance: Floats
    source: str = "the network"  # what error messages call it

    def __post_init__(self) -> None:
        freeze(self, supply_kw=np.int64, demand_kw=np.int64, latitude=float, longitude=float)
        freeze(self, from_bus=np.int64, to_bus=np.int64, capacity_kw=np.int64, reactance=float)

    def __repr__(self) -> str:
        return f"<Network of {len(self.buses):,} buses and {len(self.lines):,} lines>"

    @cached_property
    def bus_index(self) -> dict[str, int]:
        """Each bus's position, by name."""
        return {name: position for position, name in enumerate(self.buses)}

    def with_lines(self, keep: Mask) -> "Network":
        """The same buses with only the marked lines."""
        return replace(
            self,
            lines=tuple(name for name, kept in zip(self.lines, keep, strict=True) if kept),
            from_bus=self.from_bus[keep],
            to_bus=self.to_bus[keep],
            capacity_kw=self.capacity_kw[keep],
            reactance=self.reactance[keep],
        )

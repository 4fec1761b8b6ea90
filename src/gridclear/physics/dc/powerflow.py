"""DC power flow on one sparse factorisation.

Flows are given for the *elements*: the lines, from `from_bus` to `to_bus`, and then the interfaces.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gridclear.model.errors import InputError
from gridclear.model.market import Amounts, Market, by_period
from gridclear.model.network import Groups, Network
from gridclear.model.periods import Periods
from gridclear.model.units import DC_TOLERANCE_KW, KW_PER_MW, Floats, Ints, Mask
from gridclear.physics.dispatch import islands

BLOCK = 32  # cases per solve: enough to share the overhead, few enough to stay in cache
_BASE_KW = 100 * KW_PER_MW  # of the reactances, where there are phase shifts


def blocks(count: int) -> Iterator[slice]:
    """Cut a range into blocks."""
    return (slice(start, start + BLOCK) for start in range(0, count, BLOCK))


class PowerFlow:
    """Flows from injections. Angles are measured from the first bus of each island."""

    def __init__(self, network: Network) -> None:
        _require_reactances(network)
        self.network = network
        self.island = islands(network)
        self.references = np.unique(self.island, return_index=True)[1]
        buses, lines = len(network.buses), len(network.lines)
        at_bus = sparse.eye_array(buses, format="csr")
        self._incidence = at_bus[network.from_bus] - at_bus[network.to_bus]
        on_lines = sparse.diags_array(1 / network.reactance) @ self._incidence
        self._interfaces = _weights(network.interfaces, lines)
        self._elements = sparse.vstack([on_lines, self._interfaces @ on_lines], format="csr")
        hubs = _weights(network.hubs, buses)
        hubs = sparse.diags_array(1 / hubs.sum(axis=1)) @ hubs
        self._parties = sparse.vstack([at_bus, hubs], format="csr")
        in_island = sparse.eye_array(len(self.references), format="csr")[self.island]
        self.island_shares = self._parties @ in_island  # parties by islands
        # Tying each reference to ground fixes its angle. No power takes that path in an island
        # that balances.
        ground = np.zeros(buses)
        ground[self.references] = 1 / np.median(np.abs(network.reactance)) if lines else 1
        self._factors = _factorised(self._incidence.T @ on_lines + sparse.diags_array(ground))
        if self._factors is None:
            suspects = _name_some(network, np.flatnonzero(network.reactance < 0))
            raise InputError(
                f"{network.source}: the DC power flow has no unique solution, as reactances cancel "
                f"around a loop or differ too widely. Check the negative ones ({suspects})."
            )

    def joins(self, sellers: Ints, buyers: Ints) -> Mask:
        """Whether each transfer stays within islands."""
        if len(self.references) == 1:
            return np.ones(len(sellers), dtype=bool)
        return abs(self.island_shares[sellers] - self.island_shares[buyers]).sum(axis=1) < 1e-9

    def balances(self, injection_kw: Amounts) -> bool:
        """Whether each island sells what it buys, given periods by parties."""
        return bool(np.all(np.abs(injection_kw @ self.island_shares) < 1e-4))

    def flows(self, injection: Amounts) -> Floats:
        """The flows from an injection at each bus, or party. There may be a row per period."""
        at_buses = injection.T.astype(np.float64)
        if len(at_buses) > len(self.island):
            at_buses = self._parties.T @ at_buses
        return (self._elements @ self._factors.solve(at_buses)).T

    def base_flows(self, periods: Periods | None = None) -> Floats:
        """Periods by elements: the kW that the base injections and the phase shifts drive."""
        injection_kw = self._base_injections_kw(periods)
        imbalance_kw = injection_kw @ self.island_shares[: len(self.island)]
        injection_kw[:, self.balancing_buses] -= imbalance_kw
        driven_kw = -_BASE_KW * np.radians(self.network.shift_degrees) / self.network.reactance
        flow_kw = self.flows(injection_kw - self._incidence.T @ driven_kw)
        return np.ascontiguousarray(flow_kw + np.append(driven_kw, self._interfaces @ driven_kw))

    def imbalances_kw(self, periods: Periods | None = None) -> Floats:
        """Periods by islands: what the balancing bus must add to the base injections."""
        return -self._base_injections_kw(periods) @ self.island_shares[: len(self.island)]

    @cached_property
    def balancing_buses(self) -> Ints:
        """Each island's reference bus, or else the one with the most supply."""
        network = self.network
        supply_kw = np.where(network.reference, 0, network.supply_kw)
        order = np.lexsort((-supply_kw, ~network.reference, self.island))
        return order[np.unique(self.island[order], return_index=True)[1]]

    def shift_factors(self, sources: Ints, sinks: Ints, on: Ints | None = None) -> Floats:
        """A row per transfer between parties: its share on each element, or `on` some."""
        weights = np.tile([1.0, -1.0], (len(sources), 1))
        return self._respond("parties", np.column_stack([sources, sinks]), weights, "elements", on)

    def sensitivities(self, elements: Ints, weights: Floats) -> Floats:
        """A row per weighted sum of flows: what one kW from each party adds to it."""
        return self._respond("elements", elements, weights, "parties")  # the grid is symmetric

    def overloads(self, market: Market, served_kw: Ints) -> int | None:
        """How many lines a clearing overloads on the empty grid; None if an island is short."""
        injection_kw = market.injections_kw(market.stretch_kw(served_kw))
        injection_kw += market.held.injections_kw(market.held.size_kw)
        if not self.balances(injection_kw):
            return None
        flow_kw = np.abs(self.flows(injection_kw)).max(axis=0)[: len(self.network.lines)]
        return int(np.sum(flow_kw > self.network.capacity_kw + DC_TOLERANCE_KW))

    def _base_injections_kw(self, periods: Periods | None) -> Floats:
        given = self.network.injections
        periods = periods or Periods.cut_by({self.network.source: given.times})
        row, first, last = periods.stretches(given.times, len(given))
        shape = len(periods), len(self.island)
        return by_period(first, last, given.bus[row], given.kw[row], shape)

    def _respond(
        self, cause: str, which: Ints, weights: Floats, effect: str, on: Ints | None = None
    ) -> Floats:
        from gridclear.physics.dc.substitution import respond

        (lower, upper, pivots), causes, effects = self._for_kernel
        which, weights = np.ascontiguousarray(which), np.ascontiguousarray(weights)
        on = np.arange(len(effects[effect].starts) - 1) if on is None else on
        return respond(lower, upper, pivots, causes[cause], which, weights, effects[effect], on)

    @cached_property
    def _for_kernel(self) -> tuple[Any, ...]:
        from gridclear.physics.dc.substitution import entries  # Numba is slow to import

        lu, sides = self._factors, {"parties": self._parties, "elements": self._elements}
        return (
            (entries(sparse.tril(lu.L, -1).T), entries(sparse.triu(lu.U, 1)), lu.U.diagonal()),
            {name: entries(matrix, lu.perm_r) for name, matrix in sides.items()},
            {name: entries(matrix, lu.perm_c) for name, matrix in sides.items()},
        )


def _weights(groups: Groups, members: int) -> Any:
    return sparse.csr_array((groups.weight, (groups.group, groups.member)), (len(groups), members))


def _factorised(susceptance: Any) -> Any:
    try:
        # The diagonal is a safe pivot but beside a negative reactance, and keeps the factors thin.
        # So does `relax`, without which they are padded to three times the size.
        factors = splu(susceptance.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.1, relax=1)
    except RuntimeError:
        return None
    pivots = np.abs(factors.U.diagonal())
    return None if pivots.min() < 1e-13 * pivots.max() else factors


def _require_reactances(network: Network) -> None:
    for fault, lines, fix in (
        ("none", np.isnan(network.reactance), "Add or fill in the column 'reactance'"),
        ("a reactance of 0", network.reactance == 0, "Give each a small one, such as 0.00001"),
    ):
        if lines.any():
            raise InputError(
                f"{network.source}: DC power flow needs a reactance on every line, but "
                f"{lines.sum():,} of {len(lines):,} have {fault} "
                f"({_name_some(network, np.flatnonzero(lines))}). {fix}."
            )


def _name_some(network: Network, lines: Ints) -> str:
    names = ", ".join(network.lines[line] for line in lines[:5])
    return f"{names}, ..." if len(lines) > 5 else names or "there are none"

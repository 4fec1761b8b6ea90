"""Kirchhoff's laws, solved afresh for the checks. Elements are the lines, then the interfaces."""

from collections import Counter
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from gridclear.model.market import Market
from gridclear.model.network import Groups, Network
from gridclear.model.units import Floats, Ints

_WELL_POSED = 1e-4  # below this, a low-rank update loses too many digits


class Circuit:
    """The laws hold at the `free` buses: all but the last of each island."""

    def __init__(self, network: Network) -> None:
        self.network, buses = network, len(network.buses)
        at_bus = sparse.eye_array(buses, format="csr")
        self.island = self._islands(np.zeros(0, np.int64))
        self._free = np.ones(buses, dtype=bool)
        self._free[buses - 1 - np.unique(self.island[::-1], return_index=True)[1]] = False
        self._across = at_bus[network.from_bus] - at_bus[network.to_bus]
        self._incidence = self._across[:, self._free]
        hubs = _matrix(network.hubs, buses)
        self.spread = sparse.vstack([at_bus, hubs / hubs.sum(axis=1)[:, None]]).T.tocsc()
        lines = len(network.lines)
        self.elements = sparse.vstack(
            [sparse.eye_array(lines), _matrix(network.interfaces, lines)], format="csr"
        )
        self._intact = self._factorised(np.zeros(0, np.int64))

    def flows(self, injected: Floats, lost: Ints | None = None) -> Floats:
        """Lines by cases, from buses by cases. Without the `lost` lines, it is factorised anew."""
        weighted, factors = self._intact if lost is None else self._factorised(lost)
        if factors is None:
            return np.zeros((weighted.shape[0], injected.shape[1]))
        return weighted @ factors.solve(injected[self._free])

    def transfers(self, sellers: Ints, buyers: Ints) -> Floats:
        """Buses by transfers: what one kW of each injects."""
        return (self.spread[:, sellers] - self.spread[:, buyers]).toarray()

    def imbalances(self, injected: Any) -> Any:
        """Islands by cases."""
        buses = np.arange(len(self.island))
        return sparse.csr_array((np.ones(len(buses)), (self.island, buses))) @ injected

    def base_flows(self, market: Market) -> Floats:
        """Lines by periods."""
        network, given = self.network, self.network.injections
        injected = np.zeros((len(network.buses), len(market.periods) + 1))
        row, first, last = market.periods.stretches(given.times, len(given))
        np.add.at(injected, (given.bus[row], first), given.kw[row])
        np.subtract.at(injected, (given.bus[row], last), given.kw[row])
        injected = injected[:, :-1].cumsum(axis=1)
        imbalance = self.imbalances(injected)
        for island in np.flatnonzero(imbalance.any(axis=1)):
            buses = np.flatnonzero(self.island == island)
            marked = buses[network.reference[buses]]
            taker = marked[0] if marked.size else buses[network.supply_kw[buses].argmax()]
            injected[taker] -= imbalance[island]
        shifted_kw = (1e5 * network.shift_degrees * np.pi / 180 / network.reactance)[:, None]
        return self.flows(injected + self._across.T @ shifted_kw) - shifted_kw

    def lost_in(self, outage: int) -> Ints:
        """The lines of a contingency."""
        listed = self.network.contingencies
        return (
            np.array([outage])
            if listed is None
            else np.unique(listed.member[listed.group == outage])
        )

    def takeovers(self, lost: Ints, afresh: bool = False) -> Floats:
        """Lines by contingencies by lost lines: the share of each lost flow that a line takes over.

        `lost` has a row per contingency. A low-rank update, where sound, spares a factorisation.
        """
        count, width = lost.shape
        across = self._across[lost.ravel()].T.toarray()
        shares = self.flows(across).reshape(-1, count, width)
        own = lost, np.arange(count)[:, None]
        elsewhere = np.eye(width) - shares[own]
        unsound = afresh | (np.linalg.svd(elsewhere, compute_uv=False)[:, -1] < _WELL_POSED)
        elsewhere[unsound] = np.eye(width)
        if width == 1:
            shares /= elsewhere[:, 0]
        else:
            shares = np.einsum("lki,kij->lkj", shares, np.linalg.inv(elsewhere))
        for each in np.flatnonzero(unsound):
            shares[:, each] = self.flows(across.reshape(-1, count, width)[:, each], lost[each])
        shares[own] = -np.eye(width)
        return shares

    @cached_property
    def outages(self) -> dict[int, Ints]:
        """The lines of each contingency that splits no island."""
        import networkx as nx

        network, listed = self.network, self.network.contingencies
        ends = list(zip(network.from_bus.tolist(), network.to_bus.tolist(), strict=True))
        circuits = Counter(map(frozenset, ends))
        bridges = {
            pair for pair in map(frozenset, nx.bridges(nx.Graph(ends))) if circuits[pair] == 1
        }
        every = map(self.lost_in, range(len(ends if listed is None else listed)))
        return {
            outage: lost
            for outage, lost in enumerate(every)
            if len(lost)
            and not any(frozenset(ends[line]) in bridges for line in lost)
            and (len(lost) == 1 or self._islands(lost).max() == self.island.max())
        }

    def _islands(self, lost: Ints) -> Ints:
        network, buses = self.network, len(self.network.buses)
        ends = np.delete([network.from_bus, network.to_bus], lost, axis=1)
        links = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), (buses, buses))
        return csgraph.connected_components(links, directed=False)[1]

    def _factorised(self, lost: Ints) -> tuple[Any, Any]:
        """The matrix that takes angles to flows, and the factors that take injections to angles."""
        susceptance = 1 / self.network.reactance
        susceptance[lost] = 0
        weighted = sparse.diags_array(susceptance) @ self._incidence
        if not self._free.any():
            return weighted, None
        laws = (self._incidence.T @ weighted).tocsc()
        return weighted, splu(laws, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.1, relax=1)


def _matrix(groups: Groups, members: int) -> Any:
    return sparse.csr_array((groups.weight, (groups.group, groups.member)), (len(groups), members))


circuit_of = lru_cache(maxsize=1)(Circuit)

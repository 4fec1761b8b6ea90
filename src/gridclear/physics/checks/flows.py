"""The independent check under DC and N-1 physics. It shares no code with the ledgers."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gridclear.model.errors import CheckError
from gridclear.model.network import Network
from gridclear.model.units import DC_TOLERANCE_KW, Floats, Ints, to_mw

_ROUNDING_KW = DC_TOLERANCE_KW / 1000  # what two ways of solving may differ by
_BLOCK = 32


def verify_flows(network: Network, injection_kw: Ints, outages: bool) -> None:
    """Solve the power flow afresh, and raise `CheckError` at the first overload."""
    circuit = _circuit(network)
    for island in circuit.islands:
        if injection_kw[island].sum():
            raise CheckError(f"the island of bus {network.buses[island[0]]} does not balance")
    if not circuit.free.any():
        return
    injected_kw = injection_kw[circuit.free].astype(float)
    _require_within_limits(network, circuit.flows(injected_kw), "")
    if outages:
        for lost, flow_kw in circuit.flows_after_outages(injected_kw):
            _require_within_limits(network, flow_kw, f" after the loss of {network.lines[lost]}")


def _require_within_limits(network: Network, flow_kw: Floats, when: str) -> None:
    excess_kw = np.abs(flow_kw) - network.capacity_kw
    for line in np.flatnonzero(~(excess_kw <= DC_TOLERANCE_KW + _ROUNDING_KW)):
        raise CheckError(
            f"line {network.lines[line]} is overloaded by {to_mw(excess_kw[line]):g} MW{when}"
        )


class _Circuit:
    """Kirchhoff's laws over the `free` buses: all but the last of each island."""

    def __init__(self, network: Network) -> None:
        self._ends = list(zip(network.from_bus.tolist(), network.to_bus.tolist(), strict=True))
        self._graph = nx.MultiGraph(self._ends)
        self._graph.add_nodes_from(range(len(network.buses)))
        self.islands = list(map(sorted, nx.connected_components(self._graph)))
        self.free = np.ones(len(network.buses), dtype=bool)
        self.free[[island[-1] for island in self.islands]] = False
        at_bus = sparse.eye_array(len(self.free), format="csr")[:, self.free]
        self._incidence = at_bus[network.from_bus] - at_bus[network.to_bus]
        self._susceptance = 1 / network.reactance

    def flows(self, injected_kw: Floats, lost: int | None = None) -> Floats:
        weighted, factors = self._intact if lost is None else self._factorised(lost)
        return weighted @ factors.solve(injected_kw)

    def flows_after_outages(self, injected_kw: Floats) -> Iterator[tuple[int, Floats]]:
        """The flows without each line that is not a bridge.

        Factorising for each outage is slow, so the angles are first guessed by a rank-one update.
        A guess stands only if its flows, without the line, balance at every bus.
        """
        weighted, factors = self._intact
        intact_kw = self.flows(injected_kw)[:, None]
        for start in range(0, len(self._outages), _BLOCK):
            lost = self._outages[start : start + _BLOCK]
            own = (lost, np.arange(len(lost)))
            response = weighted @ factors.solve(self._incidence[lost].T.toarray())
            flow_kw = intact_kw + response * (intact_kw[lost, 0] / (1 - response[own]))
            flow_kw[own] = 0
            mismatch_kw = np.abs(self._incidence.T @ flow_kw - injected_kw[:, None]).max(axis=0)
            for line, guess_kw, error_kw in zip(lost.tolist(), flow_kw.T, mismatch_kw, strict=True):
                yield line, guess_kw if error_kw <= _ROUNDING_KW else self.flows(injected_kw, line)

    @cached_property
    def _outages(self) -> Ints:
        bridges = set(map(frozenset, nx.bridges(self._graph)))
        return np.flatnonzero([frozenset(pair) not in bridges for pair in self._ends])

    @cached_property
    def _intact(self) -> tuple[Any, Any]:
        return self._factorised(None)

    def _factorised(self, lost: int | None) -> tuple[Any, Any]:
        """The matrix that takes angles to flows, and the factors that take injections to angles."""
        susceptance = self._susceptance.copy()
        if lost is not None:
            susceptance[lost] = 0
        weighted = sparse.diags_array(susceptance) @ self._incidence
        return weighted, splu((self._incidence.T @ weighted).tocsc(), permc_spec="MMD_AT_PLUS_A")


_circuit = lru_cache(maxsize=1)(_Circuit)

"""The paper's physics: power may take any route."""

import numpy as np

from gridclear.model.contracts import Contracts, injections_kw
from gridclear.model.network import Network
from gridclear.model.units import Ints
from gridclear.physics.base import Ledger, Limit, Physics
from gridclear.physics.transport import residual
from gridclear.physics.transport.corridors import Corridors
from gridclear.physics.transport.forest import graph_of


class Transport(Physics):
    name = "transport"

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.corridors = Corridors(network)
        self.graph = graph_of(self.corridors)

    def carries(self, injection_kw: Ints) -> bool:
        return residual.route(self.graph, residual.empty_state(self.graph), injection_kw.copy())

    def routing(self, injection_kw: Ints) -> Ints:
        """A flow per corridor that carries the injections, if they fit. For `check` to verify."""
        state = residual.empty_state(self.graph)
        residual.route(self.graph, state, injection_kw.copy())
        return (self.graph.capacity - state.residual)[::2]

    def ledger(self, contracts: Contracts, served_kw: Ints) -> Ledger:
        return _TransportLedger(self, contracts, served_kw)


class _TransportLedger(Ledger):
    def __init__(self, physics: Transport, contracts: Contracts, served_kw: Ints) -> None:
        super().__init__(physics.network, contracts, served_kw)
        self._graph, self._corridors = physics.graph, physics.corridors
        self._state = residual.empty_state(self._graph)
        self._inject(injections_kw(contracts, served_kw))

    def _inject(self, injection_kw: Ints) -> None:
        if not residual.route(self._graph, self._state, injection_kw.copy()):
            raise ValueError("a ledger must hold a feasible set")

    def admit(self, candidates: Ints) -> None:
        book = self.contracts
        residual.admit(
            self._graph,
            self._state,
            np.array(candidates, dtype=np.int64),  # one array type, so one compilation
            book.seller,
            book.buyer,
            book.size_kw,
            self.unsold_kw,
            self.served_kw,
        )

    def line_room(self, which: Ints, wanted_kw: Ints) -> tuple[Ints, list[Limit | None]]:
        available = wanted_kw.copy()
        limits: list[Limit | None] = [None] * len(which)
        sellers, buyers = self.contracts.seller[which], self.contracts.buyer[which]
        for position in np.flatnonzero(wanted_kw):
            available[position], cut = residual.room(
                self._graph, self._state, sellers[position], buyers[position], wanted_kw[position]
            )
            if available[position] < wanted_kw[position]:
                lines = (line for arc in cut.tolist() for line in self._corridors.lines[arc >> 1])
                limits[position] = Limit(lines=tuple(sorted(lines)))
        return available, limits

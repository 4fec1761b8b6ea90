"""DC physics: power splits by reactance."""

from collections.abc import Iterator

import numpy as np

from gridclear.model.contracts import Contracts, injections_kw
from gridclear.model.network import Network
from gridclear.model.terms import PhysicsName
from gridclear.model.units import DC_TOLERANCE_KW, Floats, Ints
from gridclear.physics.base import Ledger, Limit, Physics
from gridclear.physics.dc.powerflow import PowerFlow

BLOCK = 32  # transfers per solve: enough to share the overhead, few enough to stay in cache


class Dc(Physics):
    name: PhysicsName = "dc"

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.power_flow = PowerFlow(network)
        self.limit_kw = network.capacity_kw + DC_TOLERANCE_KW

    def allows(self, flow_kw: Floats) -> bool:
        """Whether these flows are within every limit."""
        return bool(np.all(np.abs(flow_kw) <= self.limit_kw))

    def headroom(self, flow_kw: Floats, shift: Floats, wanted_kw: int) -> tuple[int, Limit | None]:
        """How much of a transfer fits on top of these flows, and the first line to overload."""
        over = np.flatnonzero(np.abs(flow_kw + wanted_kw * shift) > self.limit_kw)
        if not over.size:
            return wanted_kw, None
        direction = np.sign(flow_kw[over] + wanted_kw * shift[over])
        slack = np.maximum(self.limit_kw[over] - direction * flow_kw[over], 0)
        room = (slack / np.maximum(np.abs(shift[over]), 1e-15)).clip(max=wanted_kw - 1)
        first = np.argmin(room.round(6))  # rounded, so that twin lines tie and the earlier wins
        return int(room.min()), Limit(lines=(int(over[first]),))

    def carries(self, injection_kw: Ints) -> bool:
        solver = self.power_flow
        return solver.balances(injection_kw) and self.allows(solver.flows(injection_kw))

    def ledger(self, contracts: Contracts, served_kw: Ints) -> Ledger:
        return _DcLedger(self, contracts, served_kw)


class _DcLedger(Ledger):
    def __init__(self, physics: Dc, contracts: Contracts, served_kw: Ints) -> None:
        super().__init__(physics.network, contracts, served_kw)
        self._physics = physics
        self._flow_kw = physics.power_flow.flows(injections_kw(contracts, served_kw))
        island = physics.power_flow.island
        self._connected = island[contracts.seller] == island[contracts.buyer]

    def _shifts(self, which: Ints) -> Iterator[Floats]:
        for start in range(0, len(which), BLOCK):
            block = which[start : start + BLOCK]
            yield from self._physics.power_flow.shift_factors(
                self.contracts.seller[block], self.contracts.buyer[block]
            )

    def admit(self, candidates: Ints) -> None:
        candidates = candidates[self._connected[candidates]]
        for contract, shift in zip(candidates, self._shifts(candidates), strict=True):
            seller, size = self.contracts.seller[contract], self.contracts.size_kw[contract]
            if self.served_kw[contract] or size > self.unsold_kw[seller]:
                continue
            flow_kw = self._flow_kw + size * shift
            if self._physics.allows(flow_kw):
                self._flow_kw = flow_kw
                self.served_kw[contract] = size
                self.unsold_kw[seller] -= size

    def _inject(self, injection_kw: Ints) -> None:
        self._flow_kw = self._flow_kw + self._physics.power_flow.flows(injection_kw)

    def line_room(self, which: Ints, wanted_kw: Ints) -> tuple[Ints, list[Limit | None]]:
        available = np.zeros_like(wanted_kw)
        limits: list[Limit | None] = [Limit()] * len(which)
        connected = np.flatnonzero(self._connected[which])
        for position, shift in zip(connected, self._shifts(which[connected]), strict=True):
            available[position], limits[position] = self._physics.headroom(
                self._flow_kw, shift, int(wanted_kw[position])
            )
        return available, limits

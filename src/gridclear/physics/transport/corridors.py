"""The network as transport physics sees it: parallel lines merged into corridors."""

from functools import cached_property

import numpy as np

from gridclear.model.network import Network
from gridclear.model.units import UNLIMITED, Ints, sum_at


class Corridors:
    """Arc 2c runs along corridor c from its lower bus to its higher; arc 2c + 1 runs back.

    The arcs that leave bus b are `outgoing[first[b]:first[b + 1]]`.
    """

    def __init__(self, network: Network) -> None:
        buses = len(network.buses)
        low = np.minimum(network.from_bus, network.to_bus)
        high = np.maximum(network.from_bus, network.to_bus)
        self._lines = np.flatnonzero(low != high)
        keys, self._corridor = np.unique((low * buses + high)[self._lines], return_inverse=True)

        line_kw = network.capacity_kw[self._lines]
        unlimited = np.bincount(self._corridor, line_kw, len(keys)) >= UNLIMITED
        total_kw = sum_at(self._corridor, line_kw, len(keys))
        self.capacity_kw: Ints = np.where(unlimited, UNLIMITED, total_kw).repeat(2)

        self.tail: Ints = np.column_stack(np.divmod(keys, buses)).ravel()
        self.head: Ints = self.tail[np.arange(len(self.tail)) ^ 1]
        self.outgoing: Ints = np.argsort(self.tail, kind="stable")
        self.first: Ints = np.searchsorted(self.tail[self.outgoing], np.arange(buses + 1))

    def of_lines(self) -> tuple[Ints, Ints]:
        """The lines that join two buses, and the corridor of each."""
        return self._lines, self._corridor

    @cached_property
    def lines(self) -> list[list[int]]:
        """The network's lines in each corridor."""
        members: list[list[int]] = [[] for _ in range(len(self.tail) // 2)]
        for line, corridor in zip(self._lines.tolist(), self._corridor.tolist(), strict=True):
            members[corridor].append(line)
        return members

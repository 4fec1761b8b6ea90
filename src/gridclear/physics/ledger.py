"""A feasible set of contracts, which can grow. It keeps the sellers; a physics, the lines."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gridclear.model.clearing import Limit
from gridclear.model.market import Market
from gridclear.model.units import Ints
from gridclear.physics.compiling import compiled


class Bound(NamedTuple):
    """One limit on a transfer, and how much of the transfer it would allow by itself."""

    limit: Limit
    factor: float | None
    room_kw: float
    available_kw: int


class Capability(NamedTuple):
    """What limits a transfer: the tightest bound in each period, and over all of them."""

    by_period: list[Bound | None]
    tightest: list[Bound]


class Ledger(ABC):
    """A physics may work out something for a contract ahead of its turn: its `transfer`."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.served_kw = np.zeros_like(market.largest_kw)
        self.stretch_kw = np.zeros_like(market.size_kw)
        self.unsold_kw = market.supply_kw.copy()

    def admit(self, candidates: Ints, step_kw: int | None = None) -> None:
        """Take the unserved candidates in turn, and serve each whole if it fits.

        With `step_kw`, serve the most that fits in such steps, if that reaches its `min_kw`.
        """
        book = self.market.contracts
        least_kw = book.size_kw if step_kw is None else book.min_kw.clip(step_kw, None)
        for at, (contract, transfer) in enumerate(self._transfers(candidates)):
            if self.served_kw[contract]:
                continue
            least = int(min(least_kw[contract], book.size_kw[contract]))
            most = int(self._saleable(candidates[at : at + 1])[0][0])
            if most >= least:
                most = self._most(contract, transfer, most, least)[0]
                most -= most % (step_kw or 1)
            if most >= least:
                self._serve(contract, transfer, most)

    def serve(self, which: Ints, served_kw: Ints) -> None:
        """Change what some contracts get, in an order in which each change is known to fit."""
        if len(which) >= len(self.market.periods):
            self.serve_together(which, served_kw)
            return
        for (contract, transfer), kw in zip(self._transfers(which), served_kw, strict=True):
            self._serve(contract, transfer, int(kw))

    def serve_together(self, which: Ints, served_kw: Ints) -> None:
        """Make changes that may fit only as a whole."""
        self.served_kw[which] = served_kw
        more_kw = self.market.stretch_kw(self.served_kw) - self.stretch_kw
        self.stretch_kw += more_kw
        self.unsold_kw -= self.market.sales_kw(more_kw)
        self._add_all(more_kw)

    def room(self, which: Ints) -> tuple[Ints, list[Limit | None]]:
        """How much more of each contract would fit by itself, and what stops the rest."""
        book = self.market.contracts
        most_kw, short_in = self._saleable(which)
        limits: list[Limit | None] = []
        for at, (contract, transfer) in enumerate(self._transfers(which)):
            most_kw[at], limit = self._most(contract, transfer, int(most_kw[at]), 0)
            if limit is None and short_in[at] >= 0:
                limit = Limit(seller=int(book.seller[contract]), period=int(short_in[at]))
            limits.append(limit)
        return most_kw - self.served_kw[which], limits

    @abstractmethod
    def capabilities(self, top: int) -> Iterator[Capability]:
        """For each contract of an untimed book, what limits it, whatever its seller's supply."""

    def _transfers(self, which: Ints) -> Iterator[tuple[int, Any]]:
        return ((contract, None) for contract in which.tolist())

    @abstractmethod
    def _most(
        self, contract: int, transfer: Any, most: int, least: int
    ) -> tuple[int, Limit | None]:
        """How far the lines let a contract be raised toward `most`, and what stops it.

        Once that is known to be below `least`, any amount below `least` will do.
        """

    @abstractmethod
    def _add(self, contract: int, transfer: Any, more_kw: Ints) -> None:
        """Put more of each of a contract's stretches on the lines."""

    @abstractmethod
    def _add_all(self, more_kw: Ints) -> None:
        """Put more of every stretch on the lines."""

    def _stretches(self, contract: int) -> slice:
        return slice(self.market.offsets[contract], self.market.offsets[contract + 1])

    def _serve(self, contract: int, transfer: Any, served_kw: int) -> None:
        market, own = self.market, self._stretches(contract)
        more_kw = market.portions(served_kw, own) - self.stretch_kw[own]
        self.served_kw[contract] = served_kw
        self.stretch_kw[own] += more_kw
        for first, last, kw in zip(market.first[own], market.last[own], more_kw, strict=True):
            self.unsold_kw[first:last, market.seller[own.start]] -= kw
        self._add(contract, transfer, more_kw)

    def _saleable(self, which: Ints) -> tuple[Ints, Ints]:
        market = self.market
        return _saleable(
            which, market.offsets, market.first, market.last, market.seller, market.size_kw,
            market.largest_kw, self.stretch_kw, self.served_kw, self.unsold_kw,
        )  # fmt: skip


@compiled
def _saleable(
    which: Ints,
    offsets: Ints,
    first: Ints,
    last: Ints,
    seller: Ints,
    size: Ints,
    largest: Ints,
    present: Ints,
    served: Ints,
    unsold: Ints,
) -> tuple[Ints, Ints]:
    """How far supply lets each contract be raised, and the period that stops it, or -1."""
    most, short_in = largest[which], np.full(len(which), -1)
    for at, contract in enumerate(which):
        for stretch in range(offsets[contract], offsets[contract + 1]):
            for period in range(first[stretch], last[stretch]):
                left = present[stretch] + unsold[period, seller[stretch]]
                if left < size[stretch]:
                    allowed = int(left * (largest[contract] / size[stretch]))
                    if allowed < most[at]:
                        most[at], short_in[at] = max(allowed, served[contract]), period
    return most, short_in

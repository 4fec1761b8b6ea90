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


class Book(NamedTuple):
    """For kernels: a market's stretches, as in `Schedule`, and a ledger's account of them."""

    offsets: Ints
    first: Ints
    last: Ints
    seller: Ints
    buyer: Ints
    size: Ints
    largest: Ints  # per contract
    present: Ints
    served: Ints  # per contract
    unsold: Ints  # periods by parties


class Ledger(ABC):
    """A physics may work out something for a contract ahead of its turn: its `transfer`."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.served_kw = np.zeros_like(market.largest_kw)
        self.stretch_kw = np.zeros_like(market.size_kw)
        self.unsold_kw = market.supply_kw.copy()
        self._book = Book(
            market.offsets, market.first, market.last, market.seller, market.buyer, market.size_kw,
            market.largest_kw, self.stretch_kw, self.served_kw, self.unsold_kw,
        )  # fmt: skip

    def admit(self, candidates: Ints, step_kw: int | None = None) -> None:
        """Take the unserved candidates in turn, and serve each whole if it fits.

        With `step_kw`, serve the most that fits in such steps, if that reaches its `min_kw`.
        """
        book = self.market.contracts
        least_kw = book.size_kw if step_kw is None else book.min_kw.clip(step_kw, None)
        leasts = np.minimum(least_kw, book.size_kw)[candidates].tolist()
        for (contract, transfer), least in zip(self._transfers(candidates), leasts, strict=True):
            most = 0 if self.served_kw[contract] else _saleable(self._book, contract)[0]
            if most >= least:
                most = self._most(contract, transfer, most, least)[0]
                most -= most % (step_kw or 1)
            if most >= least:
                self._add(contract, transfer, _record(self._book, contract, most))

    def serve(self, which: Ints, served_kw: Ints) -> None:
        """Change what some contracts get, in an order in which each change is known to fit."""
        if len(which) >= len(self.market.periods):
            self.serve_together(which, served_kw)
            return
        for (contract, transfer), kw in zip(self._transfers(which), served_kw, strict=True):
            self._add(contract, transfer, _record(self._book, contract, int(kw)))

    def serve_together(self, which: Ints, served_kw: Ints) -> None:
        """Make changes that may fit only as a whole."""
        self.served_kw[which] = served_kw
        more_kw = self.market.stretch_kw(self.served_kw) - self.stretch_kw
        self.stretch_kw += more_kw
        self.unsold_kw -= self.market.sales_kw(more_kw)
        self._add_all(more_kw)

    def room(self, which: Ints) -> tuple[Ints, list[Limit | None]]:
        """How much more of each contract would fit by itself, and what stops the rest."""
        most_kw, limits = np.zeros(len(which), np.int64), list[Limit | None]()
        for at, (contract, transfer) in enumerate(self._transfers(which)):
            most, short_in = _saleable(self._book, contract)
            most_kw[at], limit = self._most(contract, transfer, most, 0)
            if limit is None and short_in >= 0:
                limit = Limit(seller=int(self.market.contracts.seller[contract]), period=short_in)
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


@compiled
def _saleable(book: Book, contract: int) -> tuple[int, int]:
    """How far supply lets a contract be raised, and the period that stops it, or -1."""
    most, short_in = book.largest[contract], -1
    for stretch in range(book.offsets[contract], book.offsets[contract + 1]):
        size, present, seller = book.size[stretch], book.present[stretch], book.seller[stretch]
        for period in range(book.first[stretch], book.last[stretch]):
            left = present + book.unsold[period, seller]
            allowed = int(min(left, size) * (book.largest[contract] / size))
            if left < size and allowed < most:
                most, short_in = max(allowed, book.served[contract]), period
    return most, short_in


@compiled
def _record(book: Book, contract: int, served: int) -> Ints:
    """Give a contract's stretches what `Schedule.stretch_kw` would, and return what each gains."""
    start, stop, largest = (
        book.offsets[contract],
        book.offsets[contract + 1],
        book.largest[contract],
    )
    book.served[contract], more = served, np.empty(stop - start, np.int64)
    for stretch in range(start, stop):
        size, seller = book.size[stretch], book.seller[stretch]
        kw = size if served == largest else int(served * (size / largest) + 1e-6)
        more[stretch - start], book.present[stretch] = kw - book.present[stretch], kw
        for period in range(book.first[stretch], book.last[stretch]):
            book.unsold[period, seller] -= more[stretch - start]
    return more

"""What every physics offers: a ledger of accepted contracts that stays feasible."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from gridclear.model.contracts import Contracts, injections_kw, sales_kw
from gridclear.model.network import Network
from gridclear.model.terms import PhysicsName
from gridclear.model.units import Ints, sum_at


class Limit(NamedTuple):
    """What stops a contract: a seller's supply, some lines, or (neither) a gap between islands."""

    seller: int | None = None
    lines: tuple[int, ...] = ()
    outage: int | None = None  # the line whose loss would overload `lines`


class Ledger(ABC):
    """A feasible set of contracts, which can grow."""

    def __init__(self, network: Network, contracts: Contracts, served_kw: Ints) -> None:
        self.contracts = contracts
        self.served_kw = served_kw.copy()
        self.unsold_kw = network.supply_kw - sales_kw(contracts, served_kw)

    @abstractmethod
    def admit(self, candidates: Ints) -> None:
        """Take the unserved candidates in turn, and serve each whole if it fits."""

    def replay(self, accepted: Ints) -> None:
        """Serve, all at once, contracts that are known to fit."""
        book = self.contracts
        sellers, buyers, size_kw = (
            book.seller[accepted],
            book.buyer[accepted],
            book.size_kw[accepted],
        )
        sold_kw = sum_at(sellers, size_kw, len(book.buses))
        self.served_kw[accepted] = size_kw
        self.unsold_kw -= sold_kw
        self._inject(sold_kw - sum_at(buyers, size_kw, len(book.buses)))

    @abstractmethod
    def _inject(self, injection_kw: Ints) -> None:
        """Add net injections that fit."""

    @abstractmethod
    def line_room(self, which: Ints, wanted_kw: Ints) -> tuple[Ints, list[Limit | None]]:
        """How much of each wanted amount the lines would carry, and what stops the rest."""

    def room(self, which: Ints) -> tuple[Ints, list[Limit | None]]:
        """How much more of each contract would fit by itself, and what stops the rest."""
        sellers = self.contracts.seller[which]
        unserved = self.contracts.size_kw[which] - self.served_kw[which]
        saleable = np.minimum(unserved, self.unsold_kw[sellers])
        available, limits = self.line_room(which, saleable)
        for position in np.flatnonzero((available == saleable) & (saleable < unserved)):
            limits[position] = Limit(seller=int(sellers[position]))
        return available, limits


class Physics(ABC):
    """One network, prepared once for any number of clearings."""

    name: PhysicsName

    def __init__(self, network: Network) -> None:
        self.network = network

    @abstractmethod
    def carries(self, injection_kw: Ints) -> bool:
        """Whether these net injections fit the lines."""

    @abstractmethod
    def ledger(self, contracts: Contracts, served_kw: Ints) -> Ledger:
        """Open a ledger on a feasible set."""

    def fits(self, contracts: Contracts, served_kw: Ints) -> bool:
        """Whether this much of each contract is feasible."""
        if np.any(sales_kw(contracts, served_kw) > self.network.supply_kw):
            return False
        return self.carries(injections_kw(contracts, served_kw))

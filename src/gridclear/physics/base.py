"""What every physics offers: a ledger, the rows of the pooled LP, a check, and facts."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridclear.model.clearing import Clearing
from gridclear.model.contracts import Contracts
from gridclear.model.market import Market
from gridclear.model.network import Network
from gridclear.model.operation import Operation
from gridclear.model.units import UNLIMITED, Ints
from gridclear.physics.facts import Columns, GridFacts, Overload
from gridclear.physics.ledger import Bound, Ledger
from gridclear.physics.registry import PHYSICS
from gridclear.physics.rows import Choice, Constraints


class Physics(ABC):
    """One network under one operator's settings, prepared once for any number of clearings."""

    folds = False  # whether its programs shrink with the grid, so that large ones can be searched

    def __init__(
        self, name: str, network: Network, operation: Operation, progress: Callable[[str], object]
    ) -> None:
        network = network.operated(operation.base, operation.emergency_rating)
        if operation.unlimited_supply:
            network = replace(network, supply_kw=np.full(len(network.buses), UNLIMITED))
        self.name, self.kind, self.progress = name, PHYSICS[name], progress
        self.network, self.operation = network, operation

    def market(self, contracts: Contracts) -> Market:
        """Lay a book over the periods, on this network."""
        return Market(self.network, contracts, self.operation.held)

    def fits(self, market: Market, served_kw: Ints) -> bool:
        """Whether this much of each contract is feasible."""
        stretch_kw = market.stretch_kw(served_kw)
        if np.any(market.sales_kw(stretch_kw) > market.supply_kw):
            return False
        return self.carries(market, stretch_kw)

    def ledger(self, market: Market, served_kw: Ints | None = None) -> Ledger:
        """Open a ledger on a feasible set, or on none."""
        ledger = self._empty_ledger(market)
        if served_kw is not None:
            ledger.serve_together(np.arange(len(served_kw)), served_kw)
        return ledger

    @abstractmethod
    def carries(self, market: Market, stretch_kw: Ints) -> bool:
        """Whether this much of each stretch fits the lines."""

    @abstractmethod
    def serves_demand(self) -> bool:
        """Whether central dispatch is known to serve all demand."""

    @abstractmethod
    def constraints(self, choice: Choice) -> Constraints:
        """The rows that keep a program's choice feasible."""

    @abstractmethod
    def verify(self, market: Market, clearing: Clearing) -> None:
        """Have the independent check raise `CheckError` unless the lines carry this clearing."""

    def verify_bounds(self, market: Market, bounds: dict[int, Bound]) -> None:
        """The same for the most that each of some contracts could have by itself."""
        for contract, bound in bounds.items():
            alone = np.arange(len(market.contracts)) == contract
            self.verify(market, Clearing(alone * bound.available_kw))

    @abstractmethod
    def cautions(self, market: Market) -> list[str]:
        """What the files hold that would probably change the answer, but does not count here."""

    @abstractmethod
    def facts(self, market: Market) -> GridFacts:
        """What a user should know of the grid before any contract is served."""

    @abstractmethod
    def flows(self, market: Market, served_kw: Ints) -> Columns:
        """The table of `facts.flow_columns`."""

    def hidden_overloads(self, market: Market, served_kw: Ints) -> list[Overload]:
        """The elements that a clearing truly takes past their ratings, as a cutoff allows."""
        return []

    @abstractmethod
    def _empty_ledger(self, market: Market) -> Ledger: ...

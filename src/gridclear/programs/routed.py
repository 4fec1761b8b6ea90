"""The routed LP (the paper's Appendix C) by column generation.

A column is one way to route a whole contract. The master is written as its dual, where a column
is a row: Pyomo can add rows to a model that a solver holds in memory, so each round starts warm.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import KW_PER_MW, UNLIMITED, Floats, Ints, to_mw
from gridclear.physics.transport.corridors import Corridors
from gridclear.programs.modelling import linear, values
from gridclear.programs.pricing import cheapest_routings
from gridclear.solvers.registry import Solver, open_session

_TOLERANCE = 1e-7  # the gain, as a share of the best contract's worth, that earns a column
_CROWDING = 3.0


@dataclass(frozen=True)
class RoutedSolution:
    """The optimum, and the flow that each contract would take if it were served whole."""

    value: float
    shares: Floats
    flow_kw: Any  # sparse, contracts by arcs
    capacity_kw: Ints  # per arc
    rounds: int


class _Master:
    """Prices on arcs, sellers and contracts, as low as will cover the worth of every column."""

    def __init__(
        self, arcs: Corridors, network: Network, contracts: Contracts, worth: Floats, solver: Solver
    ) -> None:
        self.contracts, self.worth = contracts, worth
        self.limits_kw = np.concatenate([arcs.capacity_kw, network.supply_kw])
        self._first_seller = len(arcs.capacity_kw)
        self._priced = np.flatnonzero(self.limits_kw < UNLIMITED)

        self.model = model = pyo.ConcreteModel("routed")
        model.price = pyo.Var(self._priced.tolist(), domain=pyo.NonNegativeReals)
        model.surplus = pyo.Var(range(len(contracts)), domain=pyo.NonNegativeReals)
        self._prices, self._surpluses = dict(model.price.items()), list(model.surplus.values())
        costs = [*to_mw(self.limits_kw[self._priced]).tolist(), *[1] * len(contracts)]
        model.cost = pyo.Objective(expr=linear(costs, [*self._prices.values(), *self._surpluses]))
        model.columns = pyo.ConstraintList()
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        self._session = open_session(solver, model)
        self.columns: dict[tuple[int, bytes, bytes], tuple[int, Ints, Ints]] = {}

    def add(self, contract: int, arcs: Ints, flow_kw: Ints) -> None:
        key = (contract, arcs.tobytes(), flow_kw.tobytes())
        if key in self.columns:  # offered again only through the solver's tolerances
            return
        self.columns[key] = (contract, arcs, flow_kw)
        used = dict(zip(arcs.tolist(), flow_kw.tolist(), strict=True))
        seller = self._first_seller + int(self.contracts.seller[contract])
        used[seller] = int(self.contracts.size_kw[contract])
        priced = [limit for limit in used if limit in self._prices]
        paid = linear(
            [1, *(used[limit] / KW_PER_MW for limit in priced)],
            [self._surpluses[contract], *(self._prices[limit] for limit in priced)],
        )
        self.model.columns.add((float(self.worth[contract]), paid, None))

    def solve(self) -> tuple[Floats, Floats]:
        """The price of a kW on each arc, and what each contract has left to pay for arcs."""
        self._session.require_optimum(self._session.solve(), "the routed LP")
        per_kw = np.zeros(len(self.limits_kw))
        per_kw[self._priced] = values(list(self._prices.values())).clip(min=0) / KW_PER_MW
        supply_cost = per_kw[self._first_seller + self.contracts.seller] * self.contracts.size_kw
        return per_kw[: self._first_seller], self.worth - values(self._surpluses) - supply_cost

    def weights(self) -> Floats:
        """How much of each column the primal optimum takes."""
        weights = np.abs(self._session.duals(list(self.model.columns.values())))
        return np.where(weights > 1e-9, weights, 0)


def solve_routed_lp(
    network: Network, contracts: Contracts, worth: Floats, solver: Solver
) -> RoutedSolution:
    """Add the cheapest routing of each contract until none is worth its cost."""
    arcs = Corridors(network)
    scale = worth.max(initial=0) or 1
    master = _Master(arcs, network, contracts, worth / scale, solver)
    local = contracts.seller == contracts.buyer
    for contract in np.flatnonzero(local & (worth > 0)).tolist():
        master.add(contract, np.zeros(0, np.int64), np.zeros(0, np.int64))

    def offer(cost: Floats, budget: Floats, crowding: float = 0.0) -> None:
        routed, used, flow_kw = cheapest_routings(
            arcs.first, arcs.outgoing, arcs.head, arcs.capacity_kw, cost, crowding,
            contracts.seller, contracts.buyer, contracts.size_kw, np.where(local, 0, budget),
        )  # fmt: skip
        which, starts = np.unique(routed, return_index=True)
        for contract, start, end in zip(which, starts, [*starts[1:], len(routed)], strict=False):
            master.add(int(contract), used[start:end], flow_kw[start:end])

    narrowness = 1 / (arcs.capacity_kw + 1.0)
    offer(narrowness, np.where(worth > 0, np.inf, 0), _CROWDING)
    rounds = known = 0
    while len(master.columns) > known:
        rounds, known = rounds + 1, len(master.columns)
        cost, budget = master.solve()
        # Among equally cheap routings prefer wide arcs, by too little to change the optimum.
        offer(cost + 1e-3 * _TOLERANCE * narrowness, budget - _TOLERANCE)
    return _solution(master, arcs, worth, rounds)


def _solution(master: _Master, arcs: Corridors, worth: Floats, rounds: int) -> RoutedSolution:
    shares: Any = np.zeros(len(worth))
    flow_kw = sparse.csr_array((len(worth), len(arcs.head)))
    if master.columns:
        weights = master.weights()
        owners, used, amounts = zip(*master.columns.values(), strict=True)
        shares = np.bincount(owners, weights, len(worth))
        part = weights / np.maximum(shares[list(owners)], 1e-300)
        lengths = list(map(len, used))
        entries = np.concatenate(amounts) * part.repeat(lengths)
        where = (np.repeat(owners, lengths), np.concatenate(used))
        flow_kw = sparse.csr_array((entries, where), shape=flow_kw.shape)
        flow_kw.eliminate_zeros()
    shares = shares.clip(max=1)
    return RoutedSolution(float(worth @ shares), shares, flow_kw, arcs.capacity_kw, rounds)

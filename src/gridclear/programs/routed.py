"""The routed LP (the paper's Appendix C) by column generation.

A column is one way to route a whole contract, in each of its periods; an arc in a period is an
arc of its own. The master is written as its dual, where a column
is a row: Pyomo can add rows to a model that a solver holds in memory, so each round starts warm.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from gridclear.model.market import Market
from gridclear.model.units import KW_PER_MW, UNLIMITED, Floats, Ints, to_mw
from gridclear.physics.transport.corridors import Corridors
from gridclear.physics.transport.routing import Transport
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

    def __init__(self, room_kw: Ints, market: Market, worth: Floats, solver: Solver) -> None:
        self.worth, self._sales_kw = worth, market.sales_matrix(market.size_kw)
        self.limits_kw = np.append(room_kw, market.supply_kw)
        self._first_seller = room_kw.size
        self._priced = np.flatnonzero(self.limits_kw < UNLIMITED)

        self.model = model = pyo.ConcreteModel("routed")
        model.price = pyo.Var(self._priced.tolist(), domain=pyo.NonNegativeReals)
        model.surplus = pyo.Var(range(len(worth)), domain=pyo.NonNegativeReals)
        self._prices, self._surpluses = dict(model.price.items()), list(model.surplus.values())
        costs = [*to_mw(self.limits_kw[self._priced]).tolist(), *[1] * len(worth)]
        model.cost = pyo.Objective(expr=linear(costs, [*self._prices.values(), *self._surpluses]))
        model.columns = pyo.ConstraintList()
        self._session = open_session(solver, model)
        self.columns: dict[tuple[int, bytes, bytes], tuple[int, Ints, Ints]] = {}

    def add(self, contract: int, arcs: Ints, flow_kw: Ints) -> None:
        key = (contract, arcs.tobytes(), flow_kw.tobytes())
        if key in self.columns:  # offered again only through the solver's tolerances
            return
        self.columns[key] = (contract, arcs, flow_kw)
        used = dict(zip(arcs.tolist(), flow_kw.tolist(), strict=True))
        sales, own = self._sales_kw, slice(*self._sales_kw.indptr[contract : contract + 2])
        used.update(
            zip(
                (self._first_seller + sales.indices[own]).tolist(),
                sales.data[own].tolist(),
                strict=True,
            )
        )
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
        supply_cost = self._sales_kw @ per_kw[self._first_seller :]
        return per_kw[: self._first_seller], self.worth - values(self._surpluses) - supply_cost

    def weights(self) -> Floats:
        """How much of each column the primal optimum takes."""
        weights = np.abs(self._session.duals(list(self.model.columns.values())))
        return np.where(weights > 1e-9, weights, 0)


def solve_routed_lp(
    physics: Transport, market: Market, worth: Floats, solver: Solver
) -> RoutedSolution:
    """Add the cheapest routing of each contract until none is worth its cost."""
    arcs, room_kw = physics.corridors, physics.residuals(market, 0 * market.size_kw)[0]
    room_kw[:, arcs.capacity_kw >= UNLIMITED] = UNLIMITED
    scale = worth.max(initial=0) or 1
    master = _Master(room_kw, market, worth / scale, solver)
    local = market.contracts.seller == market.contracts.buyer
    for contract in np.flatnonzero(local & (worth > 0)).tolist():
        master.add(contract, np.zeros(0, np.int64), np.zeros(0, np.int64))

    def offer(cost: Floats, budget: Floats, crowding: float = 0.0) -> None:
        for column in _cheapest(arcs, room_kw, market, cost, np.where(local, 0, budget), crowding):
            master.add(*column)

    narrowness = 1 / (room_kw.ravel() + 1.0)
    offer(narrowness, np.where(worth > 0, np.inf, 0), _CROWDING)
    rounds = known = 0
    while len(master.columns) > known:
        rounds, known = rounds + 1, len(master.columns)
        cost, budget = master.solve()
        # Among equally cheap routings prefer wide arcs, by too little to change the optimum.
        offer(cost + 1e-3 * _TOLERANCE * narrowness, budget - _TOLERANCE)
    return _solution(master, room_kw.ravel(), worth, rounds)


def _cheapest(
    arcs: Corridors, room_kw: Ints, market: Market, cost: Floats, budget: Floats, crowding: float
) -> Iterator[tuple[int, Ints, Ints]]:
    """The arcs and kW of each contract that can be routed, in all its periods, under its budget."""
    left, found = budget.copy(), []
    for period, own_cost in enumerate(cost.reshape(room_kw.shape)):
        flowing = market.flowing(period)
        contract = market.contract[flowing]
        routed, used, flow_kw = cheapest_routings(
            arcs.first, arcs.outgoing, arcs.head, room_kw[period], own_cost, crowding,
            market.seller[flowing], market.buyer[flowing], market.size_kw[flowing], left[contract],
        )  # fmt: skip
        left[contract] -= np.bincount(routed, own_cost[used] * flow_kw, len(flowing))
        left[np.delete(contract, routed)] = -np.inf
        found.append((contract[routed], used + period * len(own_cost), flow_kw))
    owner, used, flow_kw = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(owner, kind="stable")
    which, starts = np.unique(owner[order], return_index=True)
    for each, own in zip(which.tolist(), np.split(order, starts[1:]), strict=False):
        if left[each] > -np.inf:
            yield each, used[own], flow_kw[own]


def _solution(master: _Master, room_kw: Ints, worth: Floats, rounds: int) -> RoutedSolution:
    shares: Any = np.zeros(len(worth))
    flow_kw = sparse.csr_array((len(worth), len(room_kw)))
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
    return RoutedSolution(float(worth @ shares), shares, flow_kw, room_kw, rounds)

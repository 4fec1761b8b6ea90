"""The pooled program: a share per contract, a signed flow per line, and balance at each bus."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from gridclear.model.contracts import Contracts, injections_kw, sales_kw
from gridclear.model.terms import Satisfaction
from gridclear.model.units import KW_PER_MW, Floats, Ints, sum_at, to_mw
from gridclear.physics.base import Physics
from gridclear.physics.transport.folding import Grid, folded, unfolded
from gridclear.programs.modelling import linear, values
from gridclear.solvers.registry import Solver, open_session
from gridclear.solvers.session import Outcome


@dataclass(frozen=True)
class PooledSolution:
    """The optimum of the pooled LP."""

    value: float
    shares: Floats


class PooledProgram:
    """The program over the `free` contracts, with `fixed_kw` of the others already served.

    A unit of `amount` is a whole contract, or one MW of it under integral satisfaction.
    """

    def __init__(
        self,
        physics: Physics,
        contracts: Contracts,
        worth: Floats,
        solver: Solver,
        satisfaction: Satisfaction = "fractional",
        free: Ints | None = None,
        fixed_kw: Ints | None = None,
        nodes: int | None = None,
    ) -> None:
        self.physics, self.contracts = physics, contracts
        self.free = np.arange(len(contracts)) if free is None else free
        self.fixed_kw = np.zeros_like(contracts.size_kw) if fixed_kw is None else fixed_kw
        size_kw = contracts.size_kw[self.free]
        self.unit_kw = np.full_like(size_kw, KW_PER_MW) if satisfaction == "integral" else size_kw
        self._most = size_kw // self.unit_kw

        self.model = model = pyo.ConcreteModel("pooled")
        domain = pyo.Reals if satisfaction == "fractional" else pyo.Integers
        most = self._most.tolist()
        model.amount = pyo.Var(range(len(most)), domain=domain, bounds=lambda _, i: (0, most[i]))
        self.amounts = list(model.amount.values())
        unit_worth = (worth[self.free] * (self.unit_kw / size_kw)).tolist()
        model.worth = pyo.Objective(expr=linear(unit_worth, self.amounts), sense=pyo.maximize)
        self._unsold_kw = physics.network.supply_kw - sales_kw(contracts, self.fixed_kw)
        self._offered_kw = sum_at(contracts.seller[self.free], size_kw, len(contracts.buses))
        self._grid = self._grid_to_model()
        self._margin_mw = 0.0
        self._add_flows()
        self._add_supply_limits()
        if physics.name != "transport":
            self._add_angles()
        model.added = pyo.ConstraintList()  # outage rows and cuts, as they prove necessary
        self._outages: set[tuple[int, int]] = set()
        self.session = open_session(solver, model, nodes)

    def solve(self) -> Outcome:
        """Solve, adding outage rows until the answer violates none."""
        while True:
            outcome = self.session.solve()
            if not outcome.found or not self._add_violated_outages():
                return outcome

    def units(self) -> Floats:
        """The loaded amount of each free contract."""
        return values(self.amounts).clip(0, self._most)

    def tighten(self, margin_mw: float) -> None:
        """Keep every line this far below its capacity, to leave room for rounding."""
        self._margin_mw = margin_mw
        for flow, limit in zip(self._flows, self._limits_mw(), strict=True):
            flow.bounds = (-limit, limit)
        self._add_outage_rows(sorted(self._outages))

    def _limits_mw(self) -> list[float]:
        return (to_mw(self._grid.capacity_kw) - self._margin_mw).clip(min=0).tolist()

    def _grid_to_model(self) -> Grid:
        network, book = self.physics.network, self.contracts
        if self.physics.name != "transport":
            return unfolded(network)
        fixed_kw = injections_kw(book, self.fixed_kw)
        wanted_kw = sum_at(book.buyer[self.free], book.size_kw[self.free], len(book.buses))
        saleable_kw = np.minimum(self._offered_kw, self._unsold_kw)
        return folded(network, fixed_kw - wanted_kw, fixed_kw + saleable_kw)

    def _add_flows(self) -> None:
        grid, book, model = self._grid, self.contracts, self.model
        limits = self._limits_mw()
        model.flow = pyo.Var(range(len(limits)), bounds=lambda _, i: (-limits[i], limits[i]))
        self._flows = list(model.flow.values())

        leaving: dict[int, tuple[list[float], list[Any]]] = defaultdict(lambda: ([], []))
        buyers, sellers = grid.node[book.buyer[self.free]], grid.node[book.seller[self.free]]
        for starts, ends, sizes, variables in (
            (grid.from_node, grid.to_node, np.ones(len(limits)), self._flows),
            (buyers, sellers, to_mw(self.unit_kw), self.amounts),
        ):
            for start, end, size, variable in zip(
                starts.tolist(), ends.tolist(), sizes.tolist(), variables, strict=True
            ):
                if start != end:
                    for node, coefficient in ((start, size), (end, -size)):
                        leaving[node][0].append(coefficient)
                        leaving[node][1].append(variable)
        fixed_kw = sum_at(grid.node, injections_kw(book, self.fixed_kw), len(grid.node))
        fixed_mw = to_mw(fixed_kw).tolist()
        model.balance = pyo.ConstraintList()
        for node in sorted(leaving):
            model.balance.add((linear(*leaving[node]), fixed_mw[node]))

    def _add_supply_limits(self) -> None:
        sellers = self.contracts.seller[self.free]
        self.model.supply = pyo.ConstraintList()
        by_seller = np.argsort(sellers, kind="stable")
        buses, starts = np.unique(sellers[by_seller], return_index=True)
        for bus, own in zip(buses, np.split(by_seller, starts[1:]), strict=False):
            if self._offered_kw[bus] > self._unsold_kw[bus]:
                sold = linear(to_mw(self.unit_kw[own]).tolist(), [self.amounts[i] for i in own])
                self.model.supply.add(sold <= float(to_mw(self._unsold_kw[bus])))

    def _add_angles(self) -> None:
        network, model = self.physics.network, self.model
        model.angle = pyo.Var(range(len(network.buses)))
        for bus in self.physics.power_flow.references.tolist():  # type: ignore[attr-defined]
            model.angle[bus].bounds = (0, 0)
        model.kirchhoff = pyo.ConstraintList()
        scale = np.median(np.abs(network.reactance)) if network.lines else 1
        for flow, start, end, susceptance in zip(
            self._flows,
            network.from_bus.tolist(),
            network.to_bus.tolist(),
            (scale / network.reactance).tolist(),
            strict=True,
        ):
            terms = [flow, model.angle[start], model.angle[end]]
            model.kirchhoff.add((linear([1, -susceptance, susceptance], terms), 0))

    def _add_violated_outages(self) -> bool:
        if self.physics.name != "dc-n-1":
            return False
        physics: Any = self.physics
        flow_kw = values(self._flows) * KW_PER_MW
        overloads = physics.overloads_after_outage(flow_kw, most=len(flow_kw))
        new = sorted(set(map(tuple, overloads.tolist())) - self._outages)
        self._add_outage_rows(new)
        return bool(new)

    def _add_outage_rows(self, outages: list[tuple[int, int]]) -> None:
        physics: Any = self.physics
        limits = self._limits_mw()
        for line, outage in outages:
            # Lines in series have a factor of exactly 1, and solvers trip on 1 + 1e-16.
            factor = round(float(physics.outage_factors[line, outage]), 13)
            after = linear([1, factor], [self._flows[line], self._flows[outage]])
            self.model.added.add((-limits[line], after, limits[line]))
        self._outages.update(outages)


def solve_pooled_lp(
    physics: Physics, contracts: Contracts, worth: Floats, solver: Solver
) -> PooledSolution:
    """The bound on every algorithm."""
    if not len(contracts):
        return PooledSolution(0.0, np.zeros(0))
    program = PooledProgram(physics, contracts, worth, solver)
    program.session.require_optimum(program.solve(), "the pooled LP")
    shares = program.units()
    return PooledSolution(float(worth @ shares), shares)

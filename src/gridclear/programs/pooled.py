"""The pooled program: an amount of each contract, within the rows that the physics writes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from gridclear.model.clearing import Limit, Prices
from gridclear.model.market import Market
from gridclear.model.terms import Satisfaction
from gridclear.model.units import KW_PER_MW, Floats, Ints
from gridclear.physics.base import Physics
from gridclear.physics.rows import Choice, Rows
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
        market: Market,
        worth: Floats,
        solver: Solver,
        satisfaction: Satisfaction = "fractional",
        free: Ints | None = None,
        fixed_kw: Ints | None = None,
        nodes: int | None = None,
        priced: bool = False,
    ) -> None:
        self.physics, self.market = physics, market
        self.free = np.arange(len(market.contracts)) if free is None else free
        self.fixed_kw = np.zeros_like(market.largest_kw) if fixed_kw is None else fixed_kw
        size_kw = market.largest_kw[self.free]
        self.unit_kw = np.full_like(size_kw, KW_PER_MW) if satisfaction == "integral" else size_kw
        self.unit_worth = worth[self.free] * (self.unit_kw / size_kw)
        choice = Choice(market, self.free, self.unit_kw, self.fixed_kw, priced)
        self.constraints = physics.constraints(choice)
        self._most = size_kw // self.unit_kw * self.constraints.allowed
        self._added: list[Rows] = []
        if satisfaction != "fractional" and not self.constraints.is_complete:
            # Each round of a search starts cold, so let the LP find most of the rows.
            self._open(solver, pyo.Reals, None)
            self.solve()
        self._open(solver, pyo.Reals if satisfaction == "fractional" else pyo.Integers, nodes)

    def solve(self) -> Outcome:
        """Solve, adding rows until the answer violates none."""
        while True:
            outcome = self.session.solve()
            if not outcome.found:
                return outcome
            served_kw = self.fixed_kw.astype(float)
            served_kw[self.free] = self.units() * self.unit_kw
            if (rows := self.constraints.violated(served_kw)) is None:
                return outcome
            self.add(rows)

    def add(self, rows: Rows) -> None:
        """Hand more rows to the solver."""
        columns = self._columns[: rows.matrix.shape[1]]
        self._handles.append((rows, self.session.add_rows(columns, *rows[:3])))
        self._added.append(rows)

    def units(self) -> Floats:
        """The loaded amount of each free contract."""
        return values(self.amounts).clip(0, self._most)

    def prices(self) -> Prices:
        """The last optimum of an LP of all the contracts, priced by its duals."""
        shadow: dict[Limit, float] = {}
        owed, rent = np.zeros(len(self.free)), 0.0
        least = 1e-9 * np.abs(self.unit_worth / self.unit_kw * KW_PER_MW).max()
        for rows, handles in self._handles:
            if handles:
                duals = self.session.duals(handles)
                duals[duals <= least] = 0
                owed[: rows.matrix.shape[1]] += duals @ rows.matrix
                rent += float(duals @ rows.upper)
                shadow |= {
                    rows.limits[row]: dual for row, dual in enumerate(duals.tolist()) if dual
                }
        mwh = self.market.energy_kwh / KW_PER_MW
        priced = self.constraints.allowed & (mwh > 0)
        per_mwh = np.divide(owed, mwh, out=np.full_like(owed, np.nan), where=priced)
        return Prices(self.units(), shadow, per_mwh, rent)

    def _open(self, solver: Solver, domain: Any, nodes: int | None) -> None:
        self.model = model = pyo.ConcreteModel("pooled")
        most, own = self._most.tolist(), self.constraints
        bounds = list(zip(own.lower.tolist(), own.upper.tolist(), strict=True))
        model.amount = pyo.Var(range(len(most)), domain=domain, bounds=lambda _, i: (0, most[i]))
        model.state = pyo.Var(range(len(bounds)), bounds=lambda _, i: bounds[i])  # flows, angles
        self.amounts = list(model.amount.values())
        self._columns = [*self.amounts, *model.state.values()]
        worth = linear(self.unit_worth.tolist(), self.amounts)
        model.worth = pyo.Objective(expr=worth, sense=pyo.maximize)
        model.rows = pyo.ConstraintList()
        self._handles = [(rows, self._written(rows)) for rows in own.opening]
        self.session = open_session(solver, model, nodes)
        earlier, self._added = self._added, []
        for rows in earlier:
            self.add(rows)

    def _written(self, rows: Rows) -> list[Any]:
        starts, coefficients = rows.matrix.indptr.tolist(), rows.matrix.data.tolist()
        variables = [self._columns[column] for column in rows.matrix.indices.tolist()]
        written = []
        for row, (lower, upper) in enumerate(np.column_stack([rows.lower, rows.upper]).tolist()):
            own = slice(starts[row], starts[row + 1])
            body = linear(coefficients[own], variables[own])
            written.append(
                self.model.rows.add((body, upper) if lower == upper else (lower, body, upper))
            )
        return written


def solve_pooled_lp(
    physics: Physics, market: Market, worth: Floats, solver: Solver
) -> PooledSolution:
    """The bound on every algorithm."""
    if not len(worth):
        return PooledSolution(0.0, np.zeros(0))
    program = PooledProgram(physics, market, worth, solver)
    program.session.require_optimum(program.solve(), "the pooled LP")
    shares = program.units()
    return PooledSolution(float(worth @ shares), shares)

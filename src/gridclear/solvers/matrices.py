"""A Pyomo model as numbered rows and columns, for the solvers that are kept warm.

Pyomo's own interfaces translate a model again, or search it for changes, at every solve. Here each
row is translated once.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Constraint, Objective, maximize
from pyomo.repn.standard_repn import generate_standard_repn

from gridclear.model.units import Floats, Ints
from gridclear.solvers.registry import Solver
from gridclear.solvers.session import Session


class Rows(NamedTuple):
    """Compressed sparse rows, with their bounds. `starts` ends with the number of entries."""

    lower: Floats
    upper: Floats
    starts: Ints
    columns: Ints
    coefficients: Floats


class MatrixSession(Session):
    """Columns are in the model's order, and rows in the order in which they reach the solver."""

    def __init__(self, solver: Solver, model: Any, nodes: int | None = None) -> None:
        super().__init__(solver, model, nodes)
        self._column = {id(variable): n for n, variable in enumerate(self._variables)}
        self._row: dict[Any, int] = {}
        self._row_count = 0
        (objective,) = model.component_data_objects(Objective)
        self._maximize = objective.sense == maximize
        terms = generate_standard_repn(objective.expr, quadratic=False)
        self._costs, self._offset = np.zeros(len(self._variables)), float(terms.constant)
        self._costs[self._columns_of(terms.linear_vars)] = terms.linear_coefs

    def duals(self, rows: Sequence[Any]) -> Floats:
        return self._row_duals()[[row if isinstance(row, int) else self._row[row] for row in rows]]

    def _add_rows(
        self, variables: Sequence[Any], matrix: Any, lower: Floats, upper: Floats
    ) -> list[Any]:
        self._send_new_constraints()
        columns = np.array(self._columns_of(variables), np.int64)[matrix.indices]
        lower, upper = np.asarray(lower, float), np.asarray(upper, float)
        return list(self._number(Rows(lower, upper, matrix.indptr, columns, matrix.data)))

    def _send_new_constraints(self) -> None:
        new = [row for row in self.model.component_data_objects(Constraint) if row not in self._row]
        lower, upper, starts, columns, coefficients = [], [], [0], [], []
        for row in new:
            least, body, most = row.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            lower.append(-math.inf if least is None else least - terms.constant)
            upper.append(math.inf if most is None else most - terms.constant)
            columns += self._columns_of(terms.linear_vars)
            coefficients += terms.linear_coefs
            starts.append(len(columns))
        rows = Rows(
            np.array(lower, float),
            np.array(upper, float),
            np.array(starts),
            np.array(columns, np.int64),
            np.array(coefficients, float),
        )
        self._row.update(zip(new, self._number(rows), strict=True))

    def _number(self, rows: Rows) -> range:
        numbers = range(self._row_count, self._row_count + len(rows.lower))
        if numbers:
            self._send(rows)
        self._row_count = numbers.stop
        return numbers

    def _columns_of(self, variables: Sequence[Any]) -> list[int]:
        return [self._column[id(variable)] for variable in variables]

    def _column_bounds(self) -> Floats:
        """A row for each column, with its lower and upper bound."""
        bounds = np.array([variable.bounds for variable in self._variables], float).reshape(-1, 2)
        return np.where(np.isnan(bounds), [-math.inf, math.inf], bounds)

    def _load(self, values: Sequence[float]) -> None:
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(value, skip_validation=True)

    @abstractmethod
    def _send(self, rows: Rows) -> None:
        """Put these after the `_row_count` rows that the solver has."""

    @abstractmethod
    def _row_duals(self) -> Floats: ...

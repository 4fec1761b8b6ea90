"""What every solver offers: limits in, termination checked, values out."""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from pyomo.core import Var

from gridclear.model.errors import SolverError, TimeLimitError
from gridclear.model.units import Floats
from gridclear.solvers.registry import Solver, require

Stop = Literal["optimal", "time-limit", "node-limit", "feasible"]

_NEGLIGIBLE = 1e-9  # HiGHS drops such coefficients itself, and they ruin GLPK's scaling


class Outcome(NamedTuple):
    """How a solve ended. A point is loaded into the model only if `found`."""

    stop: Stop
    found: bool
    bound: float | None = None


class Session(ABC):
    """One linear Pyomo model on one solver.

    Between solves, rows may be added and the bounds of variables changed, and nothing else.
    All the solves share one time limit.
    """

    def __init__(self, solver: Solver, model: Any, nodes: int | None = None) -> None:
        self.solver, self.model, self._nodes = solver, model, nodes
        self._variables = list(model.component_data_objects(Var))
        self._integer = any(variable.is_integer() for variable in self._variables)
        if self._integer:
            require(solver.name, "integer variables", "a search for whole contracts")
        self._spent = 0.0

    def solve(self) -> Outcome:
        """Solve to a gap of 0. Any end but an optimum or a limit is a `SolverError`."""
        limit = self.solver.time_limit
        if limit is not None and self._spent >= limit:
            return Outcome("time-limit", found=False)
        started = time.monotonic()
        try:
            return self._solve(None if limit is None else limit - self._spent)
        except OSError as error:
            raise SolverError(f"{self.solver.name} failed: {error}") from error
        finally:
            self._spent += time.monotonic() - started

    def require_optimum(self, outcome: Outcome, what: str) -> None:
        """For a program that is of no use unless it is optimal."""
        if outcome.stop == "time-limit":
            raise TimeLimitError(
                f"{self.solver.name} did not finish {what} within its time limit of "
                f"{self.solver.time_limit} s. Raise the limit."
            )
        if outcome.stop != "optimal" or not outcome.found:
            raise SolverError(f"{self.solver.name} did not solve {what} to optimality")

    def add_rows(
        self, variables: Sequence[Any], matrix: Any, lower: Floats, upper: Floats
    ) -> list[Any]:
        """Add `lower <= matrix @ variables <= upper`, and return a handle for each row.

        `matrix` is a SciPy CSR array with a column for each of `variables`, which are distinct
        variables of the model. A side without a bound is infinite. Coefficients of 1e-9 or less
        are dropped. For long rows this is far quicker than a Pyomo constraint.
        """
        matrix = matrix.astype(float)  # a copy
        matrix.sum_duplicates()
        matrix.data[abs(matrix.data) <= _NEGLIGIBLE] = 0
        matrix.eliminate_zeros()
        return self._add_rows(variables, matrix, lower, upper)

    @abstractmethod
    def duals(self, rows: Sequence[Any]) -> Floats:
        """What the last optimum of an LP gains for each unit by which a row's bound is raised.

        `rows` are constraints of the model, or handles from `add_rows`.
        """

    @abstractmethod
    def _add_rows(
        self, variables: Sequence[Any], matrix: Any, lower: Floats, upper: Floats
    ) -> list[Any]: ...

    @abstractmethod
    def _solve(self, seconds: float | None) -> Outcome: ...

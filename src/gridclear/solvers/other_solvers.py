"""Any other solver that Pyomo knows by name. It is handed the whole model each time."""

import logging
import math
import subprocess
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from gridclear.model.errors import SolverError
from gridclear.model.units import Floats
from gridclear.solvers.registry import Solver, family, offers, require
from gridclear.solvers.session import Outcome, Session

# Each solver's names for its time limit, relative gap and threads.
_OPTION_NAMES = {
    "cbc": ("sec", "ratio", "threads"),
    "cplex": ("timelimit", "mipgap", "threads"),
    "gurobi": ("TimeLimit", "MIPGap", "Threads"),
    "scip": ("limits/time", "limits/gap", None),
}
# Pyomo takes over the process's streams and its stack of temporary files while a solver runs.
_ONE_AT_A_TIME = threading.Lock()


class NamedSession(Session):
    def __init__(self, solver: Solver, model: Any, nodes: int | None = None) -> None:
        super().__init__(solver, model, nodes)
        model.session_rows = pyo.ConstraintList()
        model.del_component("dual")
        if not self._integer and offers(solver.name, "duals"):
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

    def duals(self, rows: Sequence[Any]) -> Floats:
        require(self.solver.name, "duals", "this algorithm")
        if any(row is not None and row not in self.model.dual for row in rows):
            raise SolverError(f"{self.solver.name} returned no duals. Use the solver 'highs'.")
        return np.array([0.0 if row is None else self.model.dual[row] for row in rows])

    def _add_rows(
        self, variables: Sequence[Any], matrix: Any, lower: Floats, upper: Floats
    ) -> list[Any]:
        """Pyomo holds no row that is empty or has no bound, so their handle is None."""
        handles = []
        for n, (least, most) in enumerate(zip(lower, upper, strict=True)):
            own = slice(*matrix.indptr[n : n + 2])
            terms = zip(matrix.data[own].tolist(), matrix.indices[own].tolist(), strict=True)
            body = pyo.quicksum(coefficient * variables[column] for coefficient, column in terms)
            idle = own.start == own.stop or (least, most) == (-math.inf, math.inf)
            if idle and not least <= 0 <= most:
                raise SolverError(f"{self.solver.name} was given a row that cannot hold")
            handles.append(None if idle else self.model.session_rows.add((least, body, most)))
        return handles

    def _solve(self, seconds: float | None) -> Outcome:
        name, limit = self.solver.name, None if seconds is None else math.ceil(seconds)
        try:
            with _ONE_AT_A_TIME, LoggingIntercept(module="pyomo", level=logging.DEBUG):
                results = pyo.SolverFactory(name).solve(
                    self.model, load_solutions=False, **self._settings(limit)
                )
        except subprocess.TimeoutExpired:
            return Outcome("time-limit", found=False)
        except Exception as error:  # each solver has exceptions of its own, as for a licence
            said = " ".join(str(error).split()).removesuffix(".")
            raise SolverError(f"{name} failed: {said}. The solver 'highs' may do.") from error

        ending = str(results.solver.termination_condition)
        if ending not in ("optimal", "maxTimeLimit", "feasible"):
            raise SolverError(f"{name} ended with '{ending}'")
        found = len(results.solution) > 0
        if found:
            results.solver.status = pyo.SolverStatus.ok  # checked above; spares a warning
            self.model.solutions.load_from(results)
        if ending != "optimal":  # some solvers say "feasible" when their time ends
            return Outcome("feasible" if limit is None else "time-limit", found)
        if family(name) not in _OPTION_NAMES and not _gap_closed(results.problem):
            return Outcome("feasible", found)
        return Outcome("optimal", found)

    def _settings(self, limit: int | None) -> dict[str, Any]:
        """Pyomo's own limit holds for any solver, if need be by ending its process."""
        names = _OPTION_NAMES.get(family(self.solver.name), ())
        values = zip(names, (limit, 0, self.solver.threads), strict=False)
        options = {key: value for key, value in values if key and value is not None}
        return {"options": options, "timelimit": limit}


def _gap_closed(problem: Any) -> bool:
    """For solvers whose gap we cannot set: "optimal" may mean "within the default gap"."""
    bounds = (problem.lower_bound, problem.upper_bound)
    if not all(isinstance(bound, int | float) and math.isfinite(bound) for bound in bounds):
        return True
    return math.isclose(*bounds, rel_tol=1e-7, abs_tol=1e-6)

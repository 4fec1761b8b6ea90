"""Any other solver that Pyomo knows by name. It is handed the whole model each time."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridclear.model.errors import SolverError
from gridclear.model.units import Floats
from gridclear.solvers.session import Outcome, Session

# Each solver's names for its time limit, relative gap and threads.
_OPTION_NAMES = {
    "cbc": ("sec", "ratio", "threads"),
    "cplex": ("timelimit", "mipgap", "threads"),
    "gurobi": ("TimeLimit", "MIPGap", "Threads"),
    "scip": ("limits/time", "limits/gap", None),
}


class NamedSession(Session):
    def _solve(self, seconds: float | None) -> Outcome:
        name = self.solver.name
        solver = pyo.SolverFactory(name)
        limit = None if seconds is None else math.ceil(seconds)
        if names := _OPTION_NAMES.get(name.removesuffix("_direct")):
            settings = zip(names, (limit, 0, self.solver.threads), strict=True)
            options = {key: value for key, value in settings if key and value is not None}
            results = solver.solve(self.model, load_solutions=False, options=options)
        else:  # Pyomo's own limit holds for any solver, if need be by ending its process
            results = solver.solve(self.model, load_solutions=False, timelimit=limit)

        ending = str(results.solver.termination_condition)
        if ending not in ("optimal", "maxTimeLimit", "feasible"):
            raise SolverError(f"{name} ended with '{ending}'")
        found = len(results.solution) > 0
        if found:
            results.solver.status = pyo.SolverStatus.ok  # checked above; spares a warning
            self.model.solutions.load_from(results)
        if ending != "optimal":  # some solvers say "feasible" when their time ends
            return Outcome("feasible" if limit is None else "time-limit", found)
        if names is None and not _gap_closed(results.problem):
            return Outcome("feasible", found)
        return Outcome("optimal", found)

    def duals(self, rows: Sequence[Any]) -> Floats:
        return np.array([self.model.dual[row] for row in rows])


def _gap_closed(problem: Any) -> bool:
    """For solvers whose gap we cannot set: "optimal" may mean "within the default gap"."""
    bounds = (problem.lower_bound, problem.upper_bound)
    if not all(isinstance(bound, int | float) and math.isfinite(bound) for bound in bounds):
        return True
    return math.isclose(*bounds, rel_tol=1e-7, abs_tol=1e-6)

"""The one place that talks to a solver: limits in, termination checked, values out."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.solvers.plugins.solvers.GLPK import GLPKSHELL

from gridclear.model.errors import SolverError, TimeLimitError
from gridclear.model.units import Floats
from gridclear.programs.choice import Solver, glpsol, installed_version

Stop = Literal["optimal", "time-limit", "node-limit", "feasible"]

# Each solver's names for its time limit, relative gap and threads.
_OPTION_NAMES = {
    "glpk": ("tmlim", "mipgap", None),
    "cbc": ("sec", "ratio", "threads"),
    "cplex": ("timelimit", "mipgap", "threads"),
    "gurobi": ("TimeLimit", "MIPGap", "Threads"),
    "scip": ("limits/time", "limits/gap", None),
}


class Outcome(NamedTuple):
    """How a solve ended. A point is loaded into the model only if `found`."""

    stop: Stop
    found: bool
    bound: float | None = None


def linear(coefficients: Sequence[float], variables: Sequence[Any]) -> Any:
    """A weighted sum, several times faster to build than with `sum`."""
    terms = zip(coefficients, variables, strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])


def values(variables: Sequence[Any]) -> Floats:
    """The loaded values. A variable that no row uses is left as None, and counts as 0."""
    return np.array([variable.value or 0.0 for variable in variables], dtype=np.float64)


class Session(ABC):
    """One model on one solver. All its solves share one time limit, and may add rows between."""

    def __init__(self, solver: Solver, model: Any) -> None:
        installed_version(solver.name)
        self.solver, self.model = solver, model
        self._spent = 0.0

    def solve(self) -> Outcome:
        """Solve to a gap of 0. Any end but an optimum or a limit is a `SolverError`."""
        limit = self.solver.time_limit
        if limit is not None and self._spent >= limit:
            return Outcome("time-limit", found=False)
        started = time.monotonic()
        try:
            return self._solve(None if limit is None else limit - self._spent)
        except (ApplicationError, OSError, RuntimeError, ValueError) as error:
            raise SolverError(f"{self.solver.name} failed: {error}") from error
        finally:
            self._spent += time.monotonic() - started

    def require_optimum(self, outcome: Outcome, what: str) -> None:
        """For a program that is of no use unless it is optimal."""
        if outcome.stop != "optimal":
            raise TimeLimitError(
                f"{self.solver.name} did not finish {what} within its time limit of "
                f"{self.solver.time_limit} s. Raise the limit."
            )

    @abstractmethod
    def duals(self, rows: Sequence[Any]) -> Floats:
        """The duals of these rows. The model needs a suffix named `dual`."""

    @abstractmethod
    def _solve(self, seconds: float | None) -> Outcome: ...


def open_session(solver: Solver, model: Any, nodes: int | None = None) -> Session:
    """With `nodes`, HiGHS is used whatever the solver, since GLPK cannot limit its search."""
    if solver.name == "highs" or nodes is not None:
        return _HighsSession(Solver("highs", solver.time_limit, solver.threads), model, nodes)
    return _ShellSession(solver, model)


class _HighsSession(Session):
    """Keeps the model in memory, so that each solve starts from the last basis."""

    def __init__(self, solver: Solver, model: Any, nodes: int | None) -> None:
        super().__init__(solver, model)
        self._highs = Highs()
        config = self._highs.config
        config.load_solutions = config.raise_exception_on_nonoptimal_result = False
        config.threads, config.rel_gap = solver.threads, 0
        config.solver_options["output_flag"] = False
        if nodes is not None:
            config.solver_options["mip_max_nodes"] = nodes
        # Rows are added between solves, but never edited.
        config.auto_updates.update_constraints = False
        config.auto_updates.update_named_expressions = False
        config.auto_updates.update_objective = False

    def _solve(self, seconds: float | None) -> Outcome:
        self._results = results = self._highs.solve(self.model, time_limit=seconds)
        stops: dict[Any, Stop] = {
            TerminationCondition.convergenceCriteriaSatisfied: "optimal",
            TerminationCondition.maxTimeLimit: "time-limit",
            TerminationCondition.iterationLimit: "node-limit",
        }
        if results.termination_condition not in stops:
            raise SolverError(f"highs ended with '{results.termination_condition.name}'")
        found = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
        if found:
            results.solution_loader.load_vars()
        return Outcome(stops[results.termination_condition], found, results.objective_bound)

    def duals(self, rows: Sequence[Any]) -> Floats:
        return np.array(list(self._results.solution_loader.get_duals(rows).values()))


class _ShellSession(Session):
    """Hands the whole model to the solver each time."""

    def _solve(self, seconds: float | None) -> Outcome:
        name = self.solver.name
        solver = _Glpk() if name == "glpk" else pyo.SolverFactory(name)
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
        if ending != "optimal":  # GLPK says "feasible" when its time ends, with infinite bounds
            return Outcome("time-limit", found)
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


class _Glpk(GLPKSHELL):
    """Pyomo's GLPK interface, pointed at the program that `glpsol` found."""

    def __init__(self) -> None:
        found = glpsol()
        assert found is not None  # the session has checked
        program, self._environment = found
        super().__init__(executable=program)

    def _get_version(self, executable: str | None = None) -> tuple[int, ...]:
        return tuple(map(int, installed_version("glpk").split(".")))

    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        command = super().create_command_line(executable, problem_files)
        command.env = self._environment
        return command

"""HiGHS, through Pyomo's persistent interface."""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core import Var

from gridclear.model.errors import SolverError
from gridclear.model.units import Floats
from gridclear.solvers.registry import Solver
from gridclear.solvers.session import Outcome, Session, Stop

_STOPS: dict[Any, Stop] = {
    TerminationCondition.convergenceCriteriaSatisfied: "optimal",
    TerminationCondition.maxTimeLimit: "time-limit",
    TerminationCondition.iterationLimit: "node-limit",
}


class _Highs(Highs):
    """Hands over all the variables in one call, where Pyomo makes a call for each row."""

    def add_block(self, block: Any) -> None:
        super().add_variables(list(block.component_data_objects(Var)))
        super().add_block(block)

    def add_variables(self, variables: list[Any]) -> None:
        if variables:
            super().add_variables(variables)


class HighsSession(Session):
    """Keeps the model in memory, so that each solve starts from the last basis."""

    def __init__(self, solver: Solver, model: Any, nodes: int | None) -> None:
        super().__init__(Solver("highs", solver.time_limit, solver.threads), model)
        # HiGHS refuses to run with another number of threads than its last user in this process.
        highspy.Highs.resetGlobalScheduler(True)
        self._highs = _Highs()
        config = self._highs.config
        config.load_solutions = config.raise_exception_on_nonoptimal_result = False
        config.threads, config.rel_gap = solver.threads, 0
        config.solver_options["output_flag"] = False
        if nodes is not None:
            config.solver_options["mip_max_nodes"] = nodes
        config.auto_updates.update_constraints = False
        config.auto_updates.update_named_expressions = False
        config.auto_updates.update_objective = False
        self._integer = any(v.is_integer() for v in model.component_data_objects(Var))
        if not self._integer:
            # On a large grid, presolve takes 40 times as long as the simplex method that it spares.
            config.solver_options["presolve"] = "off"
        self._clock = 0.0

    def _solve(self, seconds: float | None) -> Outcome:
        limit = math.inf if seconds is None else seconds + self._clock
        self._results = results = self._highs.solve(self.model, time_limit=limit)
        if not self._integer:
            self._clock = results.timing_info.highs_time  # an LP's clock runs on between solves
        if results.termination_condition not in _STOPS:
            raise SolverError(f"highs ended with '{results.termination_condition.name}'")
        found = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
        if found:
            results.solution_loader.load_vars()
        return Outcome(_STOPS[results.termination_condition], found, results.objective_bound)

    def duals(self, rows: Sequence[Any]) -> Floats:
        return np.array(list(self._results.solution_loader.get_duals(rows).values()))

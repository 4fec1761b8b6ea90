"""HiGHS, which keeps the model in memory, so that each solve starts from the last basis."""

import math
from typing import Any

import highspy
import numpy as np

from gridclear.model.errors import SolverError
from gridclear.model.units import Floats
from gridclear.solvers.matrices import MatrixSession, Rows
from gridclear.solvers.registry import Solver
from gridclear.solvers.session import Outcome, Stop

_STOPS: dict[Any, Stop] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kTimeLimit: "time-limit",
    highspy.HighsModelStatus.kSolutionLimit: "node-limit",
    highspy.HighsModelStatus.kIterationLimit: "node-limit",
}


class HighsSession(MatrixSession):
    def __init__(self, solver: Solver, model: Any, nodes: int | None = None) -> None:
        super().__init__(solver, model, nodes)
        self._highs = highs = highspy.Highs()
        options: dict[str, Any] = {"output_flag": False, "threads": solver.threads}
        if self._integer:
            options["mip_rel_gap"] = 0.0
        else:
            # On a large grid, presolve takes 40 times as long as the simplex method that it spares.
            options["presolve"] = "off"
        if nodes is not None:
            options["mip_max_nodes"] = nodes
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.HandleUserInterrupt = True  # calls back into Python, which lets Ctrl-C through

        self._bounds = self._column_bounds()
        count, columns = len(self._bounds), np.arange(len(self._bounds))
        _require_taken(highs.addVars(count, *self._bounds.T.copy()))
        _require_taken(highs.changeColsCost(count, columns, self._costs))
        if self._integer:
            kinds = np.array([variable.is_integer() for variable in self._variables], np.uint8)
            highs.changeColsIntegrality(count, columns, kinds)
        highs.changeObjectiveOffset(self._offset)
        if self._maximize:
            highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def _send(self, rows: Rows) -> None:
        lower, upper, starts, columns, values = rows
        _require_taken(
            self._highs.addRows(len(lower), lower, upper, len(values), starts[:-1], columns, values)
        )

    def _send_new_bounds(self) -> None:
        bounds = self._column_bounds()
        if len(moved := np.flatnonzero((bounds != self._bounds).any(axis=1))):
            _require_taken(self._highs.changeColsBounds(len(moved), moved, *bounds[moved].T.copy()))
        self._bounds = bounds

    def _solve(self, seconds: float | None) -> Outcome:
        highs = self._highs
        self._send_new_constraints()
        self._send_new_bounds()
        clock = 0.0 if self._integer else highs.getRunTime()  # an LP's runs on between solves
        highs.setOptionValue("time_limit", math.inf if seconds is None else seconds + clock)
        # HiGHS refuses to run with another number of threads than its last user in this thread.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
        if self._integer and highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            # Before 1.16, presolve can call a feasible search infeasible.
            highs.setOptionValue("presolve", "off")
            highs.run()

        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in _STOPS:
            raise SolverError(f"highs ended with '{highs.modelStatusToString(status).lower()}'")
        stop = _STOPS[status]
        found = stop == "optimal" or info.primal_solution_status == highspy.kSolutionStatusFeasible
        if found:
            self._load(highs.getSolution().col_value)
        if self._integer:
            return Outcome(stop, found, info.mip_dual_bound)
        return Outcome(stop, found, info.objective_function_value if stop == "optimal" else None)

    def _row_duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)


def _require_taken(status: Any) -> None:
    """HiGHS would go on without the part that it refused."""
    if status == highspy.HighsStatus.kError:
        raise SolverError("highs refused the model: a number in it is too large, or not a number")

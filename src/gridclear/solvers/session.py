"""What every solver offers: limits in, termination checked, values out."""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from pyomo.common.errors import ApplicationError

from gridclear.model.errors import SolverError, TimeLimitError
from gridclear.model.units import Floats
from gridclear.solvers.registry import Solver, installed_version

Stop = Literal["optimal", "time-limit", "node-limit", "feasible"]


class Outcome(NamedTuple):
    """How a solve ended. A point is loaded into the model only if `found`."""

    stop: Stop
    found: bool
    bound: float | None = None


class Session(ABC):
    """One Pyomo model on one solver.

    Between solves, rows may be added and the bounds of variables changed, and nothing else.
    All the solves share one time limit.
    """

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
        if outcome.stop == "time-limit":
            raise TimeLimitError(
                f"{self.solver.name} did not finish {what} within its time limit of "
                f"{self.solver.time_limit} s. Raise the limit."
            )
        if outcome.stop != "optimal" or not outcome.found:
            raise SolverError(f"{self.solver.name} did not solve {what} to optimality")

    @abstractmethod
    def duals(self, rows: Sequence[Any]) -> Floats:
        """The duals of these rows. The model needs a suffix named `dual`."""

    @abstractmethod
    def _solve(self, seconds: float | None) -> Outcome: ...

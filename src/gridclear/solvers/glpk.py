"""GLPK's `glpsol`, kept warm between solves.

Pyomo's own interface writes the whole model and starts cold each time, which makes column
generation several times slower. This one translates each row once and hands back the last basis.
The files are in GLPK's plain formats (`glp_read_prob`, `glp_read_sol` and `glp_write_mip`).
"""

import math
import subprocess
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from pyomo.core import Constraint, Objective, Var, maximize
from pyomo.repn.standard_repn import generate_standard_repn

from gridclear.model.errors import SolverError
from gridclear.model.units import Floats
from gridclear.solvers.registry import Solver, glpsol
from gridclear.solvers.session import Outcome, Session

_LONGEST_LIMIT = 2_000_000  # seconds; GLPK counts milliseconds in 32 bits


class GlpkSession(Session):
    def __init__(self, solver: Solver, model: Any) -> None:
        super().__init__(solver, model)
        self._variables = list(model.component_data_objects(Var))
        self._column = {id(variable): n for n, variable in enumerate(self._variables, start=1)}
        self._integer = any(variable.is_integer() for variable in self._variables)
        (objective,) = model.component_data_objects(Objective)
        self._sense = "max" if objective.sense == maximize else "min"
        self._row: dict[Any, int] = {}
        self._row_bounds: list[str] = []
        self._entries = self._translate(0, objective.expr)[0]
        self._objective_entries = len(self._entries)
        self._basis: tuple[list[str], list[str]] | None = None  # of the rows, and of the columns

    def duals(self, rows: Sequence[Any]) -> Floats:
        assert self._basis is not None
        return np.array([float(self._basis[0][self._row[row] - 1].split()[-1]) for row in rows])

    def _solve(self, seconds: float | None) -> Outcome:
        options = ["--glp", "problem", "--write", "solution"]
        if seconds is not None:
            options += ["--tmlim", str(min(math.ceil(seconds), _LONGEST_LIMIT))]
        files = {"problem": self._problem()}
        if self._basis is not None:
            files["basis"] = self._extended_basis(*self._basis)
            options += ["--ini", "basis"]
        # No cuts. GLPK 5.0's MIR cuts can remove the optimum when coefficients nearly cancel, its
        # cover cuts abort on an emptied problem, and none makes our programs faster.
        options += ["--pcost"] if self._integer else ["--dual"]
        return self._read(*_launch(options, files))

    def _translate(self, row: int, expression: Any) -> tuple[list[str], float]:
        terms = generate_standard_repn(expression, quadratic=False)
        pairs = zip(terms.linear_vars, terms.linear_coefs, strict=True)
        return [f"a {row} {self._column[id(v)]} {factor}" for v, factor in pairs], terms.constant

    def _problem(self) -> list[str]:
        for row in self.model.component_data_objects(Constraint):
            if row not in self._row:
                number = self._row[row] = len(self._row) + 1
                lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
                entries, constant = self._translate(number, body)
                self._entries += entries
                self._row_bounds.append(f"i {number} {_bounds(lower, upper, constant)}")
        columns = []
        for number, variable in enumerate(self._variables, start=1):
            kind = ("i " if variable.is_integer() else "c ") if self._integer else ""
            columns.append(f"j {number} {kind}{_bounds(*variable.bounds)}")
        size = f"{len(self._row)} {len(columns)} {len(self._entries) - self._objective_entries}"
        header = f"p {'mip' if self._integer else 'lp'} {self._sense} {size}"
        return [header, *self._row_bounds, *columns, *self._entries, "e"]

    def _extended_basis(self, rows: list[str], columns: list[str]) -> list[str]:
        """With the new rows basic, the last basis stays dual feasible."""
        new = [f"i {row + 1} b 0 0" for row in range(len(rows), len(self._row))]
        return [f"s bas {len(self._row)} {len(columns)} u u 0", *rows, *new, *columns, "e"]

    def _read(self, solution: list[str], log: str) -> Outcome:
        summary, *records = (line for line in solution if line.startswith(("s", "i", "j")))
        status = "".join(summary.split()[4:-1])  # "o", or "ff" for primal and dual feasible
        optimal = status in ("o", "ff")
        if not optimal and "TIME LIMIT EXCEEDED" not in log:
            verdicts = [line for line in log.splitlines() if line.isupper() and " " in line]
            raise SolverError(f"glpk ended with '{verdicts[-1].lower() if verdicts else status}'")
        rows, columns = records[: len(self._row)], records[len(self._row) :]
        found = optimal or status.startswith("f")
        if found:
            for variable, record in zip(self._variables, columns, strict=True):
                value = float(record.split()[2 if self._integer else 3])
                variable.set_value(value, skip_validation=True)
        if optimal and not self._integer:
            self._basis = rows, columns
        return Outcome("optimal" if optimal else "time-limit", found)


def _bounds(lower: float | None, upper: float | None, less: float = 0) -> str:
    if lower is None:
        return "f" if upper is None else f"u {upper - less}"
    if upper is None:
        return f"l {lower - less}"
    return f"s {lower - less}" if lower == upper else f"d {lower - less} {upper - less}"


def _launch(options: list[str], files: dict[str, list[str]]) -> tuple[list[str], str]:
    """Run `glpsol` beside these files. Returns the lines of its solution, and its log."""
    found = glpsol()
    assert found is not None  # the session has checked
    program, environment = found
    with TemporaryDirectory(prefix="gridclear-") as folder:
        for name, lines in files.items():
            Path(folder, name).write_text("\n".join(lines) + "\n")
        ended = subprocess.run(
            [program, *options], cwd=folder, env=environment, capture_output=True, text=True
        )
        if ended.returncode:
            last_words = " ".join((ended.stdout + ended.stderr).splitlines()[-2:])
            raise SolverError(f"glpk failed with exit status {ended.returncode}: {last_words}")
        return Path(folder, "solution").read_text().splitlines(), ended.stdout

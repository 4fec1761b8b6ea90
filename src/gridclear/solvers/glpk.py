"""GLPK's `glpsol`, kept warm between solves by handing back the last basis.

The files are in GLPK's plain formats (`glp_read_prob`, `glp_read_sol` and `glp_write_mip`), which
count rows and columns from 1.
"""

import math
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from gridclear.model.errors import SolverError
from gridclear.model.units import Floats
from gridclear.solvers.matrices import MatrixSession, Rows
from gridclear.solvers.registry import Solver, glpsol
from gridclear.solvers.session import Outcome

_LONGEST_LIMIT = 2_000_000  # seconds; GLPK counts milliseconds in 32 bits


class GlpkSession(MatrixSession):
    def __init__(self, solver: Solver, model: Any, nodes: int | None = None) -> None:
        super().__init__(solver, model, nodes)
        self._row_bounds: list[str] = []
        costs = enumerate(self._costs.tolist(), start=1)
        self._entries = [f"a 0 {column} {cost}" for column, cost in costs if cost]
        self._entry_count = 0  # without the objective's
        self._basis: tuple[list[str], list[str]] | None = None  # of the rows, and of the columns

    def _send(self, rows: Rows) -> None:
        columns, values = (rows.columns + 1).tolist(), rows.coefficients.tolist()
        starts = rows.starts.tolist()
        for n, bounds in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
            row = self._row_count + n + 1
            self._row_bounds.append(f"i {row} {_bounds(*bounds)}")
            if own := range(starts[n], starts[n + 1]):
                self._entries.append("\n".join([f"a {row} {columns[i]} {values[i]}" for i in own]))
        self._entry_count += len(values)

    def _row_duals(self) -> Floats:
        assert self._basis is not None
        return np.array([float(record.split()[-1]) for record in self._basis[0]])

    def _solve(self, seconds: float | None) -> Outcome:
        self._send_new_constraints()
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

    def _problem(self) -> list[str]:
        columns = []
        for n, bounds in enumerate(self._column_bounds().tolist()):
            kind = ("i " if self._variables[n].is_integer() else "c ") if self._integer else ""
            columns.append(f"j {n + 1} {kind}{_bounds(*bounds)}")
        kind = f"{'mip' if self._integer else 'lp'} {'max' if self._maximize else 'min'}"
        header = f"p {kind} {self._row_count} {len(columns)} {self._entry_count}"
        return [header, *self._row_bounds, *columns, *self._entries, "e"]

    def _extended_basis(self, rows: list[str], columns: list[str]) -> list[str]:
        """With the new rows basic, the last basis stays dual feasible."""
        new = [f"i {row + 1} b 0 0" for row in range(len(rows), self._row_count)]
        return [f"s bas {self._row_count} {len(columns)} u u 0", *rows, *new, *columns, "e"]

    def _read(self, solution: list[str], log: str) -> Outcome:
        summary, *records = (line for line in solution if line.startswith(("s", "i", "j")))
        status = "".join(summary.split()[4:-1])  # "o", or "ff" for primal and dual feasible
        optimal = status in ("o", "ff")
        if not optimal and "TIME LIMIT EXCEEDED" not in log:
            verdicts = [line for line in log.splitlines() if line.isupper() and " " in line]
            raise SolverError(f"glpk ended with '{verdicts[-1].lower() if verdicts else status}'")
        rows, columns = records[: self._row_count], records[self._row_count :]
        found = optimal or status.startswith("f")
        if found:
            self._load([float(record.split()[2 if self._integer else 3]) for record in columns])
        if optimal and not self._integer:
            self._basis = rows, columns
        return Outcome("optimal" if optimal else "time-limit", found)


def _bounds(lower: float, upper: float) -> str:
    if lower == -math.inf:
        return "f" if upper == math.inf else f"u {upper}"
    if upper == math.inf:
        return f"l {lower}"
    return f"s {lower}" if lower == upper else f"d {lower} {upper}"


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

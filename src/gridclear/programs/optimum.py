"""Turn the pooled program's answer, true only within tolerances, into a feasible set of kW."""

from typing import NamedTuple

import numpy as np

from gridclear.model.contracts import sales_kw
from gridclear.model.terms import Satisfaction
from gridclear.model.units import Ints
from gridclear.programs.modelling import linear
from gridclear.programs.pooled import PooledProgram
from gridclear.solvers.session import Stop

_MARGINS_MW = (0.001, 0.004, 0.016, 0.064, 0.256)


class Optimum(NamedTuple):
    """The best feasible set that the solver found, if any, and its bound, if it gave one."""

    served_kw: Ints | None
    stop: Stop
    bound: float | None


def search(program: PooledProgram, satisfaction: Satisfaction) -> Optimum:
    """Solve, round, check exactly, and solve again if rounding broke a limit."""
    margins = iter(_MARGINS_MW)
    while True:
        outcome = program.solve()
        if not outcome.found:
            return Optimum(None, outcome.stop, outcome.bound)
        served_kw = _rounded(program, satisfaction)
        if program.physics.fits(program.contracts, served_kw):
            return Optimum(served_kw, outcome.stop, outcome.bound)
        if satisfaction == "whole":
            _forbid(program, served_kw[program.free] > 0)
        elif margin := next(margins, None):
            program.tighten(margin)
        else:  # no margin helps a line of no capacity, on which DC flows must cancel exactly
            return Optimum(None, "feasible", None)


def _rounded(program: PooledProgram, satisfaction: Satisfaction) -> Ints:
    units, served_kw = program.units(), program.fixed_kw.copy()
    if satisfaction != "fractional":
        served_kw[program.free] = np.rint(units).astype(np.int64) * program.unit_kw
        return served_kw
    # Under transport physics this is a min-cost flow, whose vertices are whole kW already.
    served_kw[program.free] = np.rint(units * program.unit_kw)
    book = program.contracts
    oversold = sales_kw(book, served_kw) > program.physics.network.supply_kw
    down = oversold[book.seller[program.free]]
    served_kw[program.free[down]] = np.floor(units * program.unit_kw + 1e-6)[down]
    return served_kw


def _forbid(program: PooledProgram, chosen: np.ndarray) -> None:
    """Rule out this one set and no other, so that the optimum stays exact."""
    signs = np.where(chosen, 1, -1).tolist()
    program.model.added.add(linear(signs, program.amounts) <= int(chosen.sum()) - 1)

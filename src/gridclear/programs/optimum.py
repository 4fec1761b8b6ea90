"""Turn the pooled program's answer, true only within tolerances, into a feasible set of kW."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridclear.model.errors import SolverError
from gridclear.model.terms import Satisfaction
from gridclear.model.units import Ints, Mask
from gridclear.physics.rows import Rows
from gridclear.programs.pooled import PooledProgram
from gridclear.solvers.session import Outcome, Stop

_MOST_TIGHTENINGS = 40


class Optimum(NamedTuple):
    """The best feasible set that the solver found, if any, and its bound, if it gave one."""

    served_kw: Ints | None
    stop: Stop
    bound: float | None
    near_kw: Ints | None = None  # if no rounding of its answer fits, the answer rounded down


def search(program: PooledProgram, satisfaction: Satisfaction) -> Optimum:
    """Solve, round, check exactly, and solve again if rounding broke a limit."""
    while (outcome := program.solve()).found:
        if satisfaction != "whole":
            return _rounded_with_margins(program, satisfaction, outcome)
        served_kw = next(_roundings(program, satisfaction))
        if program.physics.fits(program.market, served_kw):
            return Optimum(served_kw, outcome.stop, outcome.bound)
        _forbid(program, served_kw[program.free] > 0)
    return Optimum(None, outcome.stop, outcome.bound)


def _rounded_with_margins(
    program: PooledProgram, satisfaction: Satisfaction, first: Outcome
) -> Optimum:
    """The bound is that of the first solve, as a margin cuts off sets that fit."""
    bound = float(program.unit_worth @ program.units()) if first.stop == "optimal" else first.bound
    *_, near_kw = _roundings(program, satisfaction)
    outcome = first
    # No margin helps on a line of no capacity, where DC flows must cancel exactly.
    with suppress(SolverError):
        for _ in range(_MOST_TIGHTENINGS):
            for served_kw in (roundings := list(_roundings(program, satisfaction))):
                if program.physics.fits(program.market, served_kw):
                    return Optimum(served_kw, outcome.stop, bound)
            if (rows := program.constraints.tightened(roundings[0])) is None:
                break
            program.add(rows)
            if not (outcome := program.solve()).found:
                break
    return Optimum(None, outcome.stop, bound, near_kw)


def _roundings(program: PooledProgram, satisfaction: Satisfaction) -> Iterator[Ints]:
    """To the nearest, where the seller allows it; and then down."""
    units, market, served_kw = program.units(), program.market, program.fixed_kw.copy()
    if satisfaction != "fractional":
        served_kw[program.free] = np.rint(units).astype(np.int64) * program.unit_kw
        yield served_kw
        return
    down_kw = served_kw.copy()
    down_kw[program.free] = np.floor(units * program.unit_kw + 1e-6)
    # Under transport physics one period is a min-cost flow, whose vertices are whole kW already.
    served_kw[program.free] = np.rint(units * program.unit_kw)
    oversold = (market.sales_kw(market.stretch_kw(served_kw)) > market.supply_kw).any(axis=0)
    yield np.where(oversold[market.contracts.seller], down_kw, served_kw)
    yield down_kw


def _forbid(program: PooledProgram, chosen: Mask) -> None:
    """Rule out this one set and no other, so that the optimum stays exact."""
    signs = sparse.csr_array(np.where(chosen, 1.0, -1.0)[None])
    program.add(Rows(signs, np.array([-np.inf]), np.array([chosen.sum() - 1.0])))

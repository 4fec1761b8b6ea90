"""Whole contracts from the pooled LP alone, where a search would take too long."""

from typing import NamedTuple

import numpy as np

from gridclear.model.market import Market
from gridclear.model.units import Floats, Ints
from gridclear.physics.base import Physics
from gridclear.programs.pooled import PooledProgram
from gridclear.solvers.registry import Solver

_TOLERANCE = 1e-7


class Dive(NamedTuple):
    """A feasible set, and the value of the LP before anything was refused."""

    served_kw: Ints
    bound: float


def dive(physics: Physics, market: Market, worth: Floats, solver: Solver) -> Dive:
    """Refuse each contract that the LP serves in part, and solve again until there is none.

    Serving nothing stays feasible, so this always ends in a set. Unlike a greedy pass, it finds
    the contracts that fit only together.
    """
    program = PooledProgram(physics, market, worth, solver)

    def solved_shares() -> Floats:
        program.session.require_optimum(program.solve(), "the pooled LP")
        return program.units()

    shares = solved_shares()
    bound = float(worth @ shares)
    while True:
        chosen = shares > _TOLERANCE
        refused = np.flatnonzero(chosen & (shares < 1 - _TOLERANCE)).tolist()
        if not refused:
            if physics.fits(market, market.largest_kw * chosen):
                return Dive(market.largest_kw * chosen, bound)
            refused = [np.flatnonzero(chosen)[shares[chosen].argmin()]]  # it fitted by tolerance
        for contract in refused:
            program.amounts[contract].setub(0)
        shares = solved_shares()

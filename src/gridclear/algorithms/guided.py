"""Ours: keep what the pooled LP and a greedy pass agree on, and search the rest."""

import numpy as np

from gridclear.algorithms.greedy import fill, smallest_first
from gridclear.algorithms.problem import Problem
from gridclear.model.clearing import Clearing
from gridclear.programs.optimum import search
from gridclear.programs.pooled import PooledProgram


def guided(problem: Problem, nodes: int = 200) -> Clearing:
    instance, contracts = problem._instance, problem.contracts
    shares = instance.pooled_lp().shares
    best = smallest_first(problem).served_kw
    free = np.flatnonzero(np.abs(shares - (best > 0)) > 1e-6)
    if free.size:
        fixed = best.copy()
        fixed[free] = 0
        program = PooledProgram(
            instance.physics,
            contracts,
            instance.worth,
            instance.solver,
            "whole",
            free,
            fixed,
            nodes,
        )
        best = search(program, "whole").served_kw
    return Clearing(best)

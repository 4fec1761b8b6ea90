"""The one door to a solver."""

from typing import Any

from gridclear.programs.choice import Solver
from gridclear.programs.session import Session


def open_session(solver: Solver, model: Any, nodes: int | None = None) -> Session:
    """With `nodes`, HiGHS is used whatever the solver, since GLPK cannot limit its search."""
    if solver.name == "highs" or nodes is not None:
        from gridclear.programs.highs import HighsSession

        return HighsSession(solver, model, nodes)
    if solver.name == "glpk":
        from gridclear.programs.glpk import GlpkSession

        return GlpkSession(solver, model)
    from gridclear.programs.other_solvers import NamedSession

    return NamedSession(solver, model)

"""The one door to a solver, and the helpers that programs build and read their models with."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from gridclear.model.units import Floats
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


def linear(coefficients: Sequence[float], variables: Sequence[Any]) -> Any:
    """A weighted sum, several times faster to build than with `sum`."""
    terms = zip(coefficients, variables, strict=True)
    return LinearExpression([t[1] if t[0] == 1 else MonomialTermExpression(t) for t in terms])


def values(variables: Sequence[Any]) -> Floats:
    """The loaded values. A variable that no row uses is left as None, and counts as 0."""
    return np.array([variable.value or 0.0 for variable in variables], dtype=np.float64)

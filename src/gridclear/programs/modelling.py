"""The helpers that programs build and read their Pyomo models with."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from gridclear.model.units import Floats


def linear(coefficients: Sequence[float], variables: Sequence[Any]) -> Any:
    """A weighted sum, several times faster to build than with `sum`."""
    product = pyo.expr.MonomialTermExpression
    terms = zip(coefficients, variables, strict=True)
    return pyo.expr.LinearExpression([term[1] if term[0] == 1 else product(term) for term in terms])


def values(variables: Sequence[Any]) -> Floats:
    """The loaded values. A variable that no row uses is left as None, and counts as 0."""
    return np.array([variable.value or 0.0 for variable in variables], dtype=np.float64)

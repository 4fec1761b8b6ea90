"""Pyomo, loaded quickly, and the helpers that programs build and read their models with."""

import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from gridclear.model.units import Floats


def _load_pyomo() -> Any:
    """Once SciPy is loaded, Pyomo imports these parts of it, which takes longer than most solves.

    So stand in for them while Pyomo loads. SciPy still imports each on its first real use.
    """
    import_module("scipy")
    unused = {"scipy.integrate", "scipy.spatial", "scipy.stats"} - sys.modules.keys()
    sys.modules.update({name: ModuleType(name) for name in unused})
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in unused:
            del sys.modules[name]
    return import_module("pyomo.core")


pyo = _load_pyomo()


def linear(coefficients: Sequence[float], variables: Sequence[Any]) -> Any:
    """A weighted sum, several times faster to build than with `sum`."""
    product = pyo.expr.MonomialTermExpression
    terms = zip(coefficients, variables, strict=True)
    return pyo.expr.LinearExpression([term[1] if term[0] == 1 else product(term) for term in terms])


def values(variables: Sequence[Any]) -> Floats:
    """The loaded values. A variable that no row uses is left as None, and counts as 0."""
    return np.array([variable.value or 0.0 for variable in variables], dtype=np.float64)

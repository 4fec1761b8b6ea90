"""Clear bilateral power contracts on a congested grid.

The public interface is the names in `__all__`, and `gridclear.analysis.anova`. The rest is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridclear.model.bundle import snakefile
from gridclear.model.errors import GridclearError, InputError, InputWarning

if TYPE_CHECKING:
    from gridclear.algorithms.clear import clear
    from gridclear.algorithms.problem import Problem
    from gridclear.algorithms.results import Result
    from gridclear.algorithms.transfers import Transfer, atc
    from gridclear.formats.contracts import read_contracts
    from gridclear.formats.network import read_network

__version__ = "0.1.0"
__all__ = [
    "GridclearError",
    "InputError",
    "InputWarning",
    "Problem",
    "Result",
    "Transfer",
    "atc",
    "clear",
    "read_contracts",
    "read_network",
    "snakefile",
]

# Loaded on first use, so that the Snakefile and `--help` start quickly.
_HOMES = {
    "Problem": "algorithms.problem",
    "Result": "algorithms.results",
    "Transfer": "algorithms.transfers",
    "atc": "algorithms.transfers",
    "clear": "algorithms.clear",
    "read_contracts": "formats.contracts",
    "read_network": "formats.network",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridclear' has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

"""Statistics of a study: data frames in, data frames out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridclear.analysis.variance import anova

__all__ = ["anova"]


def __getattr__(name: str) -> Any:
    # Loaded on first use: statsmodels is slow to import, and the Snakefile reads `catalog`.
    if name != "anova":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.variance").anova

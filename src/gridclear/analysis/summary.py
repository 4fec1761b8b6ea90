"""Make a study's summaries. Each file in `tables` defines `COLUMNS` and `make(results)`."""

import gc
from importlib import import_module
from pathlib import Path

import pandas as pd

from gridclear.analysis.catalog import SUMMARIES
from gridclear.analysis.columns import conform
from gridclear.analysis.results import Results
from gridclear.config.schema import Study


def summarise(tables: Path, study: Study) -> dict[str, pd.DataFrame]:
    """A frame for each name in SUMMARIES, from the tables of `study` in the folder `tables`."""
    results = Results.of(tables, study)
    makers = {name: import_module(f"gridclear.analysis.tables.{name}") for name in SUMMARIES}
    gc.freeze()  # each of statsmodels' Holm corrections collects garbage: spare it the imports
    return {name: conform(name, it.COLUMNS, it.make(results)) for name, it in makers.items()}

"""Make a study's summaries. Each file in `tables` defines `COLUMNS` and `make(results)`."""

from importlib import import_module
from pathlib import Path

import pandas as pd

from gridclear.analysis.catalog import SUMMARIES
from gridclear.analysis.columns import conform
from gridclear.analysis.results import Results
from gridclear.config.schema import Study


def summarise(tables: Path, study: Study) -> dict[str, pd.DataFrame]:
    """A frame for each name in SUMMARIES, from the tables of `study` in the folder `tables`."""
    results = Results(tables, study)
    return {name: summary(name, results) for name in SUMMARIES}


def summary(name: str, results: Results) -> pd.DataFrame:
    module = import_module(f"gridclear.analysis.tables.{name}")
    return conform(name, module.COLUMNS, module.make(results))

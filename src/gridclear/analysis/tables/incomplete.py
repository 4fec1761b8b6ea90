"""Runs that did not finish, and finished runs that have no bound."""

import pandas as pd

from gridclear.analysis.results import CELL, Results
from gridclear.model.terms import COMPLETE

COLUMNS = """scenario:str algorithm:str epsilon status:str finished:bool message:str runs:int
    first_replicate:int"""


def make(results: Results) -> pd.DataFrame:
    """Runs that did not finish, and those that did but whose instance has no bound."""
    runs = results.runs
    runs = runs[~runs.status.isin(COMPLETE) | runs.message.notna()]
    runs = runs.astype({"status": "string", "message": "string"})
    groups = runs.groupby([*CELL, "status", "message"], observed=True, dropna=False)
    table = groups.replicate.agg(runs="size", first_replicate="min").reset_index()
    return table.assign(finished=table.status.isin(COMPLETE))

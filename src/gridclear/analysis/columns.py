"""A summary's columns, declared as `name` for a real number, or `name:str`, `:int` or `:bool`."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

Row = dict[str, Any]
F_TEST = "source:str df:int sum_sq mean_sq f p partial_eta_sq"
_TYPES = {"": "float64", "str": "string", "int": "int64", "bool": "bool"}


def conform(name: str, columns: str, rows: pd.DataFrame | Iterable[Row]) -> pd.DataFrame:
    """The rows with the declared columns and types. A figure that a row lacks is null."""
    types = {key: _TYPES[kind] for key, _, kind in (c.partition(":") for c in columns.split())}
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    lacking = set(types) - set(frame) if frame is rows else set()
    if odd := lacking | set(frame) - set(types):
        raise KeyError(f"The summary {name!r} and its COLUMNS differ in {sorted(odd)}.")
    return frame.reset_index(drop=True).reindex(columns=list(types)).astype(types)


def not_defined(reason: str) -> str:
    """The note of a test that cannot be made, or nothing if there is no reason."""
    return reason and f"not defined: {reason}"

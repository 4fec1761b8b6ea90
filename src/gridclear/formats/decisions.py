"""Write what was decided for each contract."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from gridclear.formats.atomic import replacing
from gridclear.formats.tables.writers import WRITERS, Columns
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError
from gridclear.model.units import Ints, to_mw

FORMAT_VERSION = 1  # rises when a column changes its name or meaning
_RESULTS = ("served_mw", "available_mw", "limited_by")


def check_destination(path: Path, inputs: Sequence[Path] = ()) -> None:
    """Refuse a path that could not be written, before any time is spent on solving."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: the output's name must end in one of {', '.join(WRITERS)}.")
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file to write.")
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path}: this is one of the input files. Choose another name.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}. Create it first.")
        if not os.access(path.parent, os.W_OK | os.X_OK) or (
            path.exists() and not os.access(path, os.W_OK)
        ):
            raise InputError(f"{path}: you have no permission to write here. Choose another path.")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def write_decisions(
    path: Path,
    contracts: Contracts,
    served_kw: Ints,
    available_kw: Ints,
    limited_by: Sequence[str],
    metadata: Mapping[str, str],
) -> None:
    """Write a row per contract, in the format that the suffix names, whole or not at all."""
    check_destination(path)
    buses = np.array(contracts.buses, dtype=object)
    columns: Columns = {
        "contract": contracts.ids,
        "seller": buses[contracts.seller].tolist(),
        "buyer": buses[contracts.buyer].tolist(),
        "mw": contracts.mw,
    }
    if not np.isnan(contracts.price).all():
        columns["price"] = contracts.price
    for header, cells in contracts.other_columns.items():
        if header not in columns and "_".join(header.lower().split()) not in _RESULTS:
            columns[header] = cells
    whole = served_kw == contracts.size_kw
    columns["served_mw"] = to_mw(served_kw)
    columns["available_mw"] = np.where(whole, np.nan, to_mw(available_kw))
    columns["limited_by"] = [reason or None for reason in limited_by]
    stamp = {"gridclear_format": str(FORMAT_VERSION), **metadata}
    try:
        with replacing(path) as draft:
            WRITERS[path.suffix.lower()](draft, columns, stamp)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror or error}. "
            "Close it if it is open, or choose another path."
        ) from None

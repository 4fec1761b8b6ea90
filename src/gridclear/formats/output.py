"""Write a table of results, whole or not at all."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from gridclear.formats.atomic import replacing
from gridclear.formats.tables.writers import WRITERS, Columns
from gridclear.model.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT_VERSION = 1  # rises when a column changes its name or meaning


def check_destination(
    path: Path, inputs: Sequence[Path] = (), suffixes: Collection[str] = WRITERS
) -> None:
    """Refuse a path that could not be written, before any time is spent on solving."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the output's name must end in one of {', '.join(suffixes)}.")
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


def write_table(
    path: Path, columns: Columns, metadata: Mapping[str, str], sheet: str = "contracts"
) -> None:
    """Write in the format that the suffix names. xlsx and Parquet keep `metadata` too."""
    check_destination(path)
    stamp = {"gridclear_format": str(FORMAT_VERSION), "gridclear_table": sheet, **metadata}
    with writing(path) as draft:
        WRITERS[path.suffix.lower()](draft, columns, stamp)


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Like `replacing`, with any failure in words for the user."""
    try:
        with replacing(path) as draft:
            yield draft
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror or error}. "
            "Close it if it is open, or choose another path."
        ) from None


def to_frame(columns: Columns) -> "DataFrame":
    """The same table as a data frame."""
    from pandas import DataFrame  # slow to import

    return DataFrame(dict(columns))

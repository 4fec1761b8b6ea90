"""How each kind of column is read into an array, and written from it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gridclear.formats.tables.quantities import read_mw, read_numbers, read_positive
from gridclear.formats.tables.table import Table
from gridclear.formats.tables.words import read_options, read_priorities, read_truths
from gridclear.formats.tables.writers import Cells
from gridclear.model.units import Ints, to_kw, to_mw


class Codec(NamedTuple):
    """`empty` is the value of an empty cell, and `stored_as` a type of Parquet's."""

    read: Callable[[Table, str], Any]
    write: Callable[[Any], Cells] = np.asarray
    empty: float = np.nan
    stored_as: str = "float64"


def _read_kw(table: Table, column: str) -> Ints:
    mw = read_mw(table, column, fix="Give 0 MW or more, or leave it empty.", if_empty=0)
    return to_kw(np.nan_to_num(mw, posinf=np.inf))


def _words(yes: str, no: str) -> Callable[[Any], Cells]:
    return lambda marks: [yes if mark else no for mark in marks.tolist()]


KINDS = {
    "number": Codec(read_numbers),
    "money": Codec(read_numbers),
    "positive": Codec(read_positive),
    "power": Codec(_read_kw, to_mw, 0),
    "priority": Codec(read_priorities, empty=0),
    "truth": Codec(read_truths, _words("true", "false"), 0, "string"),
    "hedge": Codec(read_options, _words("option", "obligation"), 0, "string"),
}

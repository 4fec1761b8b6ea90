"""Columns of words that stand for values: truths, priorities and hedges."""

import math
import re
from collections.abc import Callable

import numpy as np

from gridclear.formats.tables.headers import header_key
from gridclear.formats.tables.numerals import readings
from gridclear.formats.tables.table import Table
from gridclear.model.units import Floats, Mask

_TRUE, _FALSE = "1 true t yes y x wahr vrai ja oui", "0 false f no n falsch faux nein non"
_IN_SERVICE = (
    "on in closed inservice online active operational operating existing built commissioned "
    "energized energised"
)
_OUT_OF_SERVICE = (
    "off out open outofservice notinservice offline inactive planned proposed future construction "
    "underconstruction inpermitting retired decommissioned mothballed cancelled canceled disabled"
)
TRUTHS = dict.fromkeys(_TRUE.split(), 1.0) | dict.fromkeys(_FALSE.split(), 0.0)
STATES = (
    TRUTHS | dict.fromkeys(_IN_SERVICE.split(), 1.0) | dict.fromkeys(_OUT_OF_SERVICE.split(), 0.0)
)
del STATES["x"]  # a tick to some, and a cross to others
_HEDGES = {"option": 1.0, "opt": 1.0, "obligation": 0.0, "obl": 0.0}
_PRIORITIES = {"firm": 7.0, "f": 7.0, "nonfirm": 2.0, "nf": 2.0}
_NERC_CODE = re.compile(r"([0-9])\W*[A-Za-z]{1,2}")  # such as 7-F or 2-NH


def word_key(text: str) -> str:
    """A word as the tables above have it, with 1 for 1.0."""
    return header_key(re.sub(r"[.,]0+$", "", text.strip()))


def values_of(table: Table, column: str, meaning: Callable[[str], float], empty: float) -> Floats:
    """What each cell stands for. NaN marks a cell that has no meaning."""
    if column not in table.known:
        return np.full(len(table), empty)
    texts = table.texts(column)
    values = {text: meaning(text.strip()) if text.strip() else empty for text in set(texts)}
    return np.fromiter(map(values.__getitem__, texts), float, len(texts))


def read_truths(table: Table, column: str) -> Mask:
    """An empty cell is false."""
    values = values_of(table, column, lambda text: TRUTHS.get(word_key(text), math.nan), 0)
    table.refuse(column, np.isnan(values), "{} is not true or false. Write one of these.")
    return values == 1


def read_options(table: Table, column: str) -> Mask:
    """Which rows are options. An empty cell is an obligation."""
    values = values_of(table, column, lambda text: _HEDGES.get(word_key(text), math.nan), 0)
    table.refuse(column, np.isnan(values), "{} is not a hedge. Write option or obligation.")
    return values == 1


def read_priorities(table: Table, column: str) -> Floats:
    """An empty cell is 0."""
    values = values_of(table, column, _priority, 0)
    why = "{} is not a priority. Write a number, a code such as 7-F, firm or non-firm."
    table.refuse(column, ~np.isfinite(values), why)
    return values


def _priority(text: str) -> float:
    if code := _NERC_CODE.fullmatch(text):
        return float(code[1])
    number = next((value for value in readings(text) if value is not None), math.nan)
    return _PRIORITIES.get(word_key(text), number)

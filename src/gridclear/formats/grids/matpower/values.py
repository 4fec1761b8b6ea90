"""The values of a case file, and the arithmetic on them. Every value is a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gridclear.formats.limits import MAX_CELLS, MAX_ROWS
from gridclear.model.units import Floats, Ints


class NotUnderstood(Exception):
    """Something outside the small part of MATLAB that case files need. The text says what."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason)
        self.line = line


@dataclass
class Variable:
    """A matrix, each row's line in a text file, and the columns changed in an unknown way."""

    value: Floats
    row_lines: Sequence[int]
    spoiled: set[int] = field(default_factory=set)


# A case's fields by name: a matrix, a list of texts, or None for one whose value is not known.
Fields = dict[str, Variable | tuple[str, ...] | None]


CONSTANTS = {"Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "pi": np.pi}
CONSTANTS |= {"true": 1.0, "false": 0.0}

FUNCTIONS: dict[str, Callable[[Floats], np.ndarray]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "isinf": np.isinf,
    "isnan": np.isnan,
    "find": lambda value: (
        np.flatnonzero(value.T).reshape((1, -1) if len(value) == 1 else (-1, 1)) + 1
    ),
}

_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "==": np.equal,
    "~=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "&": np.logical_and,
    "&&": np.logical_and,
    "|": np.logical_or,
    "||": np.logical_or,
}


def scalar(number: float) -> Floats:
    """A number as a matrix."""
    return np.array([[number]], dtype=float)


def numeric(value: np.ndarray) -> Floats:
    """Truth values as 0 and 1. They stay apart until used, since they index differently."""
    return np.asarray(value, dtype=float)


def combine(operator: str, left: Floats, right: Floats) -> Floats:
    """Apply a binary operator, element by element."""
    elementwise = {
        "*": left.size == 1 or right.size == 1,
        "/": right.size == 1,
        "^": left.size == right.size == 1,
    }
    if not elementwise.get(operator, True):
        raise NotUnderstood(f"{operator!r} is matrix algebra here")
    if left.shape != right.shape and left.size != 1 and right.size != 1:
        raise NotUnderstood(f"the two sides of {operator!r} differ in size")
    return _OPERATORS[operator.lstrip(".")](numeric(left), numeric(right))


def span(first: Floats, last: Floats) -> Floats:
    """The range first:last."""
    if first.size != 1 or last.size != 1 or not abs(last.item() - first.item()) <= MAX_ROWS:
        raise NotUnderstood("a range needs two numbers that are not far apart")
    return first.item() + np.arange(np.floor(last.item() - first.item()) + 1).reshape(1, -1)


def joined(rows: list[list[Floats]]) -> Floats:
    """The matrix [a, b; c, d] of its blocks."""
    filled = [blocks for row in rows if (blocks := [block for block in row if block.size])]
    if sum(block.size for row in filled for block in row) > MAX_CELLS:
        raise NotUnderstood(f"the matrix has more than the limit of {MAX_CELLS:,} cells")
    try:
        return np.block(filled) if filled else np.zeros((0, 0))
    except ValueError:
        raise NotUnderstood("the rows of a matrix differ in length") from None


def positions(index: np.ndarray, length: int) -> Ints:
    """MATLAB's indices, which are truth values or count from 1, as positions from 0."""
    numbers = np.flatnonzero(index.T) + 1 if index.dtype == bool else index.T.ravel()
    if not np.all((numbers >= 1) & (numbers <= length) & (numbers == np.floor(numbers))):
        raise NotUnderstood("an index is outside its matrix")
    return numbers.astype(np.int64) - 1


def block(rows: Ints, columns: Ints) -> tuple[Ints, ...]:
    """NumPy's index for these rows and columns."""
    if rows.size * columns.size > MAX_CELLS:
        raise NotUnderstood(f"the index covers more than the limit of {MAX_CELLS:,} cells")
    return np.ix_(rows, columns)

"""One of a case's matrices, read by column name."""

from collections.abc import Callable

import numpy as np

from gridclear.formats.faults import Faults, counted
from gridclear.formats.grids.matpower.columns import column_name, position
from gridclear.formats.grids.matpower.values import Variable, numeric
from gridclear.formats.tables.cells import shown
from gridclear.model.errors import InputError
from gridclear.model.units import Floats, Mask


class Matrix:
    """Gives columns by name, and words faults with the line of the file."""

    def __init__(self, name: str, variable: Variable, source: str, faults: Faults) -> None:
        self.name = name
        self._row_lines = variable.row_lines
        self._spoiled = variable.spoiled
        self._read: set[int] = set()
        self._value = numeric(variable.value)
        self._source = source
        self._faults = faults

    def __len__(self) -> int:
        return len(self._value) if self._value.size else 0

    def __getitem__(self, column: str) -> Floats:
        at = position(self.name, column)
        self._read.add(at)
        if not self._value.size:
            return np.zeros(0)
        if at >= self._value.shape[1]:
            raise InputError(
                f"{self._source}, {self.place(0)}: mpc.{self.name} has "
                f"{self._value.shape[1]} columns, but {column} is column {at + 1}. Add the rest."
            )
        return self._value[:, at]

    def refuse(self, column: str, bad: Mask, why: str | Callable[[int], str]) -> None:
        """Note a fault in each marked row. `why` follows the value."""
        self._faults.add(
            np.flatnonzero(bad),
            lambda row: (
                f"{self._source}, {self.place(row)}, column {column}: "
                f"{shown(self[column][row]) or 'NaN'} {why if isinstance(why, str) else why(row)}"
            ),
        )

    def optional(self, column: str) -> Floats:
        """A column that a network can do without. It is NaN where the file does not settle it."""
        at = position(self.name, column)
        if at in self._spoiled or at >= self._value.shape[1]:
            return np.full(len(self), np.nan)
        return self[column]

    def unread(self) -> list[str]:
        """The columns that hold more than zeros, and that nothing has asked for."""
        filled = {*np.flatnonzero(self._value.any(axis=0)).tolist(), *self._spoiled}
        return [column_name(self.name, at) for at in sorted(filled - self._read)]

    def some(self, marked: Mask, noun: str, rest: str) -> str:
        """The marked rows in words, with their count and the place of the first."""
        first = self.place(int(np.argmax(marked)))
        return f"{counted(int(marked.sum()), noun)} {rest}, the first on {first}"

    def place(self, row: int) -> str:
        """Where a row is in the file."""
        place = f"row {row + 1} of mpc.{self.name}"
        return f"line {self._row_lines[row]} ({place})" if self._row_lines else place

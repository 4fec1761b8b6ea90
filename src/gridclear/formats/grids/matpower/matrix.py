"""One of a case's matrices, read by column name."""

from collections.abc import Callable

import numpy as np

from gridclear.formats.faults import Faults, warn
from gridclear.formats.grids.matpower.columns import position
from gridclear.formats.grids.matpower.values import Variable, numeric
from gridclear.formats.tables.cells import shown
from gridclear.model.errors import InputError
from gridclear.model.units import Floats, Mask


class Matrix:
    """Gives columns by name, and words faults with the line of the file."""

    def __init__(self, name: str, variable: Variable, source: str, faults: Faults) -> None:
        self.name = name
        self.row_lines = variable.row_lines
        self._value = numeric(variable.value)
        self._source = source
        self._faults = faults

    def __getitem__(self, column: str) -> Floats:
        at = position(self.name, column)
        if not self._value.size:
            return np.zeros(0)
        if at >= self._value.shape[1]:
            raise InputError(
                f"{self._source}, line {self.row_lines[0]}: mpc.{self.name} has "
                f"{self._value.shape[1]} columns, but {column} is column {at + 1}. Add the rest."
            )
        return self._value[:, at]

    def refuse(self, column: str, bad: Mask, why: str | Callable[[int], str]) -> None:
        """Note a fault in each marked row. `why` follows the value."""
        self._faults.add(
            np.flatnonzero(bad),
            lambda row: (
                f"{self._where(row)}, column {column}: {shown(self[column][row]) or 'NaN'} "
                f"{why if isinstance(why, str) else why(row)}"
            ),
        )

    def warn(self, marked: Mask, what: str) -> None:
        """If any row is marked, say what was done about it and how many there are."""
        rows = np.flatnonzero(marked)
        if rows.size:
            first = self.row_lines[rows[0]]
            noun, _, rest = what.partition("(s)")
            warn(
                f"{self._source}: left out {rows.size:,} {noun}{'s' * (rows.size > 1)}{rest} "
                f"(the first is on line {first})."
            )

    def _where(self, row: int) -> str:
        return f"{self._source}, line {self.row_lines[row]} (row {row + 1} of mpc.{self.name})"

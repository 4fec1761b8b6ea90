"""A titled table that the terminal and the page each show in their own way."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple


class Share(float):
    """A number that is shown as a percentage."""


class Column(NamedTuple):
    heading: str
    cells: list[Any]
    is_number: bool


@dataclass(frozen=True)
class Listing:
    """The first rows of a table. A column with nothing in it is left out."""

    title: str
    columns: list[Column]

    @classmethod
    def of(
        cls,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[object]],
        total: int,
        most: int,
        remark: str = "",
    ) -> "Listing":
        """Take no more than `most` of `total` rows, and say so in the title."""
        columns = [
            Column(heading, list(cells), any(isinstance(cell, Real) for cell in cells))
            for heading, *cells in zip(headings, *islice(rows, most), strict=True)
            if any(map(written, cells))
        ]
        part = f" ({most:,} of {total:,})" if total > most else ""
        return cls(title + part + remark, columns)

    def __bool__(self) -> bool:
        return bool(self.columns)


def written(cell: object) -> str:
    """A cell for reading. One that is not known is empty."""
    if cell is None or cell != cell:
        return ""
    if not isinstance(cell, int | float):
        return str(cell)
    if math.isinf(cell):
        return "unlimited"
    return f"{cell:,.1%}" if isinstance(cell, Share) else figure(cell)


def figure(value: float, decimals: int = 3) -> str:
    """A number for reading, such as 1,250.5."""
    return f"{value:z,.{decimals}f}".rstrip("0").removesuffix(".")


def megawatts(value: float) -> str:
    """Power for reading."""
    return "unlimited" if math.isinf(value) else f"{figure(value)} MW"

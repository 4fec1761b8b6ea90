"""The rows of the pooled program, as plain arrays in MW. A physics writes them; Pyomo reads them.

The columns are the free contracts, and then the variables that the physics asks for.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gridclear.model.clearing import Limit
from gridclear.model.market import Amounts, Market
from gridclear.model.units import KW_PER_MW, Floats, Ints, Mask


class Rows(NamedTuple):
    """`lower <= matrix @ columns <= upper`. Rows that can have a price name their limits."""

    matrix: Any
    lower: Floats
    upper: Floats
    limits: Sequence[Limit] = ()


@dataclass(frozen=True, eq=False)
class Choice:
    """What a program decides: units of the `free` contracts, beside `fixed_kw` of the others."""

    market: Market
    free: Ints
    unit_kw: Ints  # of each free contract
    fixed_kw: Ints
    priced: bool = False  # every binding limit must then have a row of its own

    def flowing(self, period: int) -> tuple[Ints, Floats]:
        """The columns that flow in a period, and the MW of one unit of each."""
        market = self.market
        ratio, flowing = np.zeros(len(market.contracts)), market.flowing(period)
        ratio[market.contract[flowing]] = market.ratio[flowing]
        columns = np.flatnonzero(ratio[self.free])
        return columns, (self.unit_kw * ratio[self.free])[columns] / KW_PER_MW

    def offered_kw(self) -> Ints:
        """Each stretch's size if its contract is free, and else 0."""
        return self.market.size_kw * np.isin(self.market.contract, self.free)


class Constraints(ABC):
    """Opening rows, and more as an answer violates them."""

    is_complete = True  # whether the opening rows alone keep every answer feasible

    def __init__(self, choice: Choice) -> None:
        self.choice = choice
        self.lower: Floats = np.zeros(0)  # the bounds of the physics' own variables
        self.upper: Floats = np.zeros(0)
        self.allowed: Mask = np.ones(len(choice.free), dtype=bool)  # the others can never clear
        self.opening: list[Rows] = []

    def violated(self, served_kw: Amounts) -> Rows | None:
        """Some rows that this answer violates, and that have not been given before."""
        return None

    @abstractmethod
    def tightened(self, served_kw: Ints) -> Rows | None:
        """Rows with a margin, wider each time, on the limits that this rounded answer passes."""

    def _add_variables(self, lower: Floats, upper: Floats) -> Ints:
        columns = len(self.choice.free) + len(self.lower) + np.arange(len(lower))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        return columns


def matrix_of(row: Ints, column: Ints, value: Floats, rows: int) -> Any:
    """A sparse matrix whose rows keep their entries in the order given."""
    order = np.argsort(row, kind="stable")
    starts = np.searchsorted(row[order], np.arange(rows + 1))
    shape = rows, column.max(initial=0) + 1
    return sparse.csr_array((value[order], column[order], starts), shape=shape)


def balance_rows(
    choice: Choice, period: int, node: Ints, ends: tuple[Ints, Ints], flows: Ints, fixed_kw: Ints
) -> Rows:
    """At each node, the flows that leave equal what its buses sell less what they buy.

    Bus b is part of `node[b]`. The columns `flows` run between `ends`.
    """
    book, (columns, unit_mw) = choice.market.contracts, choice.flowing(period)
    start = np.concatenate([ends[0], node[book.buyer[choice.free[columns]]]])
    end = np.concatenate([ends[1], node[book.seller[choice.free[columns]]]])
    apart = start != end
    size = np.concatenate([np.ones(len(flows)), unit_mw])[apart]
    nodes, row = np.unique(np.column_stack([start, end])[apart].ravel(), return_inverse=True)
    column = np.concatenate([flows, columns])[apart].repeat(2)
    matrix = matrix_of(row, column, np.column_stack([size, -size]).ravel(), len(nodes))
    fixed_mw = np.bincount(node, fixed_kw[: len(node)], len(node))[nodes] / KW_PER_MW
    return Rows(matrix, fixed_mw, fixed_mw)


def supply_rows(choice: Choice) -> Rows:
    """A row for each seller and period in which its free contracts could oversell it."""
    market = choice.market
    unsold_kw = market.supply_kw - market.sales_kw(market.stretch_kw(choice.fixed_kw))
    offered_kw = choice.offered_kw()
    # A row is implied by the one before, unless a stretch starts or less is left.
    is_new = np.diff(unsold_kw, axis=0, prepend=0) < 0
    is_new[market.first, market.seller] = True
    periods, sellers = np.nonzero(is_new & (market.sales_kw(offered_kw) > unsold_kw))
    row_of, entries = np.full(market.shape, -1), [np.zeros((3, 0))]
    row_of[periods, sellers] = np.arange(len(periods))
    for period in np.unique(periods).tolist():
        columns, unit_mw = choice.flowing(period)
        row = row_of[period, market.contracts.seller[choice.free[columns]]]
        entries.append(np.array([row, columns, unit_mw])[:, row >= 0])
    row, column, value = np.concatenate(entries, axis=1)
    return Rows(
        matrix_of(row.astype(np.int64), column.astype(np.int64), value, len(periods)),
        np.full(len(periods), -np.inf),
        unsold_kw[periods, sellers] / KW_PER_MW,
        [
            Limit(seller=s, period=p)
            for p, s in zip(periods.tolist(), sellers.tolist(), strict=True)
        ],
    )

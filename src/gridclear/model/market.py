"""A book as it is cleared: its rows gathered into contracts, and laid over the periods."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from gridclear.model.contracts import Contracts, placed_on, prices
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.periods import Periods, ranks
from gridclear.model.terms import Objective
from gridclear.model.units import UNLIMITED, Floats, Ints

Amounts = Ints | Floats  # kW, which are not whole while an LP is being solved
MAX_CELLS = 200_000_000  # periods times lines; a few such arrays of 8 bytes are kept


def by_period(first: Ints, last: Ints, at: Ints, kw: Amounts, shape: tuple[int, int]) -> Any:
    """Periods by places: the total of the `kw` that stand `at` a place from `first` to `last`."""
    periods, places = shape
    steps = np.zeros((periods + 1) * places, kw.dtype)
    np.add.at(steps, first * places + at, kw)
    np.add.at(steps, last * places + at, -kw)
    return steps[:-places].reshape(shape).cumsum(axis=0)


class Schedule:
    """Contracts as *stretches*: runs of periods in which one of their rows flows.

    The stretches of contract c are those from `offsets[c]` up to `offsets[c + 1]`.
    """

    def __init__(self, rows: Contracts, contract_of_row: Ints, periods: Periods) -> None:
        self.rows, self.contract_of_row, self.periods = rows, contract_of_row, periods
        self.largest_kw = np.zeros(contract_of_row.max(initial=-1) + 1, np.int64)
        np.maximum.at(self.largest_kw, contract_of_row, rows.size_kw)
        row, first, last = periods.stretches(rows.times, len(rows))
        order = np.argsort(contract_of_row[row], kind="stable")
        order = order[rows.size_kw[row[order]] > 0]  # a profile may rest
        self.row, self.first, self.last = row[order], first[order], last[order]
        self.contract = contract_of_row[self.row]
        self.offsets = np.searchsorted(self.contract, np.arange(len(self.largest_kw) + 1))
        self.seller, self.buyer = rows.seller[self.row], rows.buyer[self.row]
        self.size_kw = rows.size_kw[self.row]
        self.ratio = self.size_kw / self.largest_kw[self.contract]
        self.shape = len(periods), len(rows.buses)

    def row_kw(self, served_kw: Ints) -> Ints:
        """What each row gets when its contract's largest row gets `served_kw`."""
        row_kw = np.zeros(len(self.rows), np.int64)
        row_kw[self.row] = self.stretch_kw(served_kw)
        return row_kw

    def stretch_kw(self, served_kw: Amounts) -> Any:
        """The same for each stretch. Whole kW stay whole, by rounding down."""
        if served_kw.dtype.kind == "f":
            return served_kw[self.contract] * self.ratio
        whole = (served_kw == self.largest_kw)[self.contract]
        part_kw = (served_kw[self.contract] * self.ratio + 1e-6).astype(np.int64)
        return np.where(whole, self.size_kw, part_kw)

    def flowing(self, period: int) -> Ints:
        """The stretches that cover a period: at most one of each contract."""
        return np.flatnonzero((self.first <= period) & (period < self.last))

    def sales_matrix(self, stretch_kw: Amounts) -> Any:
        """What each contract sells, as a sparse row over the flattened periods by parties."""
        from scipy import sparse

        lengths = self.last - self.first
        stretch = np.arange(len(lengths)).repeat(lengths)
        place = (self.first[stretch] + ranks(lengths)) * self.shape[1] + self.seller[stretch]
        shape = len(self.largest_kw), self.shape[0] * self.shape[1]
        return sparse.csr_array(
            (stretch_kw[stretch].astype(float), (self.contract[stretch], place)), shape
        )

    def sales_kw(self, stretch_kw: Amounts) -> Any:
        """Periods by parties: what each sells."""
        return by_period(self.first, self.last, self.seller, stretch_kw, self.shape)

    def injections_kw(self, stretch_kw: Amounts) -> Any:
        """Periods by parties: what each sells, less what it buys."""
        bought_kw = by_period(self.first, self.last, self.buyer, stretch_kw, self.shape)
        return self.sales_kw(stretch_kw) - bought_kw


class Market(Schedule):
    """A book on a network, beside the contracts that are held. `contracts` has each id once."""

    def __init__(self, network: Network, rows: Contracts, held: Contracts | None = None) -> None:
        self.network, rows = network, placed_on(network, rows)
        held = placed_on(network, held or no_contracts(network))
        files = {rows.source: rows.times, f"{held.source} (held)": held.times}
        periods = Periods.cut_by(files | {network.source: network.injections.times})
        _require_room(network, periods)
        self.own_periods = Periods.cut_by({rows.source: rows.times})
        implied = self.own_periods.hours(rows.times, len(rows))
        self.hours = np.where(np.isnan(rows.hours), implied, rows.hours)
        super().__init__(rows, _contract_of_row(rows), periods)
        self.held = Schedule(held, np.arange(len(held)), periods)
        self.energy_kwh = self.per_contract(rows.size_kw * self.hours).round(6)
        self.contracts = self._one_per_id()

    @cached_property
    def supply_kw(self) -> Ints:
        """Periods by parties: the supply that the held contracts leave. A hub's has no limit."""
        hubs_kw = np.full(len(self.network.hubs), UNLIMITED)
        supply_kw = np.concatenate([self.network.supply_kw, hubs_kw])
        left_kw = (supply_kw - self.held.sales_kw(self.held.size_kw)).clip(min=0)
        return np.where(supply_kw >= UNLIMITED, UNLIMITED, left_kw)

    def per_contract(self, of_rows: Any) -> Floats:
        """Add up a figure over each contract's rows."""
        return np.bincount(self.contract_of_row, of_rows, len(self.largest_kw)).astype(float)

    def row_worth(self, objective: Objective) -> Floats:
        """What each row adds to the objective when it is served whole."""
        if objective == "contracts":
            return 1 / np.bincount(self.contract_of_row)[self.contract_of_row]
        mwh = self.rows.mw * self.hours
        return mwh if objective == "volume" else mwh * prices(self.rows, "the objective 'revenue'")

    def worth(self, objective: Objective) -> Floats:
        """The same for each contract."""
        if objective == "contracts":
            return np.ones(len(self.contracts))
        return self.per_contract(self.row_worth(objective))

    def _one_per_id(self) -> Contracts:
        rows = self.rows
        if len(self.largest_kw) == len(rows):
            return replace(rows, hours=self.hours)
        by_size = np.lexsort((-rows.size_kw, self.contract_of_row))
        largest = by_size[np.unique(self.contract_of_row[by_size], return_index=True)[1]]
        weight = rows.size_kw * self.hours + 1e-300  # so that rows of no hours have a mean too
        of_rows = (
            each.name for each in fields(rows) if isinstance(getattr(rows, each.name), np.ndarray)
        )
        one_each = replace(
            rows,
            ids=_taken(rows.ids, largest),
            other_columns={
                name: _taken(cells, largest) for name, cells in rows.other_columns.items()
            },
            times=None,
            **{name: getattr(rows, name)[largest] for name in of_rows},
        )
        return replace(
            one_each,
            price=(self.per_contract(rows.price * weight) / self.per_contract(weight)).round(9),
            hours=self.energy_kwh / self.largest_kw,
        )


def _taken(cells: Sequence[Any], rows: Ints) -> tuple[Any, ...]:
    return tuple(cells[row] for row in rows.tolist())


def _contract_of_row(rows: Contracts) -> Ints:
    if rows.times is None:
        return np.arange(len(rows))
    position: dict[str, int] = {}
    return np.array([position.setdefault(name, len(position)) for name in rows.ids], np.int64)


def no_contracts(network: Network) -> Contracts:
    """An empty book."""
    none = np.zeros(0, np.int64)
    return Contracts((), network.parties, none, none, none, np.zeros(0))


def _require_room(network: Network, periods: Periods) -> None:
    if len(periods) * max(len(network.lines), len(network.parties)) > MAX_CELLS:
        raise InputError(
            f"{network.source}: {len(periods):,} periods on {len(network.lines):,} lines pass the "
            f"limit of {MAX_CELLS:,} for their product. Clear a shorter span, or round the times."
        )

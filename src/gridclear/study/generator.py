"""Draw the contracts of one replicate."""

from collections.abc import Iterator

import numpy as np

from gridclear.config.scenario import Book
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.units import KW_PER_MW, UNLIMITED, Floats, Ints

PRICES = (20, 60)
MOST_CONTRACTS = 5_000_000


def require_market(network: Network, book: Book) -> None:
    """Refuse a network on which no contracts, or far too many, would be drawn."""
    sellers, buyers = np.flatnonzero(network.supply_kw), np.flatnonzero(network.demand_kw)
    fix = "or give the scenario 'contracts: {file: ...}'"
    if not buyers.size:
        why = f"no bus has demand. Give the buses a 'demand_mw', {fix}"
    elif not sellers.size:
        why = f"no bus has supply. Give the buses a 'supply_mw', {fix}"
    elif sellers.size == 1 and sellers[0] in buyers:
        why = (
            f"bus {network.buses[sellers[0]]!r} has demand, but no other bus has supply to sell "
            f"to it. Add a seller, {fix}"
        )
    elif 2 * network.demand_kw.sum() / KW_PER_MW / (book.max_mw + 1) > MOST_CONTRACTS:
        why = f"there would be over {MOST_CONTRACTS:,}. Raise 'contracts: {{max_mw: ...}}'"
    else:
        return
    raise InputError(f"{network.source}: contracts cannot be drawn, as {why}.")


def generate(network: Network, book: Book, rng: np.random.Generator) -> Contracts:
    """Cut demand into pieces, shuffle them, and find each a seller at another bus."""
    require_market(network, book)
    pieces = list(_pieces(network.demand_kw, book.max_mw, rng))
    market = _Market(network.supply_kw, book.seller_bias, rng)
    rows = [row for at in rng.permutation(len(pieces)) for row in market.sell(*pieces[at])]
    seller, buyer, size_kw = np.array(rows, dtype=np.int64).T
    return Contracts(
        ids=tuple(f"C{number + 1}" for number in range(len(rows))),
        buses=network.buses,
        seller=seller,
        buyer=buyer,
        size_kw=size_kw,
        price=rng.integers(*PRICES, size=len(rows), endpoint=True).astype(float),
    )


def _pieces(demand_kw: Ints, max_mw: int, rng: np.random.Generator) -> Iterator[tuple[int, int]]:
    for bus, left_kw in enumerate(demand_kw.tolist()):
        while left_kw:
            piece_kw = min(int(rng.integers(1, max_mw, endpoint=True)) * KW_PER_MW, left_kw)
            left_kw -= piece_kw
            yield bus, piece_kw


class _Market:
    """The sellers, and what each has left."""

    def __init__(self, supply_kw: Ints, bias: float, rng: np.random.Generator) -> None:
        self._rng = rng
        self._buses = np.flatnonzero(supply_kw)
        self._position = {bus: position for position, bus in enumerate(self._buses.tolist())}
        self._unsold_kw = supply_kw[self._buses]
        # A seller without a limit weighs as much as the largest that has one.
        largest = self._unsold_kw[self._unsold_kw < UNLIMITED].max(initial=1)
        self._log_weight = bias * np.log(np.minimum(self._unsold_kw, largest))
        self._open = self._cumulative(self._unsold_kw > 0)

    def sell(self, buyer: int, wanted_kw: int) -> Iterator[tuple[int, int, int]]:
        """Rows of seller, buyer and kW that add up to one piece."""
        while wanted_kw:
            seller = self._draw_other_than(self._position.get(buyer))
            sold_kw = min(wanted_kw, int(self._unsold_kw[seller])) or wanted_kw
            if self._unsold_kw[seller]:
                self._unsold_kw[seller] -= sold_kw
                if not self._unsold_kw[seller]:
                    self._open = self._cumulative(self._unsold_kw > 0)
            wanted_kw -= sold_kw
            yield int(self._buses[seller]), buyer, sold_kw

    def _draw_other_than(self, own: int | None) -> int:
        if self._open is not None and (seller := self._draw(self._open)) != own:
            return seller
        others = np.arange(len(self._buses)) != own
        cumulative = self._cumulative(others & (self._unsold_kw > 0))
        if cumulative is None:  # all are sold out, so one of them oversells
            cumulative = self._cumulative(others)
        assert cumulative is not None  # `require_market` has found another seller
        return self._draw(cumulative)

    def _draw(self, cumulative: Floats) -> int:
        return int(cumulative.searchsorted(self._rng.random() * cumulative[-1], side="right"))

    def _cumulative(self, among: np.ndarray) -> Floats | None:
        if not among.any():
            return None
        log_weight = np.where(among, self._log_weight, -np.inf)
        return np.exp(log_weight - log_weight.max()).cumsum()

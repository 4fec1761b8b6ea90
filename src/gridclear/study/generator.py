"""Draw the contracts of one replicate."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from gridclear.config.scenario import Book
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.times import Times
from gridclear.model.units import KW_PER_MW, UNLIMITED, Floats, Ints, Mask
from gridclear.physics.dispatch import islands

PRICES = (20, 60)
MOST_CONTRACTS = 5_000_000
FIRST_HOUR = np.datetime64("2001-01-01", "s")  # unless the network's injections have dates
_HOUR = np.timedelta64(3600, "s")


def require_market(network: Network, book: Book) -> None:
    """Refuse a network on which no contracts, or far too many, would be drawn."""
    fix = "or give the scenario 'contracts: {file: ...}'"
    island, buys = islands(network), network.demand_kw > 0
    stranded = buys & ~_has_seller(network, island)
    if not buys.any():
        why = f"no bus has demand. Give the buses a 'demand_mw', {fix}"
    elif not network.supply_kw.any():
        why = f"no bus has supply. Give the buses a 'supply_mw', {fix}"
    elif stranded[buys].all() or (stranded.any() and not island.any()):
        why = (
            f"bus {network.buses[stranded.argmax()]!r} has demand, but no "
            f"other bus has supply that lines could bring to it. Add a seller, {fix}"
        )
    elif _whole_pieces(network, book) > MOST_CONTRACTS:
        why = f"there would be over {MOST_CONTRACTS:,}. Raise 'contracts: {{max_mw: ...}}'"
    else:
        return
    raise InputError(f"{network.source}: contracts cannot be drawn, as {why}.")


def expected_count(network: Network, book: Book) -> int:
    """About how many contracts are drawn. Each buyer's remainder and each sell-out may add one."""
    ends = np.count_nonzero(network.demand_kw) + np.count_nonzero(network.supply_kw)
    return round(_whole_pieces(network, book) + ends)


def generate(
    network: Network, book: Book, stream: Callable[[str], np.random.Generator]
) -> Contracts:
    """Cut demand into pieces, shuffle them, and find each a seller at another bus of its island.

    `stream` gives the generator for a purpose. Priorities and hours change no other draw.
    """
    require_market(network, book)
    rng, island = stream("contracts"), islands(network)
    has_seller = _has_seller(network, island)
    pieces = list(_pieces(network.demand_kw * has_seller, book.max_mw, rng))
    markets = {
        number: _Market(network.supply_kw * (island == number), book.seller_bias, rng)
        for number in np.unique(island[has_seller])
    }
    shuffled = (pieces[at] for at in rng.permutation(len(pieces)))
    rows = [row for bus, kw in shuffled for row in markets[island[bus]].sell(bus, kw)]
    seller, buyer, size_kw = np.array(rows, dtype=np.int64).T
    contracts = Contracts(
        ids=tuple(f"C{number + 1}" for number in range(len(rows))),
        buses=network.parties,
        seller=seller,
        buyer=buyer,
        size_kw=size_kw,
        price=rng.integers(*PRICES, size=len(rows), endpoint=True).astype(float),
        not_used=_left_out(network, ~has_seller),
    )
    if book.priorities:
        priority = stream("priorities").choice(book.priorities, len(rows))
        contracts = replace(contracts, priority=priority)
    if book.hours is not None:
        longest = min(book.max_hours or book.hours, book.hours)
        times = _spans(network, len(rows), book.hours, longest, stream("hours"))
        contracts = replace(contracts, times=times)
    return contracts


def _whole_pieces(network: Network, book: Book) -> float:
    return 2 * network.demand_kw.sum() / KW_PER_MW / (book.max_mw + 1)


def _has_seller(network: Network, island: Ints) -> Mask:
    """The buses whose island has supply at another bus."""
    sells = network.supply_kw > 0
    return np.bincount(island, sells)[island] > sells


def _left_out(network: Network, stranded: Mask) -> tuple[str, ...]:
    if not (buses := np.flatnonzero(network.demand_kw * stranded)).size:
        return ()
    return (
        f"{network.source}: {network.demand_kw[buses].sum() / KW_PER_MW:,.3f} MW of demand, for "
        f"want of another seller in its island (buses: {len(buses):,}, the first being "
        f"{network.buses[buses[0]]!r})",
    )


def _spans(
    network: Network, count: int, hours: int, longest: int, rng: np.random.Generator
) -> Times:
    """Whole hours within the span, which starts with the network's base injections."""
    first, zoned = FIRST_HOUR, False
    if (base := network.injections.times) is not None and not np.isnat(base.start).all():
        first, zoned = np.nanmin(base.start), base.zoned
    length = rng.integers(1, longest, count, endpoint=True)
    start = first + rng.integers(0, hours - length, endpoint=True) * _HOUR
    return Times(("",) * count, start, start + length * _HOUR, zoned)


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
        assert cumulative is not None  # a bus with no other seller gets no pieces
        return self._draw(cumulative)

    def _draw(self, cumulative: Floats) -> int:
        return int(cumulative.searchsorted(self._rng.random() * cumulative[-1], side="right"))

    def _cumulative(self, among: np.ndarray) -> Floats | None:
        if not among.any():
            return None
        log_weight = np.where(among, self._log_weight, -np.inf)
        return np.exp(log_weight - log_weight.max()).cumsum()

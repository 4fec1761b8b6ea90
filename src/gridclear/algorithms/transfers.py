"""Available transfer capability: how much more can go from here to there, and what stops it."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, NamedTuple, cast

import numpy as np

from gridclear.algorithms import remarks
from gridclear.algorithms.clear import held_book, require_read
from gridclear.formats.contracts import read_pairs
from gridclear.formats.limits import MAX_MW
from gridclear.formats.tables.names import find_party
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError, InputWarning
from gridclear.model.market import Market
from gridclear.model.network import Network
from gridclear.model.operation import Operation
from gridclear.model.terms import Base, RatingName
from gridclear.model.units import KW_PER_MW
from gridclear.physics import wording
from gridclear.physics.facts import GridFacts
from gridclear.physics.ledger import Bound
from gridclear.physics.registry import PhysicsName, prepare

_PAIRS_A_REPORT = 100


class TransferLimit(NamedTuple):
    """A limit, and the transfer that it alone would allow. A cut has no factor."""

    element: str | None  # None between islands; under transport, the lines of a cut
    outage: str | None
    factor: float | None
    room_mw: float
    available_mw: float
    period: str
    kind: str  # "line", "interface", "cut" or "island"


class PeriodTransfer(NamedTuple):
    """What one period allows. `available_mw` is None if nothing limits it."""

    period: str
    available_mw: float | None
    element: str | None
    outage: str | None


@dataclass(frozen=True, eq=False)
class Transfer:
    """The most that fits in every period, whatever the supply; None if nothing limits it."""

    seller: str
    buyer: str
    available_mw: float | None
    limits: list[TransferLimit]  # the tightest first, and each element once
    periods: list[PeriodTransfer] = field(repr=False)
    notes: list[str] = field(repr=False)
    grid: GridFacts = field(repr=False)


def atc(
    network: Network,
    seller: str | int | None = None,
    buyer: str | int | None = None,
    *,
    pairs: Iterable[tuple[str | int, str | int]] | None = None,
    physics: PhysicsName = "dc",
    top: int = 5,
    progress: Callable[[str], object] = lambda stage: None,
    base: Base = "none",
    held: Contracts | None = None,
    reserve: float = 0.0,
    cutoff: float = 0.0,
    counterflow: float = 1.0,
    emergency_rating: RatingName = "A",
    unlimited_supply: bool = False,
) -> Any:
    """How much more can go from a seller to a buyer: a `Transfer`, or a list of them for `pairs`.

    Args:
        network: The grid, from `read_network`.
        seller: A bus or a hub.
        buyer: A bus or a hub.
        pairs: Sellers with their buyers, in place of those two. A file or a data frame will do.
        physics: "dc", "dc-n-1", or "transport" for the max flow.
        top: How many limits to list.
        progress: Is told of each stage as it starts.
        base: With "case", start from the dispatch and load that a case file stores.
        held: A book that is already sold, or its file.
        reserve: The share of each rating that is kept back.
        cutoff: Factors smaller than this are not counted.
        counterflow: The share of the held contracts' relief that is credited.
        emergency_rating: Which of a case's ratings "A", "B" or "C" holds after a contingency.
        unlimited_supply: Changes nothing, as the answer ignores supply.

    Raises:
        InputError: If a name or a setting is bad.
    """
    if (pairs is None) == (seller is None) or (seller is None) != (buyer is None):
        raise InputError("Give atc a seller and a buyer, or else pairs.")
    if top < 1:
        raise InputError(f"The number of limits to list must be 1 or more, not {top}.")
    require_read("network", network, Network)
    if isinstance(pairs, str | PathLike) or hasattr(pairs, "columns"):
        pairs = read_pairs(cast(Any, pairs), network)[0]
    held = held_book(held, network)
    operation = Operation(
        base, held, reserve, cutoff, counterflow, emergency_rating, unlimited_supply
    )
    book = _endless_book(network, [(seller, buyer)] if pairs is None else list(pairs))
    progress("Preparing the network")
    prepared = prepare(physics, network, operation, progress)
    market = prepared.market(book)
    for caution in prepared.cautions(market):
        warnings.warn(caution, InputWarning, stacklevel=2)
    progress("Finding the limits")
    found = []
    for capability in prepared.ledger(market).capabilities(top):
        found.append(capability)
        if len(found) % _PAIRS_A_REPORT == 0 and len(book) >= 10 * _PAIRS_A_REPORT:
            progress(f"Finding the limits: {len(found) / len(book):.0%}")
    progress("Checking the result")
    prepared.verify_bounds(
        market, {at: each.tightest[0] for at, each in enumerate(found) if each.tightest}
    )
    progress("Finding the standing overloads")
    grid, transfers = prepared.facts(market), []
    standing = {each.element for each in grid.standing_overloads}
    for at, (by_period, tightest) in enumerate(found):
        limits, notes = [_in_words(market, bound) for bound in tightest], remarks.of_periods(market)
        if limits and not limits[0].available_mw and limits[0].element in standing:
            notes.append(remarks.of_standing(limits[0].factor or 1))
        if limits and pairs is None:
            notes += remarks.of_hidden(
                prepared.hidden_overloads(market, np.array([tightest[0].available_kw]))
            )
        periods = [_in_period(market, period, bound) for period, bound in enumerate(by_period)]
        ends = book.buses[book.seller[at]], book.buses[book.buyer[at]]
        transfers.append(
            Transfer(
                *ends, limits[0].available_mw if limits else None, limits, periods, notes, grid
            )
        )
    return transfers[0] if pairs is None else transfers


def _endless_book(network: Network, pairs: list[Any]) -> Contracts:
    """A contract for each pair, of the largest size that there is."""
    known = network.party_index
    ends = [
        known[name] if name in known else find_party(network, name)
        for pair in pairs
        for name in map(str, pair)
    ]
    ids, size_kw = tuple(map(str, range(len(pairs)))), np.full(len(pairs), MAX_MW * KW_PER_MW)
    sellers, buyers = np.array(ends, dtype=np.int64).reshape(-1, 2).T
    return Contracts(ids, network.parties, sellers, buyers, size_kw, size_kw * np.nan, source="atc")


def _in_words(market: Market, bound: Bound) -> TransferLimit:
    named = wording.elements(market.network, bound.limit)
    return TransferLimit(
        element=", ".join(name for _, name in named) or None,
        outage=wording.outage_name(market.network, bound.limit),
        factor=bound.factor and round(bound.factor, 9),
        room_mw=round(bound.room_kw / KW_PER_MW, 6),
        available_mw=bound.available_kw / KW_PER_MW,
        period=market.periods.name(bound.limit.period),
        kind="cut" if len(named) > 1 else named[0][0] if named else "island",
    )


def _in_period(market: Market, period: int, bound: Bound | None) -> PeriodTransfer:
    if bound is None:
        return PeriodTransfer(market.periods.name(period), None, None, None)
    limit = _in_words(market, bound)
    return PeriodTransfer(limit.period, limit.available_mw, limit.element, limit.outage)

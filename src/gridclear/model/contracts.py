"""A book of bilateral contracts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from gridclear.model.errors import InputError, suggest
from gridclear.model.network import Network
from gridclear.model.times import Times
from gridclear.model.units import UNSET, Floats, Ints, Mask, default_to, freeze, sum_at, to_mw


@dataclass(frozen=True, eq=False, repr=False)
class Contracts:
    """Rows in file order. Sizes are positive kW; a number that is not known is NaN.

    Rows that share an id are one contract with a profile.
    """

    ids: tuple[str, ...]
    buses: tuple[str, ...]  # on a network, its buses and then its hubs
    seller: Ints  # positions in `buses`
    buyer: Ints
    size_kw: Ints
    price: Floats
    other_columns: Mapping[str, Sequence[object]] = field(default_factory=dict)
    source: str = "the contracts"  # what error messages call them
    priority: Floats = UNSET
    min_kw: Ints = UNSET
    option: Mask = UNSET  # an option gives no relief
    hours: Floats = UNSET  # where given, in place of what `times` implies
    times: Times | None = None
    not_used: tuple[str, ...] = ()  # each names its file

    def __post_init__(self) -> None:
        default_to(self, len(self.ids), priority=0, min_kw=0, option=False, hours=np.nan)
        freeze(self, priority=float, min_kw=np.int64, option=bool, hours=float)
        freeze(self, seller=np.int64, buyer=np.int64, size_kw=np.int64, price=float)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Contracts: {len(self):,}, for {self.mw.sum():,.3f} MW>"

    @property
    def mw(self) -> Floats:
        """Each contract's size in MW."""
        return to_mw(self.size_kw)


def placed_on(network: Network, contracts: Contracts) -> Contracts:
    """The same contracts, with sellers and buyers as positions in `network`."""
    if contracts.buses == network.parties:
        return contracts
    index = network.party_index
    position = np.array([index.get(bus, -1) for bus in contracts.buses], dtype=np.int64)
    for role, ends in (("seller", contracts.seller), ("buyer", contracts.buyer)):
        for contract in np.flatnonzero(position[ends] < 0)[:1]:
            bus = contracts.buses[ends[contract]]
            raise InputError(
                f"{contracts.source}: the {role} of contract {contracts.ids[contract]!r} is "
                f"{bus!r}, which is not a bus of {network.source}.{suggest(bus, index)}"
            )
    return replace(
        contracts,
        buses=network.parties,
        seller=position[contracts.seller],
        buyer=position[contracts.buyer],
    )


def not_used(network: Network, *books: Contracts | Path | None) -> list[str]:
    """What the inputs hold in vain. A file or sheet is not in vain if another input is in it."""
    inputs: list[Network | Contracts] = [
        network,
        *(book for book in books if isinstance(book, Contracts)),
    ]
    sources = [each.source for each in inputs] + [str(b) for b in books if isinstance(b, Path)]
    files = [source.partition(", sheet ")[0] for source in sources]
    read = {Path(place).absolute() for place in (*sources, *files)}
    entries = dict.fromkeys(entry for each in inputs for entry in each.not_used)
    places = {entry: entry.rpartition(": the whole ")[0] for entry in entries}
    return [entry for entry, at in places.items() if not (at and Path(at).absolute() in read)]


def sales_kw(contracts: Contracts, served_kw: Ints) -> Ints:
    """What each bus sells."""
    return sum_at(contracts.seller, served_kw, len(contracts.buses))


def injections_kw(contracts: Contracts, served_kw: Ints) -> Ints:
    """What each bus sells, less what it buys."""
    return sales_kw(contracts, served_kw) - sum_at(contracts.buyer, served_kw, len(contracts.buses))


def prices(contracts: Contracts, needed_by: str) -> Floats:
    """The prices, or an error that says who needs them."""
    missing = np.flatnonzero(np.isnan(contracts.price))
    if missing.size:
        raise InputError(
            f"{contracts.source}: {needed_by} needs a price for every contract, but "
            f"{missing.size:,} have none, the first being {contracts.ids[missing[0]]!r}. "
            "Add or fill in the column 'price'."
        )
    return contracts.price

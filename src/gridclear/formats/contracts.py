"""Read a book of contracts, a book that is already sold, or pairs of sellers and buyers."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridclear.formats.choices import Headers, Where
from gridclear.formats.contract_profiles import check_profiles
from gridclear.formats.limits import MAX_MW
from gridclear.formats.tables import likely_mistakes
from gridclear.formats.tables.headers import header_key
from gridclear.formats.tables.kinds import KINDS
from gridclear.formats.tables.layouts import CONTRACTS, HELD, PAIRS
from gridclear.formats.tables.names import party_finder, positions_in, read_ids, read_names
from gridclear.formats.tables.picking import pick_rows
from gridclear.formats.tables.quantities import read_mw, warn_of_rounding
from gridclear.formats.tables.reader import read_table
from gridclear.formats.tables.table import Table
from gridclear.formats.tables.time_columns import read_times, warn_of_repeated_hour
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.times import Times
from gridclear.model.units import KW_PER_MW, Floats, Ints, to_kw

if TYPE_CHECKING:
    from pandas import DataFrame

RESULT_COLUMNS = ("served_mw", "available_mw", "limited_by", "clearing_price", "cut_by")
_SIZE_FIX = "Give the size that goes from seller to buyer, above 0 MW."


def read_contracts(
    path: "str | Path | DataFrame",
    network: Network | None = None,
    *,
    columns: Headers | None = None,
    where: Where | None = None,
) -> Contracts:
    """Read a book of contracts.

    Args:
        path: A CSV, TSV, xlsx or Parquet file, or a data frame, whose index counts as a column.
        network: Where to find sellers and buyers, in any spelling. Without it, `clear` needs
            their exact ids.
        columns: The header of any column, such as `{"mw": "Size"}`. An empty one turns it off.
        where: Keep only the rows with these values, such as `{"Status": ["CONFIRMED", "QUEUED"]}`.
    """
    table = pick_rows(read_table(path, CONTRACTS, columns), where)
    book = contracts_in(table, network)
    likely_mistakes.warn_of_book(table)
    warn_of_repeated_hour(table, book.seller * len(book.buses) + book.buyer, book.times)
    return _described(book, table, path, network)


def read_held(
    path: "str | Path | DataFrame", network: Network, *, columns: Headers | None = None
) -> Contracts:
    """Read a book that is already sold. Its `served_mw` counts, and rows of 0 MW are dropped."""
    table = read_table(path, HELD, columns)
    size = "served_mw" if "served_mw" in table.known else "mw"
    if size not in table.known:
        raise InputError(f"{table.source}: there is no column 'served_mw' or 'mw'. Add one.")
    idle = {"price", "priority", "min_mw", "hours"}  # they decide nothing once a contract is sold
    table.consulted = frozenset(
        [at for at, header in enumerate(table.headers) if header in RESULT_COLUMNS]
        + [match.position for name, match in table.known.items() if name in idle]
    )
    table.forget(*idle)
    mw = read_mw(table, size, fix="Give 0 MW or more.", if_empty=0 if size != "mw" else None)
    table.faults.raise_any()
    sold = to_kw(mw) > 0
    table = replace(table.picked(sold, ""), left_out=())
    ids = tuple(f"H{number}" for number in (table.places + 1).tolist())
    book = _rows(table, network, ids, mw[sold], read_times(table))
    _refuse_too_large(table, size, mw[sold])
    table.faults.raise_any()
    likely_mistakes.warn_of_ignored_times(table)
    likely_mistakes.warn_of_sales_and_dead_rows(table)
    return _described(book, table, path, network)


def read_pairs(
    path: "str | Path | DataFrame", network: Network, *, columns: Headers | None = None
) -> tuple[list[tuple[str, str]], list[str]]:
    """Read sellers and buyers, as `network.parties` names them, and say what was not used."""
    table = read_table(path, PAIRS, columns)
    names, sellers, buyers = _parties(table, network)
    table.faults.raise_any()
    if not len(table):
        raise InputError(f"{table.source}: there are no pairs. Add rows below the header.")
    pairs = [(names[seller], names[buyer]) for seller, buyer in zip(sellers, buyers, strict=True)]
    return pairs, table.not_used()


def contracts_in(table: Table, network: Network | None, *, exact: bool = False) -> Contracts:
    """The contracts of a table. If `exact`, an end at midnight does not include its day."""
    times = read_times(table, exact=exact)
    mw = read_mw(table, "mw", fix=_SIZE_FIX)
    book = _rows(table, network, ("",) * len(table), np.nan_to_num(mw), times)
    ids = table.attempt(["contract"], partial(_ids, table, book))
    is_zero = np.rint(np.minimum(mw, MAX_MW) * KW_PER_MW) == 0
    if times is not None and is_zero.any():  # a profile may rest for an hour
        flowing = {name for name, rests in zip(ids, is_zero, strict=True) if not rests}
        is_zero &= [name not in flowing for name in ids]
    why = "the size {} is below the least, which is 1 kW (0.001 MW). Correct it, or remove the row."
    table.refuse("mw", is_zero, why)
    _refuse_too_large(table, "mw", mw)
    table.faults.raise_any()
    warn_of_rounding(table, "mw", mw)
    return replace(book, ids=ids)


def _rows(
    table: Table, network: Network | None, ids: tuple[str, ...], mw: Floats, times: Times | None
) -> Contracts:
    fields: dict[str, Any] = {
        column.field: table.attempt(
            [column.name], partial(KINDS[column.kind].read, table, column.name)
        )
        for column in CONTRACTS.columns
        if column.field
    }
    return Contracts(ids, *_parties(table, network), to_kw(mw), times=times, **fields)


def _ids(table: Table, book: Contracts) -> tuple[str, ...]:
    ids = read_ids(table, "contract", "C", distinct=book.times is None)
    if book.times is not None and len(set(ids)) < len(ids):
        shared = {"seller": book.seller, "buyer": book.buyer}
        check_profiles(
            table, ids, book.times, shared | {"priority": book.priority, "hedge": book.option}
        )
    return ids


def _parties(table: Table, network: Network | None) -> tuple[tuple[str, ...], Ints, Ints]:
    if network is not None:
        finder = party_finder(network)
        return network.parties, finder.find(table, "seller"), finder.find(table, "buyer")
    sellers, buyers = read_names(table, "seller"), read_names(table, "buyer")
    buses = tuple(dict.fromkeys(chain.from_iterable(zip(sellers, buyers, strict=True))))
    index = {name: position for position, name in enumerate(buses)}
    return buses, positions_in(index, sellers), positions_in(index, buyers)


def _refuse_too_large(table: Table, column: str, mw: Floats) -> None:
    why = f"the size {{}} is above the limit of {MAX_MW:,.0f} MW. Check its unit."
    table.refuse(column, mw > MAX_MW, why)


def _described(book: Contracts, table: Table, path: object, network: Network | None) -> Contracts:
    """Add where the book came from, the columns that pass through, and what was not used."""
    sheets = [f"{path}, sheet {title!r}: the whole sheet" for title in table.other_sheets]
    if sheets and network and Path(str(path)).absolute() == Path(network.source).absolute():
        sheets = []  # the network has named those that it does not use
    not_used = (*table.not_used(), *sheets)
    return replace(
        book, other_columns=_passing_through(table), source=table.source, not_used=not_used
    )


def _passing_through(table: Table) -> Mapping[str, Any]:
    """The cells of every column but the five that all books have, as users' algorithms get them."""
    basic = {
        match.position
        for name, match in table.known.items()
        if name in ("seller", "buyer", "mw")
        or (name in ("contract", "price") and not match.tentative)
    }
    # A header that --column has displaced must not pass for that column in the output.
    displaced = {
        header_key(name)
        for name in table.known
        if header_key(table.header(name)) != header_key(name)
    }
    return {
        f"original {header}" if header_key(header) in displaced else header: cells
        for header, cells in table.all_but(basic).items()
    }

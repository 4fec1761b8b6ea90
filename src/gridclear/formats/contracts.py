"""Read a book of contracts."""

from itertools import chain
from pathlib import Path

import numpy as np

from gridclear.formats.limits import MAX_MW
from gridclear.formats.tables import likely_mistakes
from gridclear.formats.tables.layouts import CONTRACTS
from gridclear.formats.tables.names import BusFinder, positions_in, read_bus_names, read_ids
from gridclear.formats.tables.quantities import read_mw, read_numbers, warn_of_rounding
from gridclear.formats.tables.reader import read_table
from gridclear.formats.tables.table import Table
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import KW_PER_MW, Floats, Ints, to_kw


def read_contracts(path: str | Path, network: Network | None = None) -> Contracts:
    """Read contracts from CSV, TSV, xlsx or Parquet, and find their buses in `network`."""
    table = read_table(Path(path), CONTRACTS)
    ids = read_ids(table, "contract", "C")
    buses, seller, buyer = _parties(table, network)
    mw = _sizes(table)
    price = read_numbers(table, "price")
    table.faults.raise_any()
    warn_of_rounding(table, "mw", mw)
    likely_mistakes.warn_of_price_unit(table)
    likely_mistakes.warn_of_periods(table)
    return Contracts(ids, buses, seller, buyer, to_kw(mw), price, table.others(), str(path))


def _parties(table: Table, network: Network | None) -> tuple[tuple[str, ...], Ints, Ints]:
    if network is not None:
        finder = BusFinder(network.bus_index, network.source)
        return network.buses, finder.find(table, "seller"), finder.find(table, "buyer")
    sellers, buyers = read_bus_names(table, "seller"), read_bus_names(table, "buyer")
    buses = tuple(dict.fromkeys(chain.from_iterable(zip(sellers, buyers, strict=True))))
    index = {name: position for position, name in enumerate(buses)}
    return buses, positions_in(index, sellers), positions_in(index, buyers)


def _sizes(table: Table) -> Floats:
    mw = read_mw(table, "mw", fix="Give the size that goes from seller to buyer, above 0 MW.")
    table.refuse(
        "mw",
        np.rint(np.minimum(mw, MAX_MW) * KW_PER_MW) == 0,
        "the size {} is below the least, which is 1 kW (0.001 MW). Correct it, or remove the row.",
    )
    table.refuse(
        "mw", mw > MAX_MW, f"the size {{}} is above the limit of {MAX_MW:,.0f} MW. Check its unit."
    )
    return mw

"""The columns of each table, and what else people call them."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, eq=False)
class Column:
    """A known column. Its other names are in lower case, without spaces or a unit."""

    name: str
    kind: Literal["name", "power", "number"]
    synonyms: str
    required: bool = False
    last_resorts: str = ""  # vague names, taken in this order when no other header fits


@dataclass(frozen=True)
class Layout:
    """A kind of table."""

    name: str
    columns: tuple[Column, ...]


_FROM = "from frombus fromnode busfrom source sourcebus sourcenode origin"
_TO = "to tobus tonode busto sink sinkbus sinknode target destination"

LINES = Layout(
    "lines",
    (
        Column("line", "name", "lineid linename branch branchid", last_resorts="name id"),
        Column("from_bus", "name", f"{_FROM} fbus start", required=True),
        Column("to_bus", "name", f"{_TO} tbus end", required=True),
        Column(
            "capacity_mw",
            "power",
            "capacity cap linecapacity limit linelimit thermallimit rating ratea snom",
            required=True,
            last_resorts="mw max",
        ),
        Column("reactance", "number", "x xpu xohm brx reactancepu reactanceohm"),
    ),
)
BUSES = Layout(
    "buses",
    (
        Column(
            "bus",
            "name",
            "busid busi busno busnumber node nodeid",
            required=True,
            last_resorts="id busname nodename name",
        ),
        Column(
            "supply_mw",
            "power",
            "supply maxsupply generation gen generationcapacity gencapacity pmax",
            last_resorts="capacity",
        ),
        Column("demand_mw", "power", "demand load pd consumption"),
        Column("latitude", "number", "lat"),
        Column("longitude", "number", "lon long lng"),
    ),
)
CONTRACTS = Layout(
    "contracts",
    (
        Column(
            "contract",
            "name",
            "contractid contractname contractno contractnumber",
            last_resorts="id dealid tradeid deal trade",
        ),
        Column("seller", "name", f"{_FROM} sellerbus sellernode", required=True),
        Column("buyer", "name", f"{_TO} buyerbus buyernode", required=True),
        Column(
            "mw",
            "power",
            "size quantity qty volume power capacity contractsize megawatts",
            required=True,
            last_resorts="amount",
        ),
        Column("price", "number", "unitprice contractprice", last_resorts="bid"),
    ),
)
LAYOUTS = (LINES, BUSES, CONTRACTS)

"""The columns of each table, and what else people call them. Imports nothing heavy."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal[
    "name", "power", "number", "positive", "money", "truth", "priority", "hedge", "label", "time"
]


@dataclass(frozen=True, eq=False)
class Column:
    """A known column. Its other names are in lower case, without spaces or a unit."""

    name: str
    kind: Kind
    synonyms: str = ""
    required: bool = False
    last_resorts: str = ""  # vague names, taken in this order when no other header fits
    # Names that older files may use for something else. They are taken last, in this order, and
    # an optional column that cannot be read under one of them is left out with a warning.
    tentative: str = ""
    field: str = ""  # of `Contracts`, if the column is read into it and written from it as it is
    header: str | None = None  # the user's choice; "" turns the column off
    insists: bool = False  # that the table has that header


@dataclass(frozen=True)
class Layout:
    """A kind of table, and what else its file or sheet may be called."""

    name: str
    columns: tuple[Column, ...]
    other_names: tuple[str, ...] = ()
    strict: bool = False  # whether a fault under a tentative name is refused like any other

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> tuple[str, ...]:
        """All its names, the surest first."""
        return (self.name, *self.other_names)

    def title_among(self, titles: Collection[str]) -> str | None:
        """The title that names this kind of table, if there is one."""
        named = (title for name in self.names for title in titles if title.strip().lower() == name)
        return next(named, None)


def _tentative(name: str, kind: Kind, others: str = "", field: str = "") -> Column:
    """A column whose own name is tentative too."""
    return Column(name, kind, tentative=f"{name.replace('_', '')} {others}", field=field)


_FROM = "from frombus fromnode busfrom source sourcebus sourcenode origin"
_TO = "to tobus tonode busto sink sinkbus sinknode target destination"
_VOLTAGE = _tentative("voltage_kv", "positive", "kv voltage vnom basekv vnkv nomkv nominalvoltage")
_TIMES = (
    _tentative(
        "period",
        "label",
        "timeofuse tou classtype peaktype timeblock deliveryperiod settlementperiod hour "
        "deliveryhour hourending he hourbeginning interval deliveryinterval snapshot "
        "deliverysnapshot",
    ),
    _tentative(
        "start",
        "time",
        "startdatetime startdate begindate deliverystart intervalstart validfrom datefrom fromdate "
        "startutc begin starttime begintime",
    ),
    _tentative(
        "end",
        "time",
        "enddatetime stopdatetime enddate stopdate deliveryend intervalend validto validuntil "
        "dateto todate endutc stop endtime stoptime",
    ),
    # These four only help to tell a row's start and end.
    _tentative("day", "time", "deliverydate deliveryday operatingday operatingdate flowdate"),
    _tentative("start_time", "time", "begintime"),
    _tentative("end_time", "time", "stoptime"),
    _tentative("time_zone", "label", "tz"),
)
_SELLER = Column(
    "seller",
    "name",
    f"{_FROM} sellerbus sellernode",
    required=True,
    tentative="sourcename sourcelocation sourcelocationname sourcepnode sourceid "
    "pointofreceipt por",
)
_BUYER = Column(
    "buyer",
    "name",
    f"{_TO} buyerbus buyernode",
    required=True,
    tentative="sinkname sinklocation sinklocationname sinkpnode sinkid pointofdelivery pod",
)
_AWARDED = "cleared awarded award granted capacitygranted mwcleared mwawarded mwgranted"
_BUS = Column("bus", "name", "busid busno busnumber busname node nodeid", required=True)
_LINE = Column("line", "name", "lineid linename branch branchid element", required=True)

LINES = Layout(
    "lines",
    (
        Column("line", "name", "lineid linename branch branchid", False, "name id", "uid"),
        Column("from_bus", "name", f"{_FROM} fbus start", required=True, tentative="bus0 hvbus"),
        Column("to_bus", "name", f"{_TO} tbus end", required=True, tentative="bus1 lvbus"),
        Column(
            "capacity_mw",
            "power",
            "capacity cap linecapacity limit linelimit thermallimit rating ratea snom",
            required=True,
            last_resorts="mw max",
            tentative="contrating continuousrating normalrating ratinga rate1 normallimit",
        ),
        Column(
            "reactance",
            "number",
            "xpu brx reactancepu",
            last_resorts="x xohm reactanceohm",
            tentative="xohms xohmperkm xohmkm xperkm xohmpermile reactanceperkm reactanceohmperkm",
        ),
        _tentative("emergency_mw", "power", "emergency emergencyrating emergencylimit lterating"),
        _tentative("shift_degrees", "number", "shift shiftdegree shiftdeg phaseshift"),
        _tentative("tap_ratio", "number", "tap trratio ratio"),
        _VOLTAGE,
        _tentative("length", "number", "lengthkm lengthmi lengthmiles lengthm linelength"),
        _tentative("circuits", "number", "numparallel numcircuits numberofcircuits"),
        _tentative("rating_factor", "number", "smaxpu deratingfactor"),
        _tentative("in_service", "truth", "status brstatus linestatus branchstatus active"),
        _tentative("out_of_service", "truth", "underconstruction planned retired"),
    ),
    ("line", "branches", "branch"),
)
TRANSFORMERS = Layout(
    "transformers",
    (
        replace(LINES["line"], tentative="transformer transformerid transformername trafo uid"),
        *LINES.columns[1:],
    ),
    ("transformer", "trafos", "trafo"),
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
        Column("demand_mw", "power", "demand load pd consumption", tentative="mwload mwdemand"),
        Column("latitude", "number", "lat"),
        Column("longitude", "number", "lon long lng"),
        _tentative("reference", "truth", "slack isslack slackbus referencebus swing"),
        _tentative("bus_name", "label", "nodename name"),
        _VOLTAGE,
    ),
    ("bus", "busses", "nodes"),
)
INJECTIONS = Layout(
    "injections",
    (
        _BUS,
        Column("mw", "power", "injection netinjection power", required=True),
        *_TIMES,
    ),
    ("injection",),
    strict=True,
)
HUBS = Layout(
    "hubs",
    (
        Column("hub", "name", "hubid hubname", required=True, last_resorts="zone name id"),
        _BUS,
        Column("weight", "number", "factor share participation participationfactor"),
    ),
    ("hub",),
)
INTERFACES = Layout(
    "interfaces",
    (
        Column("interface", "name", "interfaceid interfacename flowgate", True, "name id"),
        _LINE,
        Column("weight", "number", "factor coefficient direction sign"),
        Column("capacity_mw", "power", "capacity limit rating", required=True, last_resorts="mw"),
    ),
    ("interface",),
)
CONTINGENCIES = Layout(
    "contingencies",
    (Column("contingency", "name", "contingencyid contingencyname", True, "outage name id"), _LINE),
    ("contingency",),
)
CONTRACTS = Layout(
    "contracts",
    (
        Column(
            "contract",
            "name",
            "contractid contractname contractno contractnumber",
            last_resorts="id dealid tradeid deal trade",
            tentative="tagid ftrid crrid tccid assignmentref requestid",
        ),
        _SELLER,
        _BUYER,
        Column(
            "mw",
            "power",
            "size quantity qty volume power capacity contractsize megawatts",
            required=True,
            last_resorts="amount",
            tentative=f"capacityrequested requested mwrequested bidmw mwbid scheduled {_AWARDED}",
        ),
        Column(
            "price",
            "money",
            "unitprice contractprice",
            last_resorts="bid",
            tentative="bidpricepermwh bidprice bidpricepermw",
            field="price",
        ),
        *_TIMES,
        _tentative(
            "priority",
            "priority",
            "curtailmentpriority nerccurtailmentpriority nercpriority firmness tsclass",
            field="priority",
        ),
        _tentative("min_mw", "power", "minimummw minsize minquantity", field="min_kw"),
        _tentative("hedge", "hedge", "hedgetype", field="option"),
        _tentative("hours", "positive", "numberofhours totalhours", field="hours"),
    ),
)
HELD = Layout(
    "held",
    (
        Column("served_mw", "power", f"served {_AWARDED}"),
        *(replace(each, required=each.name in ("seller", "buyer")) for each in CONTRACTS.columns),
    ),
    ("contracts",),
    strict=True,
)
PAIRS = Layout("pairs", (_SELLER, _BUYER))

NETWORK_LAYOUTS = (LINES, BUSES, TRANSFORMERS, INJECTIONS, HUBS, INTERFACES, CONTINGENCIES)
LAYOUTS = (CONTRACTS, *NETWORK_LAYOUTS, HELD, PAIRS)

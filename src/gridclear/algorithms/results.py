"""What `clear` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.terms import Objective, Status
from gridclear.model.units import UNSET, Floats, Ints, to_kw
from gridclear.physics.facts import Columns, GridFacts
from gridclear.physics.reasons import Bottleneck

if TYPE_CHECKING:
    from gridclear.algorithms.problem import Instance


class ShadowPrice(NamedTuple):
    """What one more MW on a full limit, for the whole of its period, would add to the revenue."""

    kind: str  # "line", "interface" or "supply"
    element: str
    outage: str | None
    period: str
    price: float


@dataclass(frozen=True, eq=False)
class Result:
    """A checked clearing. Arrays and lists hold a value per row of the book, in input order."""

    algorithm: str
    status: Status
    contracts: int  # each id counts once, here and in `accepted`
    accepted: int
    served_mw: float
    objective_value: float
    cpu_seconds: float
    pooled_lp: float | None
    routed_lp: float | None
    proven_bound: float | None
    epsilon: float | None
    lambda_: float | None
    served: Floats = field(repr=False)  # MW
    available: Floats = field(repr=False)  # the MW more that would fit
    limited_by: list[str] = field(repr=False)
    bottlenecks: list[Bottleneck] = field(repr=False)
    physics: str = "transport"
    objective: Objective = "contracts"
    whole: bool = True  # whether the rule serves all or nothing
    periods: int = 1
    served_mwh: float = 0.0
    requested_mwh: float = 0.0
    revenue: float | None = None  # at the book's own prices
    rent: float | None = None  # of an auction: what the winners pay
    hours: Floats = field(default=UNSET, repr=False)
    clearing_price: Floats | None = field(default=None, repr=False)  # per MWh
    shadow_prices: list[ShadowPrice] = field(default_factory=list, repr=False)  # the highest first
    cut_by: list[str] | None = field(default=None, repr=False)  # of pro-rata
    notes: list[str] = field(default_factory=list, repr=False)
    grid: GridFacts = field(default_factory=GridFacts, repr=False)
    _cleared: tuple["Instance", Ints] = field(default=None, repr=False)  # type: ignore[assignment]

    def __getstate__(self) -> dict[str, Any]:
        """A factorisation cannot be pickled, so a copy keeps the table and not the physics."""
        return self.__dict__ | {"_cleared": None, "_book": self._book}

    def to_frame(self) -> Any:
        """The table that `clear --out` writes, as a pandas data frame."""
        from gridclear.formats.output import to_frame

        return to_frame(self._columns())

    @cached_property
    def _book(self) -> Contracts:
        return self._cleared[0].market.rows

    @property
    def _network(self) -> Network:
        return self._cleared[0].physics.network

    def _columns(self) -> Columns:
        from gridclear.formats.book_columns import decision_columns

        cut_by = None if self.cut_by is None else [limit or None for limit in self.cut_by]
        return decision_columns(
            self._book,
            to_kw(self.served),
            to_kw(self.available),
            self.limited_by,
            clearing_price=self.clearing_price,
            cut_by=cut_by,
        )

    def _flows(self) -> Columns:
        instance, served_kw = self._cleared
        return instance.physics.flows(instance.market, served_kw)

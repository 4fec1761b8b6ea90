"""What an algorithm decides."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridclear.model.terms import Status
from gridclear.model.units import Floats, Ints, freeze


class Limit(NamedTuple):
    """What stops a contract: a seller's supply, some lines, an interface, or (none) an island."""

    seller: int | None = None
    lines: tuple[int, ...] = ()
    interface: int | None = None
    outage: int | None = None  # a listed contingency, or else the line that is lost
    period: int = 0
    backwards: bool = False  # against the direction of the line or interface


class Try(NamedTuple):
    """One try of randomized rounding. `accepted` counts the contracts in its last draw."""

    lambda_: float
    feasible: bool
    accepted: int


class Prices(NamedTuple):
    """An auction's proof of its optimum."""

    shares: Floats  # before they were rounded to whole kW
    shadow: dict[Limit, float]  # what one more MW of room would earn, where that is above 0
    per_mwh: Floats  # each contract's clearing price; NaN between islands
    rent: float


@dataclass(frozen=True, eq=False)
class Clearing:
    """The kW served of each contract, and what the algorithm knows about that choice."""

    served_kw: Ints
    status: Status = "feasible"
    proven_bound: float | None = None
    lambda_: float | None = None
    tries: tuple[Try, ...] = ()
    order: Ints | None = None  # of a single greedy pass, to replay it for reasons
    cut_by: Sequence[Limit | None] | None = None  # the limit that took the most from each
    uncredited: tuple[Limit, ...] = ()  # where curtailing stopped crediting relief
    prices: Prices | None = None

    def __post_init__(self) -> None:
        freeze(self, served_kw=np.int64)

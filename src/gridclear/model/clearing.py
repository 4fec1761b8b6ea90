"""What an algorithm decides."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridclear.model.terms import Status
from gridclear.model.units import Ints, freeze


class Try(NamedTuple):
    """One try of randomized rounding. `accepted` counts the contracts in its last draw."""

    lambda_: float
    feasible: bool
    accepted: int


class Turns(NamedTuple):
    """The order in which a greedy rule met the contracts."""

    order: Ints
    repeat: bool


@dataclass(frozen=True, eq=False)
class Clearing:
    """The kW served of each contract, and what the algorithm knows about that choice."""

    served_kw: Ints
    status: Status = "feasible"
    proven_bound: float | None = None
    lambda_: float | None = None
    tries: tuple[Try, ...] = ()
    turns: Turns | None = None

    def __post_init__(self) -> None:
        freeze(self, served_kw=np.int64)

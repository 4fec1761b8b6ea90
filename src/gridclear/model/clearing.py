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


@dataclass(frozen=True, eq=False)
class Clearing:
    """The kW served of each contract, and what the algorithm knows about that choice."""

    served_kw: Ints
    status: Status = "feasible"
    proven_bound: float | None = None
    lambda_: float | None = None
    tries: tuple[Try, ...] = ()
    order: Ints | None = None  # of a single greedy pass, to replay it for reasons

    def __post_init__(self) -> None:
        freeze(self, served_kw=np.int64)

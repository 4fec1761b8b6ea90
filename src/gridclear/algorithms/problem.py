"""What an algorithm is given."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gridclear.model.contracts import Contracts
from gridclear.model.errors import SolverError
from gridclear.model.network import Network
from gridclear.model.terms import Objective
from gridclear.model.units import Floats, Ints, Mask
from gridclear.physics.base import Physics
from gridclear.physics.ledger import Ledger
from gridclear.solvers.registry import Solver

if TYPE_CHECKING:
    from gridclear.programs.pooled import PooledSolution
    from gridclear.programs.routed import RoutedSolution

Solution = TypeVar("Solution")


def cpu_seconds() -> float:
    """CPU time of this process and of the solvers that it has launched."""
    try:
        import resource
    except ImportError:  # on Windows, which does not count children
        return time.process_time()
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class Instance:
    """A book on a network, with the LPs that algorithms share. `contracts` has each id once."""

    def __init__(
        self, physics: Physics, rows: Contracts, objective: Objective, solver: Solver
    ) -> None:
        self.physics, self.objective, self.solver = physics, objective, solver
        self.market = physics.market(rows)
        self.contracts, self.worth = self.market.contracts, self.market.worth(objective)
        self.reused_seconds = 0.0  # what the LPs handed out from memory first cost
        self.solved: dict[str, tuple[Any, float]] = {}

    def fits(self, served_kw: Ints) -> bool:
        return self.physics.fits(self.market, served_kw)

    def ledger(self, served_kw: Ints | None = None) -> Ledger:
        return self.physics.ledger(self.market, served_kw)

    def pooled_lp(self) -> "PooledSolution":
        from gridclear.programs.pooled import solve_pooled_lp

        return self._shared(
            "pooled", lambda: solve_pooled_lp(self.physics, self.market, self.worth, self.solver)
        )

    def routed_lp(self) -> "RoutedSolution":
        from gridclear.programs.routed import solve_routed_lp

        physics: Any = self.physics  # one that routes
        return self._shared(
            "routed", lambda: solve_routed_lp(physics, self.market, self.worth, self.solver)
        )

    def _shared(self, name: str, solve: Callable[[], Solution]) -> Solution:
        if name in self.solved:
            self.reused_seconds += self.solved[name][1]
        else:
            started = cpu_seconds()
            try:
                answer: Any = solve()
            except SolverError as error:
                answer = error  # remembered too, so that a time limit is waited out only once
            self.solved[name] = answer, cpu_seconds() - started
        answer = self.solved[name][0]
        if isinstance(answer, SolverError):
            raise answer
        return answer


@dataclass(frozen=True)
class Problem:
    """One run's view of an instance. Draw all randomness from `rng`, so that runs repeat."""

    _instance: Instance
    rng: np.random.Generator
    _epsilon: float = 0.0

    @property
    def network(self) -> Network:
        return self._instance.physics.network

    @property
    def contracts(self) -> Contracts:
        """An entry per contract. A profile has the size of its largest row."""
        return self._instance.contracts

    @property
    def worth(self) -> Floats:
        """What each contract adds to the objective."""
        return self._instance.worth.copy()

    def pooled_shares(self) -> Floats:
        """The share of each contract that the pooled LP serves."""
        return self._instance.pooled_lp().shares.copy()

    def fits(self, accepted: ArrayLike) -> bool:
        """Whether the contracts marked True are feasible together."""
        return self._instance.fits(self.contracts.size_kw * self._mask(accepted))

    def accept_in_order(self, order: ArrayLike) -> Mask:
        """Take the contracts at these positions in turn, and mark each that still fits."""
        positions, count = np.asarray(order), len(self.contracts)
        if positions.size and (
            positions.dtype.kind not in "iu" or positions.min() < 0 or positions.max() >= count
        ):
            raise ValueError(f"an order holds positions of contracts, from 0 to {count - 1}")
        ledger = self._instance.ledger()
        ledger.admit(positions.astype(np.int64).ravel())
        return ledger.served_kw > 0

    def _mask(self, accepted: ArrayLike) -> Mask:
        mask = np.asarray(accepted)
        if mask.shape != (len(self.contracts),) or (mask.size and mask.dtype != bool):
            raise ValueError(
                f"expected True or False for each of the {len(self.contracts):,} contracts, "
                f"but got {mask.dtype} of shape {mask.shape}"
            )
        return mask.astype(bool)

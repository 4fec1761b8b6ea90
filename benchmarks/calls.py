"""Work that is timed inside a process. Each prepares, and returns the function to time."""

from collections.abc import Callable
from functools import partial

import numpy as np

import gridclear
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import Floats, Ints


def our_atc(network: Network, sellers: Ints, buyers: Ints) -> Callable[[], list[float]]:
    names = np.array(network.buses)
    pairs = list(zip(names[sellers], names[buyers], strict=True))
    find = partial(gridclear.atc, network, pairs=pairs, physics="dc-n-1", top=1)
    return lambda: [transfer.available_mw for transfer in find()]


def dense_atc(network: Network, sellers: Ints, buyers: Ints) -> Callable[[], Floats]:
    from benchmarks.peers.dense import secure_atc

    return partial(secure_atc, network, sellers, buyers)


def our_auction(network: Network, contracts: Contracts) -> Callable[[], float]:
    return lambda: gridclear.clear(network, contracts, "auction", physics="dc-n-1").proven_bound


def our_lp(network: Network, contracts: Contracts, physics: str, name: str) -> Callable[[], float]:
    """From the network to the optimum, with the building of the Pyomo model."""
    from gridclear.algorithms.problem import Instance
    from gridclear.physics.registry import prepare
    from gridclear.solvers.registry import Solver

    def solve() -> float:
        instance = Instance(prepare(physics, network), contracts, "contracts", Solver("highs"))
        return getattr(instance, name)().value

    return solve


def full_lp(
    network: Network, contracts: Contracts, worth: Floats, name: str, method: str, limit: float
) -> Callable[[], float]:
    """HiGHS alone, without the building of the matrix."""
    from benchmarks.peers import programs

    return partial(getattr(programs, name)(network, contracts, worth).solve, method, limit)

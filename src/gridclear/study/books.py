"""The contracts of each replicate."""

from collections.abc import Iterable, Iterator
from functools import partial

from gridclear.config.sweep import Point
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.study import seeds
from gridclear.study.generator import generate


def books(
    point: Point,
    network: Network,
    seed: int,
    replicates: Iterable[int],
    given: Contracts | None = None,
) -> Iterator[tuple[int, Contracts]]:
    """Each replicate with its contracts: those `given` by the point's file, or freshly drawn."""
    assert (given is None) == (point.contracts.file is None)
    for replicate in replicates:
        stream = partial(seeds.stream, seed, point.family, replicate)
        yield replicate, generate(network, point.contracts, stream) if given is None else given

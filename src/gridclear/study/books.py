"""The contracts of each replicate."""

from collections.abc import Iterator

from gridclear.config.loading import locate
from gridclear.config.scenario import Scenario
from gridclear.formats.contracts import read_contracts
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.study import seeds
from gridclear.study.generator import generate


def books(
    network: Network, scenario: Scenario, seed: int | None, replicates: range
) -> Iterator[tuple[int, Contracts]]:
    """Each replicate's contracts: those of the scenario's file, or freshly drawn."""
    if scenario.contracts.file is not None:
        contracts = read_contracts(locate(scenario.contracts.file), network)
        yield from ((replicate, contracts) for replicate in replicates)
        return
    assert seed is not None
    for replicate in replicates:
        rng = seeds.stream(seed, scenario.name, replicate, "contracts")
        yield replicate, generate(network, scenario.contracts, rng)

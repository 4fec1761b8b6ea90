"""The jobs that make a scenario's network, and its contracts."""

from collections.abc import Iterator

import pyarrow as pa

from gridclear.formats.contracts import read_contracts
from gridclear.formats.network import read_network
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.study import seeds, store
from gridclear.study.config import Scenario
from gridclear.study.generator import generate
from gridclear.study.job import Job
from gridclear.study.plan import replicates_in
from gridclear.study.settings import locate


def write_scenario(job: Job) -> None:
    """Change the network as the scenario says, and store it."""
    # Here, so that the contracts job does not wait for SciPy to load.
    from gridclear.physics.dispatch import overview
    from gridclear.study.scenarios import apply, dispatch_fits

    scenario = Scenario.model_validate(job.config["scenario"])
    network = apply(read_network(locate(job.config["network"])), scenario)
    facts = overview(network) | {"dispatch_fits": dispatch_fits(network, job.config["physics"])}
    tables = store.network_tables(scenario.name, network)
    tables["scenarios"] = store.table_of("scenarios", {"scenario": [scenario.name]}, **facts)
    for name, table in tables.items():
        store.write_table(job, job.parts / scenario.name / f"{name}.parquet", table)


def write_contracts(job: Job, batch: str) -> None:
    """Store the contracts of one batch of replicates."""
    scenario, replicates = Scenario.model_validate(job.config["scenario"]), replicates_in(batch)
    folder = job.parts / scenario.name
    network, seed = store.read_network(folder), job.config.get("seed")
    if seed is not None:
        job.seeds = seeds.described(seed, scenario.name, replicates, ["contracts"])
    tables = [
        store.contracts_table(scenario.name, replicate, contracts)
        for replicate, contracts in books(network, scenario, seed, replicates)
    ]
    store.write_table(job, folder / batch / "contracts.parquet", pa.concat_tables(tables))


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

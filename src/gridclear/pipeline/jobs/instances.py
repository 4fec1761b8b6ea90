"""The jobs that make a scenario's network, and its contracts."""

import pyarrow as pa

from gridclear.config.loading import locate
from gridclear.config.scenario import Scenario
from gridclear.formats.network import read_network
from gridclear.pipeline import storage
from gridclear.pipeline.job import Job
from gridclear.pipeline.plan import replicates_in
from gridclear.study import seeds
from gridclear.study.books import books
from gridclear.study.tables import contracts_table, network_tables, table_of


def write_scenario(job: Job) -> None:
    """Change the network as the scenario says, and store it."""
    # Here, so that the contracts job does not wait for SciPy to load.
    from gridclear.physics.dispatch import overview
    from gridclear.study.scenarios import apply, dispatch_fits

    scenario = Scenario.model_validate(job.config["scenario"])
    network = apply(read_network(locate(job.config["network"])), scenario)
    facts = overview(network) | {"dispatch_fits": dispatch_fits(network, job.config["physics"])}
    tables = network_tables(scenario.name, network)
    tables["scenarios"] = table_of("scenarios", {"scenario": [scenario.name]}, **facts)
    for name, table in tables.items():
        storage.write_table(job, job.parts / scenario.name / f"{name}.parquet", table)


def write_contracts(job: Job, batch: str) -> None:
    """Store the contracts of one batch of replicates."""
    scenario, replicates = Scenario.model_validate(job.config["scenario"]), replicates_in(batch)
    folder = job.parts / scenario.name
    network, seed = storage.read_network(folder), job.config.get("seed")
    if seed is not None:
        job.seeds = seeds.described(seed, scenario.name, replicates, ["contracts"])
    tables = [
        contracts_table(scenario.name, replicate, contracts)
        for replicate, contracts in books(network, scenario, seed, replicates)
    ]
    storage.write_table(job, folder / batch / "contracts.parquet", pa.concat_tables(tables))

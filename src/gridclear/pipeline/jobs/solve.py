"""The job that runs one group of algorithms on one batch of replicates."""

import pyarrow as pa

from gridclear.config.schema import Study
from gridclear.pipeline import storage
from gridclear.pipeline.job import Job, log
from gridclear.pipeline.plan import replicates_in
from gridclear.solvers.registry import installed_version
from gridclear.study import seeds
from gridclear.study.solving import GroupSolver


def write_solved(job: Job, scenario: str, batch: str, group: str, threads: int) -> None:
    """Solve each replicate, and store a row per run."""
    network, replicates = storage.read_network(job.parts / scenario), replicates_in(batch)
    keys = dict(job.config, scenarios=[{"name": scenario}])
    study = Study.model_validate({"algorithms": keys.pop("variants") or ["first-come"], **keys})
    worker = GroupSolver(study, study.points[0], network, group, threads=threads)
    folder = job.parts / scenario / batch
    purposes = sorted({variant.algorithm for variant in worker.variants})
    job.seeds = seeds.described(job.config["seed"], scenario, replicates, purposes)
    if "solver" in job.config:
        job.solver = {"name": worker.solver.name, "version": installed_version(worker.solver.name)}
    tables = []
    contracts = storage.read_table(folder / "contracts.parquet")
    for replicate, book in storage.books_in(contracts, replicates, network):
        tables.append(worker.solve(replicate, book))
        log.info("replicate %d: %d contracts", replicate, len(book))
    storage.write_table(job, folder / "solved" / f"{group}.parquet", pa.concat_tables(tables))

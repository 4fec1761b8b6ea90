"""The jobs that make a scenario's network, and its contracts."""

import pyarrow as pa

from gridclear.config.inputs import read_book, read_grid
from gridclear.config.schema import Study
from gridclear.pipeline import storage
from gridclear.pipeline.job import Job
from gridclear.pipeline.plan import replicates_in
from gridclear.study import seeds
from gridclear.study.books import books
from gridclear.study.rows import contracts_table, scenario_tables
from gridclear.study.scenarios import apply


def _study_of(job: Job) -> Study:
    keys = dict(job.config)
    return Study.model_validate({"scenarios": [keys.pop("scenario")], **keys})


def write_scenario(job: Job) -> None:
    """Change the network as the scenario says, and store it."""
    point = _study_of(job).points[0]
    for name, table in scenario_tables(point, apply(read_grid(point), point)).items():
        storage.write_table(job, job.parts / point.name / f"{name}.parquet", table)


def write_contracts(job: Job, batch: str) -> None:
    """Store the contracts of one batch of replicates."""
    study, replicates = _study_of(job), replicates_in(batch)
    point = study.points[0]
    folder = job.parts / point.name
    network = storage.read_network(folder)
    if "seed" in job.config:
        job.seeds = seeds.described(study.seed, point.name, replicates, ["contracts"])
    drawn = books(point, network, study.seed, replicates, read_book(point, network))
    tables = [contracts_table(point.name, *each) for each in drawn]
    storage.write_table(job, folder / batch / "contracts.parquet", pa.concat_tables(tables))

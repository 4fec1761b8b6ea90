"""The job that streams the parts into the result tables, one batch at a time."""

from contextlib import ExitStack
from itertools import groupby
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from gridclear.config.schema import Study
from gridclear.model.errors import GridclearError
from gridclear.pipeline import storage
from gridclear.pipeline.job import Job
from gridclear.pipeline.plan import INSTANCE_TABLES, SCENARIO_TABLES
from gridclear.provenance import records
from gridclear.provenance.comparison import changed_keys
from gridclear.study.scoring import join
from gridclear.study.tables import SCHEMAS


def write_tables(job: Job) -> None:
    """The inputs come scenario by scenario, and in each, batch by batch."""
    _refuse_stale_parts(job)

    def scenario_and_batch(path: Path) -> tuple[str, ...]:
        return path.parent.relative_to(job.parts).parts[:2]

    with ExitStack() as stack:
        writers = {
            name: stack.enter_context(
                storage.table_writer(job, job.folder / "tables" / f"{name}.parquet", SCHEMAS[name])
            )
            for name in (*SCENARIO_TABLES, *INSTANCE_TABLES)
        }
        for (scenario, *batch), paths in groupby(job.inputs, scenario_and_batch):
            if batch:
                tables = _batch_tables(job, scenario, list(paths))
            else:
                tables = {path.stem: storage.read_table(path) for path in paths}
            for name, table in tables.items():
                if len(table) and name in writers:
                    writers[name].write_table(table)


def _refuse_stale_parts(job: Job) -> None:
    """Snakemake remembers params in .snakemake/. Without that folder it takes any part as fresh."""
    for path in job.inputs:
        record = records.require_record(job.folder, path)
        changed = changed_keys(record["config"], job.config) + [
            entry["path"]
            for entry in record["inputs"]
            if job.spec["sources"].get(entry["path"], entry["sha256"]) != entry["sha256"]
        ]
        if changed:
            raise GridclearError(
                f"{path} was made before {changed[0]} changed, and Snakemake has no record of "
                f"that. Run again with: --forcerun {record['rule']}"
            )


def _batch_tables(job: Job, scenario: str, paths: list[Path]) -> dict[str, pa.Table]:
    # A batch from a larger study may hold replicates that this one does not want.
    wanted = pc.field("replicate") <= job.config["replicates"]
    contracts, *solved = (storage.read_table(path).filter(wanted) for path in paths)
    study = Study.model_validate(job.config)
    return join(study, study.point(scenario), contracts, pa.concat_tables(solved))

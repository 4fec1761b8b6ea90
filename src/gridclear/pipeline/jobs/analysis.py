"""The job that computes the summary tables."""

import pyarrow as pa

from gridclear.analysis.summary import summarise
from gridclear.config.schema import Study
from gridclear.pipeline.job import Job
from gridclear.pipeline.storage import write_table


def write_summaries(job: Job) -> None:
    study, tables = Study.model_validate(job.config), job.folder / "tables"
    job.seeds = {"seed": study.seed, "purposes": ["bootstrap"]}
    for name, frame in summarise(tables, study).items():
        write_table(
            job, tables / f"{name}.parquet", pa.Table.from_pandas(frame, preserve_index=False)
        )

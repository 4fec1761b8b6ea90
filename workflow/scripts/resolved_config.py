from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.config import write_config

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_config(job)

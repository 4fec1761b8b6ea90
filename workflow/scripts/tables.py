from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.tables import write_tables

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_tables(job)

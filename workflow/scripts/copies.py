from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.report import write_copies

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_copies(job)

from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.analysis import write_summaries

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_summaries(job)

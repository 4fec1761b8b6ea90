from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.report import write_page

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_page(job)

from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.report import write_figures

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_figures(job, snakemake.output)

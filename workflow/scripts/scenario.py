from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.instances import write_scenario

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_scenario(job)

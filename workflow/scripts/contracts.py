from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.instances import write_contracts

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_contracts(job, snakemake.wildcards.batch)

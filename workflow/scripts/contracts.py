from gridclear.study.instances import write_contracts
from gridclear.study.job import running

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_contracts(job, snakemake.wildcards.batch)

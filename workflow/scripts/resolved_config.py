from gridclear.study.job import running
from gridclear.study.saving import write_config

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_config(job)

from gridclear.study.gathering import write_tables
from gridclear.study.job import running

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_tables(job)

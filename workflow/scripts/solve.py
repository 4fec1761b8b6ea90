from gridclear.study.job import running
from gridclear.study.solving import write_solved

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_solved(job, threads=snakemake.threads, **snakemake.wildcards)

from gridclear.pipeline.job import running
from gridclear.pipeline.jobs.solve import write_solved

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_solved(job, threads=snakemake.threads, **snakemake.wildcards)

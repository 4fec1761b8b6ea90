from gridclear.analysis.job import write_summaries
from gridclear.study.job import running

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_summaries(job)

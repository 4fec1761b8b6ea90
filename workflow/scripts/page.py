from gridclear.report.job import write_page
from gridclear.study.job import running

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_page(job)

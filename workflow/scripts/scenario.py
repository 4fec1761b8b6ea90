from gridclear.study.instances import write_scenario
from gridclear.study.job import running

with running(snakemake.rule, snakemake.params.spec, snakemake.input, snakemake.log[0]) as job:
    write_scenario(job)

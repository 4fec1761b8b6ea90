from gridclear.pipeline.job_logs import logged_to
from gridclear.pipeline.jobs.solve import solve

with logged_to(snakemake.log[0]):
    solve(
        study=snakemake.params.study,
        folder=snakemake.params.folder,
        job=snakemake.params.job,
        threads=snakemake.threads,
    )

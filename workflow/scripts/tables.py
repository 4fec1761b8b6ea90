from gridclear.pipeline.job_logs import logged_to
from gridclear.pipeline.jobs.tables import gather

with logged_to(snakemake.log[0]):
    gather(
        study=snakemake.params.study,
        folder=snakemake.params.folder,
        origin=snakemake.params.origin,
        tables=snakemake.output.tables,
    )

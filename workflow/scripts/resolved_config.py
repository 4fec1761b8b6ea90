from gridclear.pipeline.job_logs import logged_to
from gridclear.pipeline.jobs.resolved_config import save_config

with logged_to(snakemake.log[0]):
    save_config(
        study=snakemake.params.study,
        folder=snakemake.params.folder,
        origin=snakemake.params.origin,
        output=snakemake.output.config,
    )

from gridclear.pipeline.job_logs import logged_to
from gridclear.pipeline.jobs.analysis import analyse

with logged_to(snakemake.log[0]):
    analyse(
        study=snakemake.params.study,
        folder=snakemake.params.folder,
        tables=snakemake.input.tables,
        summaries=snakemake.output.summaries,
    )

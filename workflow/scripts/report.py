from gridclear.pipeline.job_logs import logged_to
from gridclear.pipeline.jobs.report import write_report

with logged_to(snakemake.log[0]):
    write_report(
        study=snakemake.params.study,
        folder=snakemake.params.folder,
        results=snakemake.input.results,
        page=snakemake.output.page,
    )

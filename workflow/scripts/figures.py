from gridclear.pipeline.job_logs import logged_to
from gridclear.pipeline.jobs.figures import draw_figures

with logged_to(snakemake.log[0]):
    draw_figures(
        study=snakemake.params.study,
        folder=snakemake.params.folder,
        rule=snakemake.rule,
        tables=snakemake.input.tables,
        figures=snakemake.output.figures,
    )

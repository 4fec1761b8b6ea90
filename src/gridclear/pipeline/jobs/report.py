"""The jobs that write the copies of the summary tables, the figures and the page."""

from collections.abc import Iterable
from pathlib import Path

from gridclear.config.schema import Study
from gridclear.pipeline.job import Job
from gridclear.pipeline.plan import PAGE
from gridclear.provenance import records


def write_copies(job: Job) -> None:
    """A CSV and a LaTeX copy of each input."""
    import pandas as pd

    from gridclear.report.export import to_csv, to_latex

    for path in job.inputs:
        frame, copier = pd.read_parquet(path), job.reading_only(path)
        copier.write_text(path.with_suffix(".csv"), to_csv(frame))
        copier.write_text(path.with_suffix(".tex"), to_latex(path.stem, frame))


def write_figures(job: Job, outputs: Iterable[str]) -> None:
    from gridclear.report.figures import draw, save

    paths = [Path(output) for output in outputs]
    stems = list(dict.fromkeys(path.stem for path in paths))
    for stem, figure in draw(stems, job.folder / "tables", _study(job)):
        for path in paths:
            if path.stem == stem:
                with job.writing(path) as (draft, _):
                    save(figure, draft)


def write_page(job: Job) -> None:
    from gridclear.report.page import render

    inputs = {
        path.relative_to(job.folder).as_posix(): records.require_record(job.folder, path)
        for path in job.inputs
    }
    job.write_text(job.folder / PAGE, render(job.folder, _study(job), inputs))


def _study(job: Job) -> Study:
    return Study.model_validate(job.config)

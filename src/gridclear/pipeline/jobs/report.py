"""Write the page, which is made from every other result and so finishes the study."""

from pathlib import Path

from gridclear.config.schema import Study
from gridclear.pipeline.outputs import Outputs, Paths
from gridclear.pipeline.plan import Plan
from gridclear.provenance import records
from gridclear.report.page import render


def write_report(study: Study, folder: Path, results: Paths, page: str) -> None:
    """Also removes the results that the study no longer has, such as a removed scenario's map."""
    plan, kept = Plan(study, folder), [Path(path) for path in results]
    for path in set(records.recorded_results(plan.folder)) - {*kept, Path(page)}:
        path.unlink(missing_ok=True)
        records.record_path(plan.folder, path).unlink()
    provenance = {
        path.relative_to(plan.folder).as_posix(): records.read_record(plan.folder, path) or {}
        for path in kept
    }
    Outputs(plan, kept).write_text(page, render(plan.folder, study, provenance))

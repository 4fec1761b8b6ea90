"""Draw charts or maps."""

from pathlib import Path

from gridclear.config.schema import Study
from gridclear.pipeline.outputs import Outputs, Paths
from gridclear.pipeline.plan import Plan
from gridclear.report.figures import draw, save


def draw_figures(study: Study, folder: Path, rule: str, tables: Paths, figures: Paths) -> None:
    """Draw each figure once, and save it in each form that `figures` names."""
    plan, forms = Plan(study, folder), dict[str, list[Path]]()
    for path in map(Path, figures):
        forms.setdefault(path.stem, []).append(path)
    outputs = Outputs(plan, tables, rule=rule)
    for stem, figure in draw(forms, plan.folder / "tables", study):
        for path in forms[stem]:
            with outputs.writing(path) as (draft, _):
                save(figure, draft)

"""The paper's figures, under a study's own names, where comparing with them means something."""

import csv
from pathlib import PurePath

from gridclear.analysis.paper.roles import paper_algorithms
from gridclear.config.analysis import Contrast
from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.model.bundle import BUNDLE
from gridclear.physics.registry import PHYSICS
from gridclear.study.design import design

EPSILON = 0.1
_LABELS = {"name", "family", "swept", "algorithms", "network"}
_TIGHT = {"lines": {"margin": 0.05, "floor": 0.25}}
_STAND_INS: dict[str, dict] = {
    "1": {"supply": {"deliverable": 0.98}},
    "2": {"demand": {"deliverable": 0.98}},
    "3": _TIGHT,
    "4": {**_TIGHT, "contracts": {"seller_bias": -1}},
}


def read(name: str) -> list[dict[str, str]]:
    with (BUNDLE / "resources" / "published" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def on_colorado(point: Point) -> bool:
    return PurePath(point.network).parts[-3:] == ("resources", "networks", "colorado")


def same_problem(point: Point) -> bool:
    """Whether it has the paper's grid, physics and objective."""
    return on_colorado(point) and PHYSICS[point.physics].routes and point.objective == "contracts"


def means(study: Study) -> dict[tuple[str, str, str], float]:
    """By measure, scenario and algorithm. Quality is a share, and time is in megaticks."""
    names, found = _names(study), {}
    for row in read("means"):
        if row["scenario"] in names and row["algorithm"] in names:
            cell = names[row["scenario"]], names[row["algorithm"]]
            found["quality", *cell] = round(float(row["quality_percent"]) / 100, 4)
            found["cpu_seconds", *cell] = float(row["megaticks"])
    return found


def anova(study: Study) -> dict[tuple[str, str], dict[str, float]]:
    """The sum of squares and F, by measure and source."""
    if not _same_design(study):
        return {}
    return {
        (row["measure"], row["source"]): {
            f"published_{key}": float(row[key] or "nan") for key in ("sum_sq", "f")
        }
        for row in read("anova")
    }


def contrast_sum_sq(study: Study, contrast: Contrast) -> float | None:
    """The sum of squares of the paper's contrast between the same levels, whatever its name."""
    if not _same_design(study):
        return None
    names = _names(study)
    ours = {frozenset(contrast.compare), frozenset(contrast.against)}
    for row in read("contrasts"):
        theirs = {frozenset(map(names.get, row[side].split())) for side in ("compare", "against")}
        if row["measure"] == contrast.measure and theirs == ours:
            return float(row["sum_sq"])
    return None


def _names(study: Study) -> dict[str, str]:
    """The study's name for each of the paper's scenarios and algorithms that it repeats."""
    points = list(filter(same_problem, study.points))
    names = paper_algorithms(points)
    if design(study).epsilon != EPSILON:
        names.pop("rounding", None)
    scenarios = [{"name": number, **settings} for number, settings in _STAND_INS.items()]
    for stand_in in Study.model_validate({"scenarios": scenarios}).points:
        for point in points:
            if point.model_dump(exclude=_LABELS) == stand_in.model_dump(exclude=_LABELS):
                names.setdefault(stand_in.name, point.name)
    return names


def _same_design(study: Study) -> bool:
    """Sums of squares and F grow with the table, so only the paper's own 4 × 4 × 30 compares."""
    levels = design(study).algorithms + [scenario.name for scenario in study.points]
    names = _names(study)
    return study.replicates == 30 and len(names) == 8 and sorted(names.values()) == sorted(levels)

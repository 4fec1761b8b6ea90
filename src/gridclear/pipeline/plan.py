"""What a study's config asks for: its files, the recipe of each, and how solves are cut into jobs.

Imports nothing heavy, since the Snakefile uses it.
"""

import math
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from gridclear.algorithms import registry
from gridclear.config import dependence, inputs
from gridclear.config.dependence import INSTANCE_TABLES, SCENARIO_TABLES, STUDY_TABLES, groups
from gridclear.config.loading import locate, portable
from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.model.errors import InputError
from gridclear.provenance.comparison import Comparison, Recipe
from gridclear.provenance.hashes import code_hash, imported_beside, sha256, user_files

PARTS, SAVED_CONFIG, PAGE, LOCK = "parts", "config.json", "report.html", ".lock"
SOLVE_TABLES = (*STUDY_TABLES, *SCENARIO_TABLES, *INSTANCE_TABLES)
_FEWEST_JOBS = 8  # small batches share a job only as far as this many cores stay busy
_INSTANCE_CODE = ("model", "formats", "physics", "config", "study")
_SOLVING_CODE = (*_INSTANCE_CODE, "solvers", "programs")

Origin = dict[str, Any] | None  # the files and overrides that gave a config


@dataclass(frozen=True)
class Batch:
    """Some replicates of one point, and their parts. It shares no file with another batch."""

    point: Point
    replicates: range
    folder: Path

    @property
    def network(self) -> list[Path]:
        return [self.folder / f"{name}.parquet" for name in SCENARIO_TABLES]

    @property
    def contracts(self) -> Path:
        return self.folder / "contracts.parquet"

    @property
    def solved(self) -> dict[str, Path]:
        """A part for each group of algorithms."""
        names = groups(self.point.algorithms)
        return {group: self.folder / "solved" / f"{group}.parquet" for group in names}

    @property
    def parts(self) -> list[Path]:
        return [*self.network, self.contracts, *self.solved.values()]


@dataclass(frozen=True)
class SolveJob:
    """The batches that one process works through."""

    batches: list[Batch]

    @property
    def parts(self) -> list[Path]:
        return [part for batch in self.batches for part in batch.parts]


class Plan:
    """A study in its results folder."""

    def __init__(self, study: Study, folder: Path, origin: Origin = None) -> None:
        self.study, self.folder, self.origin = study, folder, origin
        self.points = {point.name: point for point in study.points}
        # Thousands of parts ask the same few questions.
        self.recipe, self._of_point = cache(self._recipe), cache(self._of_point_afresh)
        self._sha256, self._user_files = cache(sha256), cache(user_files)

    def compare(self) -> Comparison:
        """The study's files as they are now, beside this plan."""
        return Comparison(self.folder, self.recipe)

    @cached_property
    def batches(self) -> list[Batch]:
        """In the order of the tables' rows."""
        return [batch for point in self.points.values() for batch in self._batches(point)]

    @cached_property
    def jobs(self) -> dict[str, SolveJob]:
        """Starting a job takes seconds, so small batches share."""
        instances = sum(len(batch.replicates) for batch in self.batches)
        most = min(self.study.replicates_per_job, math.ceil(instances / _FEWEST_JOBS))
        jobs, room = list[list[Batch]](), 0
        for batch in sorted(self.batches, key=lambda batch: batch.replicates.start):
            if len(batch.replicates) > room:
                jobs.append([])
                room = most
            jobs[-1].append(batch)
            room -= len(batch.replicates)
        return {str(number): SolveJob(batches) for number, batches in enumerate(jobs, 1)}

    def algorithm_files(self, point: Point, group: str) -> list[Path]:
        """The modules of a user's own algorithm, and the data that it is declared to read."""
        if not group.startswith("user."):
            return []
        module = registry.find(groups(point.algorithms)[group][0].algorithm).module
        return [*self._user_files(module), *inputs.data_files(self.study)]

    def sources(self, point: Point) -> list[str]:
        """All the user's files that a point is solved from."""
        steps = ["network", "contracts", *(f"solved/{g}" for g in groups(point.algorithms))]
        return [name for step in steps for name in self._of_point(point.name, step).sources]

    @cached_property
    def all_sources(self) -> list[str]:
        """Those of the whole study. Raises `InputError` if one is not there."""
        return list(dict.fromkeys(name for p in self.points.values() for name in self.sources(p)))

    def _recipe(self, file: Path) -> Recipe | None:
        match file.relative_to(self.folder).parts:
            case ("parts", point, _, name) if point in self.points:
                step = "contracts" if name == "contracts.parquet" else "network"
                return self._of_point(point, step)
            case ("parts", point, _, "solved", _) if point in self.points:
                planned = file.stem in groups(self.points[point].algorithms)
                return self._of_point(point, f"solved/{file.stem}") if planned else None
            case ("config.json",):
                config = self._keys() | {"origin": self.origin}
                return self._made_by("resolved_config", config, [], "config")
            case ("tables", _) if file.stem in SOLVE_TABLES:
                config = self._keys("name", "replicates_per_job", "analysis")
                return self._made_by("tables", config, self.all_sources, "study")
            case ("tables", _):
                config = self._keys("replicates_per_job") if file.suffix == ".parquet" else {}
                return self._made_by("analysis", config, [], "analysis", "report/export.py")
            case ("figures", _) | ("report.html",):
                rule = "report" if file.name == PAGE else "figures"
                config = self._keys("replicates_per_job")
                return self._made_by(rule, config, [], "analysis", "report")
        return None

    def _of_point_afresh(self, name: str, step: str) -> Recipe:
        study, point, code = self.study, self.points[name], list(_INSTANCE_CODE)
        if step == "network":
            config, files = dependence.network_keys(point), inputs.network_files(point)
        elif step == "contracts":
            config, files = dependence.book_keys(study, point), inputs.book_files(point)
        else:
            group = step.removeprefix("solved/")
            config = dependence.solve_keys(study, point, group)
            files = [*inputs.held_files(point), *self.algorithm_files(point, group)]
            built_in = (registry.BUILT_IN.get(v.algorithm) for v in groups(point.algorithms)[group])
            modules = ["gridclear.algorithms.running", *(a.module for a in built_in if a)]
            code = [*_SOLVING_CODE, *(f for m in modules for f in imported_beside(m))]
        return self._made_by("solve", config, [portable(file) for file in files], *code)

    def _made_by(self, rule: str, config: dict[str, Any], files: list[str], *code: str) -> Recipe:
        try:
            sources = {name: self._sha256(locate(name)) for name in files}
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from None
        return Recipe(rule, config, sources, code_hash(f"pipeline/jobs/{rule}.py", *code))

    def _keys(self, *but: str) -> dict[str, Any]:
        return {key: value for key, value in self._recorded.items() if key not in but}

    @cached_property
    def _recorded(self) -> dict[str, Any]:
        return self.study.recorded()

    def _batches(self, point: Point) -> list[Batch]:
        """Cover the replicates, keeping the batches that exist so that only new ones are solved."""
        size, total = self.study.replicates_per_job, self.study.replicates
        home, longest = self.folder / PARTS / point.name, dict[int, int]()
        for path in home.glob("*/contracts.parquet"):
            if found := re.fullmatch(r"([1-9]\d*)-([1-9]\d*)", path.parent.name):
                first, last = map(int, found.groups())
                if first <= last < first + size:
                    longest[first] = max(last, longest.get(first, 0))
        batches, first = [], 1
        while first <= total:
            last = longest.get(first, min(first + size - 1, total))
            batches.append(Batch(point, range(first, last + 1), home / f"{first}-{last}"))
            first = last + 1
        return batches

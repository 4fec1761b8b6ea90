"""A study's settings: the single source of their schema and defaults."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from gridclear.algorithms import registry
from gridclear.config.analysis import Analysis
from gridclear.config.fields import (
    Epsilon,
    Location,
    Name,
    Number,
    Section,
    Text,
    Whole,
    not_yes_or_no,
    refuse_repeats,
)
from gridclear.config.scenario import Scenario, Setting
from gridclear.config.sweep import Axis, Point, Skipped, expand
from gridclear.config.variant import Variant
from gridclear.model.errors import InputError, suggest


class SolverChoice(Section):
    """The LP and MILP solver."""

    always_recorded = "name time_limit threads"

    name: Text = Field("glpk", description="glpk, highs, or any other solver that Pyomo knows.")
    time_limit: Number | None = Field(60, gt=0, description="Seconds for one solve; null for none.")
    threads: Annotated[int, Field(ge=1), BeforeValidator(not_yes_or_no)] | Literal["auto"] = Field(
        1, description="Threads for one solve; auto grows with the problem and on retry."
    )


class Study(Setting):
    """A gridclear study."""

    always_recorded = (
        "name seed replicates replicates_per_job epsilons network physics objective solver "
        "algorithms scenarios analysis"
    )

    name: Name = Field("study", description="Results go to results/<name>/.")
    seed: Whole = Field(2003, ge=0, description="The root of every random stream.")
    replicates: Whole = Field(30, ge=1, le=10**6, description="Instances of each scenario.")
    replicates_per_job: Whole = Field(30, ge=1, description="Instances that one job solves.")
    epsilons: list[Epsilon] = Field(
        [0.1, 0.2, 0.3, 0.4, 0.5], min_length=1, description="Shares of a contract left unserved."
    )
    solver: SolverChoice = SolverChoice.model_validate({})
    bound: bool = Field(True, description="Solve the pooled LP, by which quality is measured.")
    algorithms: list[Variant] = Field(["smallest-first"], min_length=1, validate_default=True)
    data_files: list[Location] = Field([], description="Files that your own algorithms read.")
    scenarios: list[Scenario] = Field([{"name": "base"}], min_length=1, validate_default=True)
    sweep: list[Axis] = Field([], description="Run each scenario at every combination of these.")
    analysis: Analysis = Analysis.model_validate({})

    @property
    def points(self) -> list[Point]:
        """What is run: each scenario at every combination of the sweep that its physics takes."""
        return list(self._expanded[0].values())

    @property
    def skipped(self) -> list[Skipped]:
        """The points that are left out, and the algorithms that are left out of a point."""
        return self._expanded[1]

    @property
    def swept_keys(self) -> list[str]:
        """The columns that the sweep adds to `runs`."""
        return [axis.column for axis in self.sweep]

    def point(self, name: str) -> Point:
        """The point that `runs.scenario` calls by this name."""
        points = self._expanded[0]
        if name in points:
            return points[name]
        hint = suggest(name, points) or f" Its scenarios have names like {next(iter(points))!r}."
        if own := [point.name for point in points.values() if point.family == name]:
            hint = f" That is a family of the sweep. Name one of its points, such as {own[0]!r}."
        for skipped in self.skipped:
            if (skipped.scenario, skipped.algorithm) == (name, None):
                hint = f" It was skipped: {skipped.reason}"
        raise InputError(f"The study {self.name!r} has no scenario {name!r}.{hint}")

    @cached_property
    def _expanded(self) -> tuple[dict[str, Point], list[Skipped]]:
        points, skipped = expand(self, self.scenarios, self.sweep, self.algorithms)
        return {point.name: point for point in points}, skipped

    @field_validator("epsilons")
    @classmethod
    def _distinct_epsilons(cls, epsilons: list[float]) -> list[float]:
        refuse_repeats("ε", epsilons)
        return epsilons

    @field_validator("sweep", mode="before")
    @classmethod
    def _listed(cls, sweep: Any) -> Any:
        if isinstance(sweep, dict):
            raise ValueError(
                "write it as a list, such as [{key: physics, values: [transport, dc]}]."
            )
        return sweep

    @field_validator("algorithms", "scenarios")
    @classmethod
    def _distinct_names(cls, entries: list[Any], info: ValidationInfo) -> list[Any]:
        refuse_repeats(f"{str(info.field_name)[:-1]} name", (entry.name for entry in entries))
        return entries

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        """Only what varies is skipped. A misfit that was written out in full is a slip."""
        one_physics = not self.sweep and all(
            "physics" not in scenario.model_fields_set for scenario in self.scenarios
        )
        for skipped in self.skipped:
            if skipped.algorithm is not None and one_physics:
                position = [variant.name for variant in self.algorithms].index(skipped.algorithm)
                raise ValueError(f"algorithms[{position}]: {skipped.reason}")
            if skipped.algorithm is None and not (self.sweep and self.points):
                raise ValueError(f"scenario {skipped.scenario!r}: {skipped.reason}")
        for point in {point.physics: point for point in self.points}.values():
            for variant in point.algorithms:
                try:
                    asked = variant.algorithm, variant.options, point.physics
                    registry.check_setting(*asked, self.epsilons)
                    registry.check_solver(*asked, self.solver.name)
                except InputError as error:
                    position = self.algorithms.index(variant)
                    raise ValueError(f"algorithms[{position}]: {error}") from None
        return self

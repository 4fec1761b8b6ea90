"""The settings of a study's statistics."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gridclear.config.fields import Epsilon, Number, Section, Text, Whole, refuse_repeats


class Contrast(Section):
    """The mean over the levels in `compare`, less the mean over those in `against`."""

    name: Text
    measure: Literal["quality", "cpu_seconds"]
    factor: Literal["algorithm", "scenario"]
    compare: list[Text] = Field(min_length=1)
    against: list[Text] = Field(min_length=1)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        refuse_repeats("level", self.compare + self.against)
        return self


class Analysis(Section):
    """Settings of the statistics. Changing them solves nothing."""

    always_recorded = "epsilon alpha algorithms contrasts bootstrap"

    epsilon: Epsilon = Field(0.1, description="The ε at which algorithms are compared.")
    alpha: Number = Field(0.05, gt=0, lt=1, description="The significance level.")
    algorithms: list[Text] | None = Field(None, description="The ANOVA's levels; null for all.")
    contrasts: list[Contrast] = Field([], description="Planned comparisons.")
    bootstrap: Whole = Field(2000, ge=100, le=10**6, description="Resamples for an interval.")
    claims: bool = Field(False, description="Add a section on the paper's claims to the report.")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        refuse_repeats("algorithm", self.algorithms or [])
        refuse_repeats("contrast name", (contrast.name for contrast in self.contrasts))
        return self

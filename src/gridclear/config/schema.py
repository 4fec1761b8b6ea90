"""A study's settings: the single source of their schema and defaults."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from gridclear.algorithms import registry
from gridclear.model.errors import InputError
from gridclear.model.terms import Objective, PhysicsName


def _safe_as_folder(name: str) -> str:
    letters = "".join(c for c in name if not unicodedata.category(c).startswith("M"))
    if not re.fullmatch(r"\w([\w .+-]{0,78}[\w+])?", letters) or len(name.encode()) > 200:
        raise ValueError(
            f"{name!r} cannot name a folder. Use up to 80 letters, digits, spaces and . _ + -, "
            "and begin and end with a letter or digit."
        )
    return name


def _not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {str(value).lower()}.")
    return value


def _digits_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _refuse_repeats(what: str, values: Iterable[object]) -> None:
    # Folders on macOS and Windows ignore letter case.
    for value, count in Counter(str(value).casefold() for value in values).items():
        if count > 1:
            raise ValueError(f"the {what} {value!r} is repeated. Each may appear only once.")


Location = Annotated[str, BeforeValidator(_digits_as_text), Field(min_length=1)]
# An accent may be saved apart from its letter. Names are compared, so they get one form.
Text = Annotated[Location, AfterValidator(lambda text: unicodedata.normalize("NFC", text))]
Name = Annotated[Text, AfterValidator(_safe_as_folder)]
Number = Annotated[float, BeforeValidator(_not_yes_or_no)]
Whole = Annotated[int, BeforeValidator(_not_yes_or_no)]
Epsilon = Annotated[float, Field(ge=0, lt=1), BeforeValidator(_not_yes_or_no)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Scaling(Section):
    """Scale every bus's supply, or demand. Give one of the two keys."""

    scale: Number | None = Field(None, ge=0, le=1e6, description="Multiply by this factor.")
    deliverable: Number | None = Field(
        None, gt=0, le=1, description="Scale until the max flow is this share of demand."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.scale is None) == (self.deliverable is None):
            raise ValueError("give either 'scale' or 'deliverable'.")
        return self


class Rating(Section):
    """Rate the lines anew, by a factor or from their flows under central dispatch."""

    scale: Number | None = Field(None, ge=0, le=1e6, description="Multiply by this factor.")
    margin: Number | None = Field(None, ge=0, description="Headroom over each line's DC flow.")
    floor: Number = Field(0, ge=0, le=1, description="Least share of its rating that a line keeps.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.scale is None) == (self.margin is None) or (self.margin is None and self.floor):
            raise ValueError("give either 'scale', or 'margin' with an optional 'floor'.")
        return self


class Book(Section):
    """Where a scenario's contracts come from: the generator, or a file."""

    file: Location | None = Field(None, description="A contracts table, used in every replicate.")
    max_mw: Whole = Field(100, ge=1, le=10**8, description="The largest generated contract.")
    seller_bias: Number = Field(
        1, ge=-10, le=10, description="Sellers are drawn with weight supply ^ seller_bias."
    )

    @model_validator(mode="after")
    def _file_or_generator(self) -> Self:
        if self.file is not None and self.model_copy(update={"file": None}).model_dump(
            exclude_defaults=True
        ):
            raise ValueError("'max_mw' and 'seller_bias' do nothing beside 'file'. Remove them.")
        return self


class Scenario(Section):
    """Changes to the network, applied in the order outages, supply, demand, lines."""

    name: Name = Field(description="Names the scenario in tables, and seeds its contracts.")
    outages: list[Text] = Field([], description="Names of lines that are out of service.")
    supply: Scaling | None = None
    demand: Scaling | None = None
    lines: Rating | None = None
    contracts: Book = Book.model_validate({})


class Variant(BaseModel):
    """An algorithm under a name of its own. Any further key is one of its options."""

    model_config = ConfigDict(extra="allow", frozen=True)

    name: Text = Field(description="Names it in tables. The default is the algorithm's name.")
    algorithm: Text = Field(description="A built-in algorithm, or your own as module:function.")

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @property
    def uses_epsilon(self) -> bool:
        return registry.find(self.algorithm).uses_epsilon

    @model_validator(mode="before")
    @classmethod
    def _spelt_out(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"name": value, "algorithm": value}
        if isinstance(value, dict) and (known := value.get("algorithm", value.get("name"))):
            return {"name": known, "algorithm": known, **value}
        return value

    @model_validator(mode="after")
    def _known(self) -> Self:
        if self.name in registry.BUILT_IN and self.name != self.algorithm:
            raise ValueError(f"{self.name!r} is a built-in algorithm. Choose another name.")
        try:
            # A user's module is imported only at the start of a run; see `preflight`.
            if registry.find(self.algorithm).options is not None:
                registry.keywords(self.algorithm, self.options)
        except InputError as error:
            raise ValueError(str(error)) from None
        return self


class SolverChoice(Section):
    """The LP and MILP solver."""

    name: Text = Field("glpk", description="glpk, highs, or any other solver that Pyomo knows.")
    time_limit: Number | None = Field(60, gt=0, description="Seconds for one solve; null for none.")
    threads: Annotated[int, Field(ge=1), BeforeValidator(_not_yes_or_no)] | Literal["auto"] = Field(
        1, description="Threads for one solve; auto grows with the problem and on retry."
    )


class Contrast(Section):
    """The mean over the levels in `compare`, less the mean over those in `against`."""

    name: Text
    measure: Literal["quality", "cpu_seconds"]
    factor: Literal["algorithm", "scenario"]
    compare: list[Text] = Field(min_length=1)
    against: list[Text] = Field(min_length=1)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        _refuse_repeats("level", self.compare + self.against)
        return self


class Analysis(Section):
    """Settings of the statistics. Changing them solves nothing."""

    epsilon: Epsilon = Field(0.1, description="The ε at which algorithms are compared.")
    alpha: Number = Field(0.05, gt=0, lt=1, description="The significance level.")
    algorithms: list[Text] | None = Field(None, description="The ANOVA's levels; null for all.")
    contrasts: list[Contrast] = Field([], description="Planned comparisons.")
    bootstrap: Whole = Field(2000, ge=100, le=10**6, description="Resamples for an interval.")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        _refuse_repeats("algorithm", self.algorithms or [])
        _refuse_repeats("contrast name", (contrast.name for contrast in self.contrasts))
        return self


class Study(Section):
    """A gridclear study."""

    name: Name = Field("study", description="Results go to results/<name>/.")
    seed: Whole = Field(2003, ge=0, description="The root of every random stream.")
    replicates: Whole = Field(30, ge=1, le=10**6, description="Instances of each scenario.")
    replicates_per_job: Whole = Field(30, ge=1, description="Instances that one job solves.")
    epsilons: list[Epsilon] = Field(
        [0.1, 0.2, 0.3, 0.4, 0.5], min_length=1, description="Shares of a contract left unserved."
    )
    network: Location = Field(
        "resources/networks/colorado", description="A folder of tables, or a MATPOWER file."
    )
    physics: PhysicsName = Field("transport", description="What decides whether power fits.")
    objective: Objective = Field("contracts", description="What a clearing should maximise.")
    solver: SolverChoice = SolverChoice.model_validate({})
    algorithms: list[Variant] = Field(["smallest-first"], min_length=1, validate_default=True)
    scenarios: list[Scenario] = Field([{"name": "base"}], min_length=1, validate_default=True)
    analysis: Analysis = Analysis.model_validate({})

    @field_validator("epsilons")
    @classmethod
    def _distinct_epsilons(cls, epsilons: list[float]) -> list[float]:
        _refuse_repeats("ε", epsilons)
        return epsilons

    @field_validator("algorithms", "scenarios")
    @classmethod
    def _distinct_names(cls, entries: list[Any], info: ValidationInfo) -> list[Any]:
        _refuse_repeats(f"{str(info.field_name)[:-1]} name", (entry.name for entry in entries))
        return entries

    @model_validator(mode="after")
    def _algorithms_apply(self) -> Self:
        for position, variant in enumerate(self.algorithms):
            try:
                registry.check_setting(
                    variant.algorithm, variant.options, self.physics, self.epsilons
                )
            except InputError as error:
                raise ValueError(f"algorithms[{position}]: {error}") from None
        return self

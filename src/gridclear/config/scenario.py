"""The keys of a scenario: its grid, how that is run and changed, and its contracts."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from gridclear.config.fields import Cell, Location, Name, Number, Section, Text, Whole
from gridclear.formats.choices import check_columns
from gridclear.model.errors import InputError
from gridclear.model.operation import MEANINGS
from gridclear.model.terms import Base, Objective, RatingName
from gridclear.physics.registry import PhysicsName


def _of_some_table(headers: dict[str, str]) -> dict[str, str]:
    try:
        check_columns(headers)
    except InputError as error:
        fault = str(error).removeprefix("--column ").partition(" Write NAME")[0]
        raise ValueError(f"{fault} Put gridclear's name first, and your header second.") from None
    return headers


# A column's name, and its header in the file. An empty header turns the column off.
_Header = Annotated[Cell, BeforeValidator(lambda text: "" if text is None else text)]
Columns = Annotated[dict[Text, _Header], AfterValidator(_of_some_table)]
# A header, and the values that a row may have under it.
Filters = dict[
    Text,
    Annotated[
        list[Cell],
        Field(min_length=1),
        BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    ],
]


class Scaling(Section):
    """Scale every bus's supply, or demand. Give one of the two keys."""

    always_recorded = "scale deliverable"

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
    """Rate the lines anew: from their flows under central dispatch, by a factor, or both."""

    always_recorded = "scale margin floor"

    scale: Number | None = Field(
        None, ge=0, le=1e6, description="Multiply by this factor, after any margin."
    )
    margin: Number | None = Field(None, ge=0, description="Headroom over each line's DC flow.")
    floor: Number = Field(0, ge=0, le=1, description="Least share of its rating that a line keeps.")

    @model_validator(mode="after")
    def _says_how(self) -> Self:
        if self.margin is None and (self.scale is None or self.floor):
            raise ValueError("give 'scale', or 'margin' with an optional 'floor', or both.")
        return self


class Book(Section):
    """Where a scenario's contracts come from: the generator, or a file."""

    always_recorded = "file max_mw seller_bias"

    file: Location | None = Field(None, description="A contracts table, used in every replicate.")
    where: Filters = Field({}, description="Keep only the file's rows with HEADER: VALUE.")
    max_mw: Whole = Field(100, ge=1, le=10**8, description="The largest generated contract.")
    seller_bias: Number = Field(
        1, ge=-10, le=10, description="Sellers are drawn with weight supply ^ seller_bias."
    )
    priorities: list[Number] = Field(
        [], description="Each contract draws one entry. Repeat one to make it likelier."
    )
    hours: Whole | None = Field(
        None, ge=1, le=87_840, description="Each contract draws its own span within these hours."
    )
    max_hours: Whole | None = Field(None, ge=1, description="The longest span; null for 'hours'.")

    @model_validator(mode="after")
    def _file_or_generator(self) -> Self:
        given = self.model_dump(exclude_defaults=True)
        of_file = [key for key in given if key in ("file", "where")]
        idle = of_file if self.file is None else [key for key in given if key not in of_file]
        if idle:
            place = "without" if self.file is None else "beside"
            raise ValueError(f"these do nothing {place} 'file': {', '.join(idle)}. Remove them.")
        if self.max_hours is not None and self.hours is None:
            raise ValueError("'max_hours' needs 'hours', the span in which all contracts lie.")
        return self


class Setting(Section):
    """The keys that a study gives all its scenarios, and that each of them may set for itself."""

    network: Location = Field(
        "resources/networks/colorado", description="A folder of tables, or a grid file."
    )
    columns: Columns = Field({}, description="Which header holds which column, as NAME: HEADER.")
    physics: PhysicsName = Field("transport", description="What decides whether power fits.")
    objective: Objective = Field("contracts", description="What a clearing should maximise.")
    base: Base = Field("none", description=MEANINGS["base"])
    held: Location | None = Field(None, description=MEANINGS["held"])
    reserve: Number = Field(0, ge=0, le=1, description=MEANINGS["reserve"])
    cutoff: Number = Field(0, ge=0, le=1, description=MEANINGS["cutoff"])
    counterflow: Number = Field(1, ge=0, le=1, description=MEANINGS["counterflow"])
    emergency_rating: RatingName = Field("A", description=MEANINGS["emergency_rating"])
    unlimited_supply: bool = Field(False, description=MEANINGS["unlimited_supply"])


class Scenario(Setting):
    """Changes to the network, applied in the order outages, supply, demand, lines."""

    # A key of `Setting` is there only if it was given, and then even its default overrides.
    always_recorded = " ".join(["outages supply demand lines contracts", *Setting.model_fields])

    name: Name = Field(description="Names the scenario in tables, and seeds its contracts.")
    outages: list[Text] = Field([], description="Names of lines that are out of service.")
    supply: Scaling | None = None
    demand: Scaling | None = None
    lines: Rating | None = None
    contracts: Book = Book.model_validate({})

    @model_serializer(mode="wrap")
    def _without_what_it_inherits(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        inherited = Setting.model_fields.keys() - self.model_fields_set
        return {key: value for key, value in dump(self).items() if key not in inherited}

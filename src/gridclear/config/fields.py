"""The kinds of value that a config holds, and what all its sections share."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


def _safe_as_folder(name: str) -> str:
    letters = "".join(c for c in name if not unicodedata.category(c).startswith("M"))
    if not re.fullmatch(r"\w([\w .+-]{0,78}[\w+])?", letters) or len(name.encode()) > 200:
        raise ValueError(
            f"{name!r} cannot name a folder. Use up to 80 letters, digits, spaces and . _ + -, "
            "and begin and end with a letter or digit."
        )
    return name


def not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {str(value).lower()}.")
    return value


def _digits_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def refuse_repeats(what: str, values: Iterable[object]) -> None:
    # Folders on macOS and Windows ignore letter case.
    for value, count in Counter(str(value).casefold() for value in values).items():
        if count > 1:
            raise ValueError(f"the {what} {value!r} is repeated. Each may appear only once.")


Cell = Annotated[str, BeforeValidator(_digits_as_text)]
Location = Annotated[Cell, Field(min_length=1)]
# An accent may be saved apart from its letter. Names are compared, so they get one form.
Text = Annotated[Location, AfterValidator(lambda text: unicodedata.normalize("NFC", text))]
Name = Annotated[Text, AfterValidator(_safe_as_folder)]
Number = Annotated[float, BeforeValidator(not_yes_or_no)]
Whole = Annotated[int, BeforeValidator(not_yes_or_no)]
Epsilon = Annotated[float, Field(ge=0, lt=1), BeforeValidator(not_yes_or_no)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    # The keys of format 1. No other belongs here, or old studies would turn stale.
    always_recorded: ClassVar[str] = ""

    def recorded(self, *keys: str) -> dict[str, Any]:
        """These keys, or all, for a provenance record: without later keys at their defaults."""
        values = self.model_dump(mode="json", include=set(keys) or None)
        always = self.always_recorded.split()
        for key in list(values):
            value = getattr(self, key)
            if key not in always and value == type(self).model_fields[key].default:
                del values[key]
            elif isinstance(value, Section):
                values[key] = value.recorded()
            elif isinstance(value, list) and all(isinstance(each, Section) for each in value):
                values[key] = [each.recorded() for each in value]
        return values

"""An entry of a study's `algorithms`."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gridclear.algorithms import registry
from gridclear.config.fields import Text
from gridclear.model.errors import InputError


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

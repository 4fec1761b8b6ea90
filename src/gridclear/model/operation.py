"""How an operator runs the grid. Imports nothing heavy, since the Snakefile reads it."""

from dataclasses import dataclass, fields
from numbers import Real
from typing import TYPE_CHECKING, get_args

from gridclear.model.errors import InputError, require_choice
from gridclear.model.terms import Base, RatingName

if TYPE_CHECKING:
    from gridclear.model.contracts import Contracts


@dataclass(frozen=True)
class Operation:
    """The settings that `clear`, `atc` and studies share."""

    base: Base = "none"
    held: "Contracts | None" = None
    reserve: float = 0.0
    cutoff: float = 0.0
    counterflow: float = 1.0
    emergency_rating: RatingName = "A"
    unlimited_supply: bool = False

    def __post_init__(self) -> None:
        require_choice("base", self.base, get_args(Base))
        require_choice("emergency rating", self.emergency_rating, get_args(RatingName))
        for name in ("reserve", "cutoff", "counterflow"):
            share = getattr(self, name)
            if isinstance(share, bool) or not isinstance(share, Real) or not 0 <= float(share) <= 1:
                raise InputError(
                    f"The {name} must be a share from 0 to 1, such as 0.05 for 5%, not {share!r}."
                )

    def changed(self) -> list[str]:
        """The settings that are not at their defaults."""
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]


MEANINGS = {
    "base": "With 'case', start from the dispatch and load that a case file stores.",
    "held": "A book that is already sold. It uses room and supply.",
    "reserve": "The share of each rating that is kept back.",
    "cutoff": "Factors smaller than this are not counted.",
    "counterflow": "The share of relief that is credited.",
    "emergency_rating": "Which of a case's ratings holds after a contingency.",
    "unlimited_supply": "Sellers have no limits, as for financial rights.",
}

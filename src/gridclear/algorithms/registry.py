"""Every algorithm by name, with its options. The code behind a name loads on first use."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from gridclear.model.errors import InputError, suggest
from gridclear.model.terms import Objective, Satisfaction
from gridclear.model.validation import validated
from gridclear.physics.registry import PHYSICS, require_factors
from gridclear.solvers.registry import require


class Options(BaseModel):
    """The options of an algorithm that has none."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ExactOptions(Options):
    satisfaction: Satisfaction = Field("whole", description="How much of a contract may be served.")


class GreedyOptions(ExactOptions):
    repeat: bool = Field(False, description="Pass over the refused contracts until none is added.")


class ProRataOptions(Options):
    weighting: Literal["equal", "factor"] = Field(
        "equal",
        description="Cut each contract by one share, or by a share that grows with its factor.",
    )
    threshold: float = Field(
        0.05, ge=0, le=1, description="Contracts with a smaller factor are cut last."
    )


class RoundingOptions(Options):
    draws: int = Field(1, ge=1, description="Draws in each try of the bisection.")
    lambda_: Literal["bisection", "theory"] | Annotated[float, Field(gt=0)] = Field(
        "bisection", alias="lambda", description="How λ is chosen, or its value."
    )
    max_draws: int = Field(1000, ge=1, description="Cap on draws when λ is not bisected.")
    relaxation: Literal["routed", "pooled"] | None = Field(
        None, description="The LP to round: routed under transport physics, else pooled."
    )


class GuidedOptions(Options):
    nodes: int = Field(200, ge=1, description="Branch-and-bound nodes that a search may use.")


@dataclass(frozen=True)
class Algorithm:
    """Where an algorithm's function lives, and what it takes."""

    module: str
    function: str
    options: type[Options] | None  # None for a user's own, whose signature says
    uses_epsilon: bool = False
    transport_only: bool = False
    curtails: bool = False  # it serves any share, and needs a physics with factors
    objective: Objective = "contracts"  # what `clear` reports, unless told

    @property
    def is_greedy(self) -> bool:
        return self.options is GreedyOptions

    @property
    def uses_solver(self) -> bool:
        return self.options not in (GreedyOptions, ProRataOptions)

    @property
    def takes_satisfaction(self) -> bool:
        return self.options is not None and "satisfaction" in self.options.model_fields


def _built_in(family: str, function: str, options: type[Options], **traits: Any) -> Algorithm:
    return Algorithm(f"gridclear.algorithms.{family}", function, options, **traits)


BUILT_IN = {
    "smallest-first": _built_in("greedy", "smallest_first", GreedyOptions),
    "largest-first": _built_in("greedy", "largest_first", GreedyOptions),
    "random-order": _built_in("greedy", "random_order", GreedyOptions),
    "first-come": _built_in("greedy", "first_come", GreedyOptions),
    "highest-price-first": _built_in("greedy", "highest_price_first", GreedyOptions),
    "queue": _built_in("greedy", "queue", GreedyOptions),
    "pro-rata": _built_in("pro_rata", "pro_rata", ProRataOptions, curtails=True),
    "auction": _built_in("exact", "auction", Options, curtails=True, objective="revenue"),
    "rounding": _built_in("rounding", "rounding", RoundingOptions, uses_epsilon=True),
    "derandomized": _built_in(
        "derandomized", "derandomized", Options, uses_epsilon=True, transport_only=True
    ),
    "guided": _built_in("guided", "guided", GuidedOptions),
    "exact": _built_in("exact", "exact", ExactOptions),
}


def find(name: str) -> Algorithm:
    """A built-in algorithm, or a user's own given as `module:function`."""
    if name in BUILT_IN:
        return BUILT_IN[name]
    module, _, function = name.partition(":")
    if module.endswith(".py"):
        raise InputError(f"{name!r}: name the module without '.py', as module:function.")
    if function.isidentifier() and all(part.isidentifier() for part in module.split(".")):
        return Algorithm(module, function, None)
    raise InputError(
        f"There is no algorithm {name!r}.{suggest(name, BUILT_IN)} "
        f"Choose from {', '.join(BUILT_IN)}, or name your own as module:function."
    )


def load(name: str) -> Callable[..., Any]:
    """Import an algorithm's function. A user's module may sit in the working directory."""
    algorithm = find(name)
    if algorithm.options is not None:
        return getattr(import_module(algorithm.module), algorithm.function)
    if str(Path.cwd()) not in sys.path:
        sys.path.insert(0, str(Path.cwd()))
    try:
        module = import_module(algorithm.module)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"The algorithm {name!r} cannot be imported ({type(error).__name__}: {error}). "
            "Its module must be installed or in the working directory, and must load."
        ) from error
    function = getattr(module, algorithm.function, None)
    if not callable(function):
        raise InputError(
            f"The module {algorithm.module!r} has no function {algorithm.function!r}."
            + suggest(algorithm.function, dir(module))
        )
    return function


def keywords(name: str, options: dict[str, Any]) -> dict[str, Any]:
    """Check an algorithm's options, and return the keywords for its function."""
    model = find(name).options
    if model is None:
        try:
            inspect.signature(load(name)).bind(None, **options)
        except TypeError as error:
            raise InputError(f"{name} cannot be called as (problem, **options): {error}.") from None
        return options
    return validated(model, options, f"the options of {name}").model_dump()


def is_whole(name: str, options: dict[str, Any]) -> bool:
    """Whether the algorithm, with these options, serves each contract or refuses it."""
    algorithm = find(name)
    if algorithm.takes_satisfaction:
        return options.get("satisfaction", "whole") == "whole"
    return not algorithm.curtails


def check_solver(name: str, options: dict[str, Any], physics: str, solver: str) -> None:
    """Refuse a solver that lacks what the algorithm needs."""
    if name == "auction":
        require(solver, "duals", "an auction")
    elif (
        find(name).uses_epsilon
        and PHYSICS[physics].routes
        and options.get("relaxation") != "pooled"
    ):
        require(solver, "duals", "the routed LP")


def check_setting(name: str, options: dict[str, Any], physics: str, epsilons: list[float]) -> None:
    """Refuse an algorithm that is not defined under this physics or at one of these ε."""
    routes = PHYSICS[physics].routes
    if find(name).curtails:
        require_factors(physics, name)
    if not routes and find(name).transport_only:
        raise InputError(
            f"{name} rounds the routed LP, which exists only under transport physics. "
            f"Under {physics}, leave it out and use rounding or guided."
        )
    if name != "rounding":
        return
    if not routes and options.get("relaxation") == "routed":
        raise InputError(f"There is no routed LP under {physics}. Set 'relaxation: pooled'.")
    if options.get("lambda") == "theory" and 0 in epsilons:
        raise InputError("'lambda: theory' divides by ε. Use an ε above 0, or another λ.")

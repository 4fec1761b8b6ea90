"""Clear one book by several rules, and score them alike."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any, NamedTuple

import numpy as np

from gridclear.algorithms import registry
from gridclear.algorithms.clear import clear
from gridclear.algorithms.results import Result
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.terms import Objective, Satisfaction
from gridclear.physics.facts import Columns


class Rule(NamedTuple):
    """An algorithm with its options."""

    algorithm: str
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Checked clearings of one book, by the names of their rules."""

    results: dict[str, Result]

    @property
    def first(self) -> Result:
        """For what all have in common."""
        return next(iter(self.results.values()))

    @cached_property
    def priorities(self) -> list[float]:
        """The book's, the highest first."""
        return np.unique(self.first._book.priority)[::-1].tolist()

    def service(self, name: str, priority: float) -> float:
        """The share of a priority's MWh that a rule serves."""
        result = self.results[name]
        hours = result.hours * (result._book.priority == priority)
        asked_mwh = float(result._book.mw @ hours)
        return round(float(result.served @ hours) / asked_mwh, 9) if asked_mwh else nan

    def share_of_best(self, name: str) -> float:
        """A rule's objective over the best of these rules'. NaN if none is above 0."""
        best = max(result.objective_value for result in self.results.values())
        return round(self.results[name].objective_value / best, 9) if best > 0 else nan

    def columns(self) -> Columns:
        """A row per rule."""
        figures = "status accepted served_mw served_mwh revenue rent objective objective_value"
        return {
            "algorithm": list(self.results),
            **{
                key: [getattr(one, key) for one in self.results.values()] for key in figures.split()
            },
            "share_of_best": np.array([*map(self.share_of_best, self.results)]),
            **{
                f"share_of_priority_{level:.15g}": np.array(
                    [self.service(name, level) for name in self.results]
                )
                for level in self.priorities
            },
        }


def sharing(
    rules: Mapping[str, Rule], options: Mapping[str, Any], satisfaction: Satisfaction
) -> dict[str, Rule]:
    """Give each shared option to the rules that take it, and do not set it themselves."""
    if satisfaction != "whole":
        options = {**options, "satisfaction": satisfaction}
    for key in options:
        if not any(_takes(rule.algorithm, key) for rule in rules.values()):
            raise InputError(
                f"None of these algorithms has the option {key!r}: {', '.join(rules)}. "
                "Correct it, or leave it out."
            )
    return {
        name: Rule(algorithm, {k: v for k, v in options.items() if _takes(algorithm, k)} | own)
        for name, (algorithm, own) in rules.items()
    }


def compare(
    network: Network,
    contracts: Contracts,
    rules: Mapping[str, Rule],
    *,
    objective: Objective | None = None,
    bound: bool = False,
    progress: Callable[[str], object] = lambda stage: None,
    **settings: Any,
) -> Comparison:
    """Clear a book once by each rule, just as `clear` would.

    Args:
        network: The grid.
        contracts: The book.
        rules: The rules, by the names that they are shown under.
        objective: What all are scored by. The default is "revenue" if there is an auction among
            them, and else "contracts".
        bound: Whether the first result gets the pooled LP, which is the same for all.
        progress: Is told of each stage as it starts.
        settings: The other keywords of `clear`.
    """
    usual = {registry.find(rule.algorithm).objective for rule in rules.values()}
    objective = objective or ("revenue" if "revenue" in usual else "contracts")
    results: dict[str, Result] = {}
    for name, (algorithm, options) in rules.items():

        def announce(stage: str, name: str = name) -> None:
            progress(f"{name} ({len(results) + 1} of {len(rules)}). {stage}")

        results[name] = clear(
            network,
            contracts,
            algorithm,
            options=options,
            objective=objective,
            bound=bound and not results,
            progress=announce,
            **settings,
        )
    return Comparison(results)


def _takes(algorithm: str, key: str) -> bool:
    if (model := registry.find(algorithm).options) is None:
        return key in inspect.signature(registry.load(algorithm)).parameters
    return key in {field.alias or name for name, field in model.model_fields.items()}

"""What a user should hear beside a result: warnings before it is solved, and notes after."""

from typing import Any

import numpy as np

from gridclear.algorithms import registry
from gridclear.algorithms.problem import Instance
from gridclear.model.clearing import Clearing
from gridclear.model.market import Market
from gridclear.model.times import label_key
from gridclear.physics.base import Physics
from gridclear.physics.facts import GridFacts, Overload
from gridclear.physics.reasons import Bottleneck
from gridclear.physics.wording import describe, with_kind

_MUCH = 0.1  # of the refused contracts
_MOST_NAMED = 8
_LARGEST_USUAL_CUTOFF = 0.05


def cautions(physics: Physics, market: Market) -> list[str]:
    """What in the files probably does not count as its author meant it."""
    rows, own, network = market.rows, market.own_periods, market.network
    found = [
        f"{rows.source}: the periods {one!r} and {other!r} look as if they overlap, but are "
        "cleared as if they never met. Give rows labels that do not overlap, or a start and an end."
        for one, other in market.periods.overlapping_labels()[:1]
    ]
    if own.labels and len(own.cuts) and np.isnan(rows.hours).any():
        shared = f"its {len(own.labels)} period labels share each span of time equally"
        if len(own.labels) == 1:
            shared = "its one period label is taken to last all of each span of time"
        found.append(
            f"{rows.source}: {shared}, which sets the MWh and the revenue. "
            "For the true hours, add a column 'hours'."
        )
    for source, times in (
        (market.held.rows.source, market.held.rows.times),
        (network.source, network.injections.times),
    ):
        labels = dict.fromkeys(times.label if times else ())
        if lacking := [each for each in labels if label_key(each) not in ("", *own.labels)]:
            found.append(
                f"{source}: {rows.source} has no period {_listed(lacking)}, so those rows meet "
                "only its rows without a label. If two labels mean one period, spell them alike."
            )
    return found + physics.cautions(market)


def algorithm_cautions(market: Market, algorithm: str, options: dict[str, Any]) -> list[str]:
    """What the algorithm will pass over."""
    ignores_least = not (
        registry.is_whole(algorithm, options) or registry.find(algorithm).is_greedy
    )
    if ignores_least and market.rows.min_kw.any():
        return [
            f"{market.rows.source}: {algorithm} ignores 'min_mw', and may serve less than that. "
            "The greedy orders, such as queue, honour it."
        ]
    return []


def notes(
    instance: Instance,
    algorithm: str,
    clearing: Clearing,
    grid: GridFacts,
    blocking: list[Bottleneck],
) -> list[str]:
    """What helps to read a clearing."""
    physics, market = instance.physics, instance.market
    found = of_periods(market)
    refused = int(np.count_nonzero(clearing.served_kw < market.largest_kw))
    if refused and registry.find(algorithm).is_greedy and physics.fits(market, market.largest_kw):
        rules = "pro-rata or exact" if physics.kind.has_factors else "exact"
        found.append(
            f"The whole book fits together, though {algorithm} refused some of it: contracts that "
            f"come later relieve the lines. The algorithm {rules} would serve it all."
        )
    standing = {each[:2] for each in grid.standing_overloads}
    stopped = sum(each.blocked_contracts for each in blocking if each[:2] in standing)
    if stopped > _MUCH * refused and not physics.operation.cutoff:
        found.append(
            f"Limits that were overloaded already stop {stopped:,} of the contracts. "
            "A cutoff, such as 0.05, passes over those that barely touch them."
        )
    if clearing.uncredited:
        limits = "; ".join(describe(market, limit) for limit in clearing.uncredited[:3])
        found.append(
            f"Relief was no longer credited on {len(clearing.uncredited):,} of the limits, from "
            f"their 20th turn: {limits}{'; ...' * (len(clearing.uncredited) > 3)}."
        )
    return found + of_hidden(physics.hidden_overloads(market, clearing.served_kw))


def of_standing(factor: float) -> str:
    """For a transfer that a standing overload stops."""
    advice = f" A cutoff above its factor of {factor:.2g} would pass over it."
    return "That limit was overloaded already." + advice * (factor < _LARGEST_USUAL_CUTOFF)


def of_periods(market: Market) -> list[str]:
    """The labels that were taken as disjoint."""
    labels = list(market.periods.labels.values())
    return [f"These periods were taken never to meet: {_listed(labels)}."] * (len(labels) > 1)


def of_hidden(overloads: list[Overload]) -> list[str]:
    """The worst of the overloads that a cutoff has let through."""
    return [
        f"The cutoff lets the true flow pass {len(overloads):,} of the ratings. At the worst, "
        f"{with_kind(kind, element)} carries {abs(flow_mw):,.3f} MW of {rating_mw:,.3f}"
        f"{f' after the loss of {outage}' if outage else ''}{f' in {period}' if period else ''}."
        for kind, element, outage, period, flow_mw, rating_mw in overloads[:1]
    ]


def _listed(labels: list[str]) -> str:
    more = f" and {len(labels) - _MOST_NAMED:,} more" * (len(labels) > _MOST_NAMED)
    return ", ".join(map(repr, labels[:_MOST_NAMED])) + more

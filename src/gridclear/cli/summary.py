"""Put the result of `gridclear clear` into words, or into figures for JSON."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from gridclear.cli.terminal import figure, megawatts

if TYPE_CHECKING:
    from gridclear.algorithms.results import Result
    from gridclear.model.contracts import Contracts
    from gridclear.model.network import Network

BOTTLENECKS_SHOWN = 5
BOTTLENECKS_IN_JSON = 20
CAVEATS = {
    "time-limit": (
        "The time limit was reached. This is the best set found: it is feasible, but a better "
        "one may exist. Raise --time-limit to search longer."
    ),
    "draw-limit": (
        "The draw limit was reached with no feasible draw, so nothing is served. "
        "Raise the option lambda or max_draws."
    ),
    "no-guarantee": "The set is feasible, but the problem is too small to guarantee its value.",
}


def figures(result: Result, physics: str, objective: str) -> dict[str, object]:
    """The JSON object. A figure that this run does not have is left out."""
    found = {
        "algorithm": result.algorithm,
        "physics": physics,
        "objective": objective,
        "status": result.status,
        "contracts": result.contracts,
        "accepted": result.accepted,
        "served_mw": result.served_mw,
        "objective_value": result.objective_value,
        "cpu_seconds": result.cpu_seconds,
        "pooled_lp": result.pooled_lp,
        "proven_bound": result.proven_bound,
        "routed_lp": result.routed_lp,
        "epsilon": result.epsilon,
        "lambda": result.lambda_,
        "bottlenecks": [each._asdict() for each in result.bottlenecks[:BOTTLENECKS_IN_JSON]],
    }
    return {key: value for key, value in found.items() if value is not None}


def lines(
    result: Result,
    network: Network,
    contracts: Contracts,
    physics: str,
    objective: str,
    out: Path | None,
) -> list[str]:
    """The summary for a reader."""
    text = [
        f"Accepted {result.accepted:,} of {result.contracts:,} contracts: "
        f"{figure(result.served_mw)} of {megawatts(contracts.mw.sum())}."
    ]
    if caveat := CAVEATS.get(result.status):
        text.append(caveat)
    text += ["", *(f"  {name:<14}{value}" for name, value in _facts(result, physics, objective))]
    if result.bottlenecks:
        text += ["", *_bottlenecks(result, network, contracts)]
    notes = _notes(result, contracts)
    if out is not None:
        notes.append(f"Wrote {out}.")
    elif any(result.limited_by):
        notes.append("Add --out FILE to see what stops each contract.")
    return [*text, "", *notes] if notes else text


def _facts(result: Result, physics: str, objective: str) -> list[tuple[str, str]]:
    bounds_and_settings = (
        ("Proven bound", None if result.status == "optimal" else result.proven_bound, ""),
        ("Pooled LP", result.pooled_lp, " (an upper bound)"),
        ("Routed LP", result.routed_lp, ""),
        ("Epsilon", result.epsilon, " (the share cut from each accepted contract)"),
        ("Lambda", result.lambda_, ""),
    )
    return [
        ("Algorithm", result.algorithm),
        ("Physics", physics),
        ("Status", result.status),
        ("Objective", f"{figure(result.objective_value, 4)} ({objective})"),
        *(
            (name, figure(value, 4) + note)
            for name, value, note in bounds_and_settings
            if value is not None
        ),
    ]


def _bottlenecks(result: Result, network: Network, contracts: Contracts) -> list[str]:
    from gridclear.physics.wording import describe_line

    rows = [("Contracts", "Unserved MW", "Stopped by")]
    for kind, element, count, mw in result.bottlenecks[:BOTTLENECKS_SHOWN]:
        if kind == "line":
            cause = f"line {describe_line(network, network.lines.index(element))}"
        else:
            cause = f"supply of {element}"
        rows.append((f"{count:,}", figure(mw), cause))
    width = max(len(mw) for _, mw, _ in rows)
    mentions = sum(each.blocked_contracts for each in result.bottlenecks)
    title = "Worst bottlenecks"
    if len(result.bottlenecks) > BOTTLENECKS_SHOWN:
        title += f" ({BOTTLENECKS_SHOWN} of {len(result.bottlenecks):,})"
    if mentions > (result.served < contracts.mw).sum():
        title += "; a contract counts for each line that stops it"
    return [f"{title}:", *(f"  {count:>9}  {mw:>{width}}  {cause}" for count, mw, cause in rows)]


def _notes(result: Result, contracts: Contracts) -> list[str]:
    refused = result.served == 0
    partial = (~refused & (result.served < contracts.mw)).sum()
    fitting = (refused & (result.available == contracts.mw)).sum()
    notes = []
    if partial and result.epsilon is None:  # else all are, as the line on epsilon says
        notes.append(f"Accepted only in part: {partial:,}.")
    if fitting:
        advice = " Try --option repeat=true." if _can_repeat(result.algorithm) else ""
        notes.append(f"Refused, though each alone would fit now: {fitting:,}.{advice}")
    return notes


def _can_repeat(algorithm: str) -> bool:
    from gridclear.algorithms import registry

    return registry.find(algorithm).is_greedy

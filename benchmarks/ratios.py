"""gridclear beside its peers. Each part raises if their answers differ."""

import math
from collections.abc import Iterator
from functools import cache
from statistics import fmean

import numpy as np

from benchmarks import ours, peers
from benchmarks.full_lp import FullLp, solve_in_full
from benchmarks.instances import WESTERN, market
from benchmarks.measure import Cost, isolated, require
from benchmarks.tables import Row, megabytes, seconds, times

_REPLICATES = (1, 2, 3)  # of the tight Colorado scenario
_STUDY_TARGET = 4


def command() -> Iterator[Row]:
    """The whole `clear` command on 100,000 contracts, against OR-Tools."""
    network, contracts = market(WESTERN, max_mw=2)
    _, accepted, cost = ours.clear_command(network, contracts, runs=6)
    peer, peer_cost = isolated(peers.sample_pass, peers.or_tools, network, contracts, accepted, 400)
    yield _row(
        f"`clear`, {len(contracts):,} contracts",
        (cost.cpu_seconds, cost.peak_mb),
        "OR-Tools, sampled",
        (peer.seconds, peer_cost.peak_mb),
        _speedup(peer.seconds / cost.cpu_seconds, 300),
        f"`clear` takes {seconds(cost.wall_seconds)} by the clock. {_agreed('OR-Tools', peer)}",
    )


def kernel() -> Iterator[Row]:
    """The kernel alone on about 6,800 contracts, against networkx."""
    network, contracts = market(WESTERN)
    (accepted, spent), cost = isolated(ours.kernel, network, contracts)
    peer, peer_cost = isolated(peers.sample_pass, peers.networkx, network, contracts, accepted, 16)
    yield _row(
        f"kernel, {len(contracts):,} contracts",
        (spent, cost.peak_mb),
        "networkx, sampled",
        (peer.seconds, peer_cost.peak_mb),
        _speedup(peer.seconds / spent, 30_000),
        _agreed("networkx", peer),
    )


def routed() -> Iterator[Row]:
    """Column generation on both solvers, against the LP in full."""
    full = _full_lps()
    for solver, name in (("highs", "HiGHS"), ("glpk", "GLPK")):
        runs = [isolated(ours.routed_lp, *market(replicate=r), solver) for r in _REPLICATES]
        values, spent = zip(*(answer for answer, _ in runs), strict=True)
        _require_the_full_values(values, f"column generation on {name}")
        each = ", ".join(
            times(lp.solver_seconds / own) for (lp, _), own in zip(full, spent, strict=True)
        )
        yield _row(
            f"routed LP on {name}",
            (fmean(spent), max(cost.peak_mb for _, cost in runs)),
            "the LP in full",
            _cost_in_full(),
            _speedup(_cost_in_full()[0] / fmean(spent), 100),
            f"The routed LP on {name} has the full LP's value on each of {len(full)} instances, "
            f"at {each} its speed.",
        )


def study() -> Iterator[Row]:
    """The default study on two cores, against one LP in full."""
    runs, cost = ours.study()
    values = runs[runs.scenario == "tight-lines"].groupby("replicate").routed_lp.first()
    _require_the_full_values(tuple(values[list(_REPLICATES)]), "the study")
    require(not runs.status.isin(["failed", "time-limit"]).any(), "some runs of the study failed")
    ratio = cost.wall_seconds / _cost_in_full()[0]
    yield _row(
        f"default study, {ours.CORES} cores",
        (cost.wall_seconds, cost.peak_mb),
        "one LP in full",
        _cost_in_full(),
        (f"{times(ratio)} as long", f"at most {_STUDY_TARGET}×", ratio <= _STUDY_TARGET),
        f"The study's time is by the clock. It uses {seconds(cost.cpu_seconds)} of CPU for "
        f"{len(runs):,} checked clearings and the report, and its routed LPs have the same values.",
    )


@cache
def _full_lps() -> list[tuple[FullLp, Cost]]:
    markets = (market(replicate=replicate) for replicate in _REPLICATES)
    return [isolated(solve_in_full, grid, book, np.ones(len(book))) for grid, book in markets]


def _cost_in_full() -> tuple[float, float]:
    lps, costs = zip(*_full_lps(), strict=True)
    return fmean(lp.solver_seconds for lp in lps), max(cost.peak_mb for cost in costs)


def _require_the_full_values(values: tuple[float, ...], who: str) -> None:
    for value, (lp, _) in zip(values, _full_lps(), strict=True):
        agree = math.isclose(value, lp.value, rel_tol=1e-6)
        require(agree, f"{who} gives {value}, and the LP in full {lp.value}")


def _agreed(peer: str, sample: peers.Sample) -> str:
    require(not sample.disagreements, f"{peer} disputes {sample.disagreements} verdicts")
    return (
        f"{peer} was timed on {sample.timed} of {sample.steps:,} steps, "
        f"and agrees with all {sample.checked} verdicts that it checked."
    )


def _speedup(ratio: float, target: int) -> tuple[str, str, bool]:
    return f"{times(ratio)} as fast", times(target), ratio >= target


def _row(
    work: str,
    own_cost: tuple[float, float],
    peer: str,
    peer_cost: tuple[float, float],
    verdict: tuple[str, str, bool],
    note: str,
) -> Row:
    ratio, target, met = verdict
    cells = {
        "work": work,
        "gridclear": f"{seconds(own_cost[0])}, {megabytes(own_cost[1])}",
        "peer": peer,
        "peer's cost": f"{seconds(peer_cost[0])}, {megabytes(peer_cost[1])}",
        "ratio": ratio,
        "target": f"{target}: {'met' if met else 'MISSED'}",
    }
    return Row("Beside the usual tools", cells, note)

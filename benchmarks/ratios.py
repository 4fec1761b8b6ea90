"""gridclear beside its peers. Each part raises if their answers differ."""

import math
import sys
from collections.abc import Iterator

import numpy as np

from benchmarks import calls, commands
from benchmarks.instances import SEED, TEXAS, WESTERN, Market, market
from benchmarks.measure import ROOT, BenchmarkError, Cost, isolated, require_same
from benchmarks.peers import release
from benchmarks.tables import Row, megabytes, seconds, times, verdict
from gridclear.model.units import Floats

SEARCH = ROOT / "benchmarks/peers/search.py"
_KW = 0.001  # in MW. We round down to it.
_PEER_SECONDS = 600


def secure() -> Iterator[Row]:
    """Smallest-first under N-1 on 10,000 buses, against the last release."""
    options, old = ("--physics", "dc-n-1"), release.installed()
    commands.clear(market(), *options, programs=old)  # to compile, as the long run is not repeated
    ours = commands.clear(market(WESTERN), *options)
    peer = commands.clear(market(WESTERN), *options, programs=old)
    for column, within in (("served_mw", 0), ("available_mw", _KW)):
        require_same(
            column, ours.decisions[column].dropna(), peer.decisions[column].dropna(), within
        )
    yield _row("`clear` under N-1, 10,000 buses", ours.cost, release.COMMIT, peer.cost, 20, 600)


def atc() -> Iterator[Row]:
    """N-1 ATC for 1,000 pairs on 2,000 buses, against PYPOWER's dense factors."""
    network, _ = market(TEXAS)
    pairs = np.random.default_rng(SEED).permutation(len(network.buses)).reshape(2, 1000)
    ours, cost = isolated(calls.our_atc, network, *pairs)
    peer, peer_cost = isolated(calls.dense_atc, network, *pairs)
    require_same("ATC", ours, peer, _KW)
    yield _row("N-1 ATC, 1,000 pairs on 2,000 buses", cost, "dense PYPOWER factors", peer_cost, 20)


def auction() -> Iterator[Row]:
    """An N-1 auction, against the LP with every row."""
    network, book = bids = market("1951rte")
    ours = isolated(calls.our_auction, *bids)
    peer = _in_full("secure_lp", bids, book.mw * book.price, ours[0], "dual simplex")
    yield _row(
        f"N-1 auction, {len(network.buses):,} buses", ours[1], f"every row, {peer[0]}", peer[1], 20
    )


def pooled() -> Iterator[Row]:
    """The pooled LP under DC on 10,000 buses, against the LP with angles."""
    value, cost = isolated(calls.our_lp, *market(WESTERN), "dc", "pooled_lp")
    methods = "interior point", "dual simplex", "primal simplex"
    method, peer = _in_full("angle_lp", market(WESTERN), None, value, *methods)
    yield _row("pooled LP under DC, 10,000 buses", cost, f"angles, {method}", peer, 2)


def routed() -> Iterator[Row]:
    """The routed LP on Colorado, against that LP in full."""
    value, cost = isolated(calls.our_lp, *market(), "transport", "routed_lp")
    methods = "primal simplex", "interior point", "dual simplex"
    method, peer = _in_full("routed_lp", market(), None, value, *methods)
    yield _row("routed LP, 63 buses", cost, f"in full, {method}", peer)


def search() -> Iterator[Row]:
    """`clear` for 100,000 contracts on 10,000 buses, against a compiled residual search."""
    large = market(WESTERN, max_mw=2)
    ours = commands.clear(large)
    for ends, words in ((1, "from the seller"), (2, "from both ends")):
        peer = commands.run_on(large, sys.executable, SEARCH, ends)
        require_same("served_mw", ours.decisions.served_mw, peer.decisions.served_mw)
        work = f"`clear`, {len(large[1]):,} contracts"
        yield _row(work, ours.cost, f"residual search {words}", peer.cost, 10)


def study() -> Iterator[Row]:
    """The default study, in a folder from the last release, against that release."""
    old = release.installed()
    # In turns, as a machine's speed drifts by more than the margin here.
    turns = [(commands.study(made_by=old), commands.study(old, old)) for _ in range(5)]
    (ours, cost), (peer, peer_cost) = (
        sorted(side, key=lambda run: run[1].wall_seconds)[len(side) // 2]
        for side in zip(*turns, strict=True)
    )
    keys = ["scenario", "replicate", "algorithm", "epsilon"]
    both = ours.merge(peer, "outer", keys, suffixes=("", "_old"))
    for column in ("objective_value", "pooled_lp", "routed_lp"):
        require_same(column, both[column].dropna(), both[f"{column}_old"].dropna())
    share = cost.wall_seconds / peer_cost.wall_seconds
    yield _compared(
        f"default study, by the clock on {commands.CORES} cores",
        cost._replace(cpu_seconds=cost.wall_seconds),
        release.COMMIT,
        peer_cost._replace(cpu_seconds=peer_cost.wall_seconds),
        f"{share:.2f} of its time",
        verdict("at most 0.8", share <= 0.8),
    )


def _in_full(
    name: str, instance: Market, worth: Floats | None, ours: float, *methods: str
) -> tuple[str, Cost]:
    """The fastest of these methods. Each is stopped once it is behind the best so far."""
    worth = np.ones(len(instance[1])) if worth is None else worth
    finished: dict[str, Cost] = {}
    for method in methods:
        limit = min((1.2 * cost.wall_seconds for cost in finished.values()), default=_PEER_SECONDS)
        value, cost = isolated(calls.full_lp, *instance, worth, name, method, limit)
        if not math.isnan(value):
            require_same("the optimum", ours, value)
            finished[method] = cost
    if not finished:
        raise BenchmarkError(f"the peer did not finish in {_PEER_SECONDS} s")
    return min(finished.items(), key=lambda pair: pair[1].cpu_seconds)


def _row(
    work: str, cost: Cost, peer: str, peer_cost: Cost, least: float = 0, most_mb: float = math.inf
) -> Row:
    ratio = peer_cost.cpu_seconds / cost.cpu_seconds
    target = f"{least}×" + (f", in {megabytes(most_mb)}" if most_mb < math.inf else "")
    met = ratio >= least and cost.peak_mb <= most_mb
    return _compared(
        work, cost, peer, peer_cost, times(ratio), verdict(target, met) if least else "none"
    )


def _compared(work: str, cost: Cost, peer: str, peer_cost: Cost, ratio: str, target: str) -> Row:
    cells = {
        "work": work,
        "gridclear": f"{seconds(cost.cpu_seconds)}, {megabytes(cost.peak_mb)}",
        "peer": peer,
        "peer's cost": f"{seconds(peer_cost.cpu_seconds)}, {megabytes(peer_cost.peak_mb)}",
        "ratio": ratio,
        "target": target,
    }
    return Row("Beside the peers", cells)

"""How time and memory grow with ten times the contracts, buses and replicates."""

from collections.abc import Iterator

from benchmarks import ours
from benchmarks.instances import NORTHEAST, TEXAS, TIGHT_LINES, WESTERN, in_tenths, market
from benchmarks.measure import isolated, require
from benchmarks.tables import Row, megabytes, seconds
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network


def contracts() -> Iterator[Row]:
    """Smallest-first on one grid, with about 10,000, 100,000 and 1,000,000 contracts."""
    network, book = market(WESTERN, max_mw=2)
    for each in (market(WESTERN, max_mw=40)[1], book, in_tenths(book)):
        yield _smallest_first("Ten times the contracts", network, each)


def buses() -> Iterator[Row]:
    """Smallest-first on 2,000 and 25,000 buses, with books of about one length."""
    for case, max_mw in ((TEXAS, 1), (NORTHEAST, 6)):
        yield _smallest_first("Ten times the buses", *market(case, max_mw))


def replicates() -> Iterator[Row]:
    """The default study's third scenario, with 30 and 300 replicates."""
    for count in (30, 300):
        runs, cost = ours.study(scenarios=[TIGHT_LINES], replicates=count)
        cells = {
            "replicates": f"{count:,}",
            "clearings": f"{len(runs):,}",
            f"clock, {ours.CORES} cores": seconds(cost.wall_seconds),
            "CPU": seconds(cost.cpu_seconds),
            "largest process": megabytes(cost.peak_mb),
        }
        yield Row("Ten times the replicates", cells)


def _smallest_first(table: str, network: Network, book: Contracts) -> Row:
    (accepted, spent), _ = isolated(ours.kernel, network, book)
    cleared = ours.clear_command(network, book, runs=2)
    require(bool((cleared.accepted == accepted).all()), "the command and the kernel disagree")
    cells = {
        "buses": f"{len(network.buses):,}",
        "contracts": f"{len(book):,}",
        "accepted": f"{accepted.sum():,}",
        "kernel": seconds(spent),
        "whole command": seconds(cleared.cost.cpu_seconds),
        "memory": megabytes(cleared.cost.peak_mb),
    }
    return Row(table, cells)

"""The other physics and the optimizing algorithms, on large grids."""

from collections.abc import Iterator

from benchmarks import ours
from benchmarks.instances import TEXAS, WESTERN, market
from benchmarks.measure import require
from benchmarks.tables import Row, megabytes, seconds


def physics() -> Iterator[Row]:
    """Smallest-first and `guided` under DC and N-1 physics."""
    table = "DC and N-1 physics"
    yield from _compared(table, TEXAS, "dc", "smallest-first", "guided")
    yield from _compared(table, TEXAS, "dc-n-1", "smallest-first")
    yield from _compared(table, WESTERN, "dc", "smallest-first")


def optimum() -> Iterator[Row]:
    """`guided` between smallest-first and `exact`, under transport physics."""
    for case in (TEXAS, WESTERN):
        algorithms = ("smallest-first", "guided", "exact")
        yield from _compared("Toward the optimum", case, "transport", *algorithms)


def _compared(table: str, case: str, physics: str, *algorithms: str) -> Iterator[Row]:
    """Each algorithm must serve at least as many contracts as the one before it."""
    network, contracts = market(case)
    ours.clear_command(*market(), "--physics", physics, "--bound")  # to compile and cache
    least = 0
    for algorithm in algorithms:
        options = ("--physics", physics, "--algorithm", algorithm)
        figures, _, cost = ours.clear_command(network, contracts, *options)
        require(figures["accepted"] >= least, f"{algorithm} serves fewer than {least}")
        least = figures["accepted"]
        cells = {
            "buses": f"{len(network.buses):,}",
            "physics": f"`{physics}`",
            "algorithm": f"`{algorithm}`",
            "accepted": f"{figures['accepted']:,} of {len(contracts):,}",
            "algorithm alone": seconds(figures["cpu_seconds"]),
            "whole command": seconds(cost.cpu_seconds),
            "memory": megabytes(cost.peak_mb),
        }
        yield Row(table, cells)

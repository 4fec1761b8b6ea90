"""The other physics and the optimizing algorithms, on large grids."""

from collections.abc import Iterator

from benchmarks import ours
from benchmarks.instances import TEXAS, WESTERN, market
from benchmarks.measure import require
from benchmarks.tables import Row, megabytes, seconds


def physics() -> Iterator[Row]:
    """Smallest-first under DC and N-1 physics."""
    for case, name in ((TEXAS, "dc"), (WESTERN, "dc"), (TEXAS, "dc-n-1")):
        yield _row("DC and N-1 physics", case, "physics", name)[0]


def optimum() -> Iterator[Row]:
    """`guided` beside smallest-first and `exact`."""
    for case in (TEXAS, WESTERN):
        rows, counts = zip(
            *(
                _row("Toward the optimum", case, "algorithm", name)
                for name in ("smallest-first", "guided", "exact")
            ),
            strict=True,
        )
        require(list(counts) == sorted(counts), f"the counts {counts} should never fall")
        yield from rows


def _row(table: str, case: str, option: str, value: str) -> tuple[Row, int]:
    network, contracts = market(case)
    figures, _, cost = ours.clear_command(network, contracts, f"--{option}", value)
    cells = {
        "buses": f"{len(network.buses):,}",
        option: f"`{value}`",
        "accepted": f"{figures['accepted']:,} of {len(contracts):,}",
        "algorithm alone": seconds(figures["cpu_seconds"]),
        "whole command": seconds(cost.cpu_seconds),
        "memory": megabytes(cost.peak_mb),
    }
    return Row(table, cells), figures["accepted"]

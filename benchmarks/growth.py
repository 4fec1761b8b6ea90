"""Whole commands at large sizes, and how their time and memory grow with ten times the work."""

import json
from collections.abc import Iterator

from benchmarks import commands, instances
from benchmarks.instances import NORTHEAST, TEXAS, TIGHT_LINES, WESTERN, Market, market
from benchmarks.measure import OUR_PROGRAMS, ROOT, Cost, command
from benchmarks.tables import Row, megabytes, seconds, verdict

_QUEUE = ("dc", "queue")


def year() -> Iterator[Row]:
    """`queue` for 20,000 requests over a year of hourly base flows."""
    options = ("--physics", "dc", "--algorithm", "queue")
    figures, _, cost = commands.clear(instances.year_of_requests(20_000), *options)
    share = figures["accepted"] / figures["contracts"]
    met = cost.wall_seconds < 60 and cost.peak_mb < 1000 and 0.2 <= share <= 0.8
    work = "`queue` under DC, 20,000 requests over 8,760 hours"
    yield _alone(work, f"{share:.0%} served", cost, verdict("a minute, 1 GB", met))


def eastern() -> Iterator[Row]:
    """`atc` under N-1 on 70,000 buses, with their own dispatch."""
    grid = ("--network", instances.case("_ACTIVSg70k"), "--base", "case", "--physics", "dc-n-1")
    pair = ("--from", "46611", "--to", "46651", "--cutoff", "0.05")
    output, cost = command(OUR_PROGRAMS / "gridclear", "atc", *grid, *pair, "--json", folder=ROOT)
    available_mw = json.loads(output)["available_mw"]
    met = cost.wall_seconds < 600 and cost.peak_mb < 2000 and available_mw > 0
    work = "`atc` under N-1, 70,000 buses"
    yield _alone(work, f"{available_mw:,} MW", cost, verdict("ten minutes, 2 GB", met))


def buses() -> Iterator[Row]:
    """Smallest-first on 2,000 and 25,000 buses, with books of about one length."""
    for physics in ("transport", "dc", "dc-n-1"):
        for name, max_mw in ((TEXAS, 16), (NORTHEAST, 100)):
            yield _cleared("Ten times the buses", market(name, max_mw), physics)


def contracts() -> Iterator[Row]:
    """Smallest-first on 10,000 buses, with ten and a hundred times the contracts."""
    table, small, large = "Ten times the contracts", market(WESTERN, 40), market(WESTERN, 2)
    for each in (small, large, (large[0], instances.in_tenths(large[1]))):
        yield _cleared(table, each, "transport")
    for physics in ("dc", "dc-n-1"):
        yield from (_cleared(table, each, physics) for each in (small, large))


def periods() -> Iterator[Row]:
    """The year's queue with a tenth of the periods, and with ten times the requests."""
    for requests, count in ((20_000, 876), (20_000, 8760), (200_000, 8760)):
        instance = instances.year_of_requests(requests, count)
        yield _cleared("Ten times the periods", instance, *_QUEUE, periods=f"{count:,}")


def contingencies() -> Iterator[Row]:
    """Smallest-first on 10,000 buses, with lists of 100, 1,000 and 10,000 contingencies."""
    network, book = market(WESTERN)
    for count in (100, 1000, 10_000):
        instance = instances.with_outages(network, count), book
        yield _cleared("Ten times the contingencies", instance, "dc-n-1", listed=f"{count:,}")


def replicates() -> Iterator[Row]:
    """The default study's third scenario, with 30 and 300 replicates."""
    for count in (30, 300):
        runs, cost = commands.study(scenarios=[TIGHT_LINES], replicates=count)
        cells = {"replicates": f"{count:,}", "clearings": f"{len(runs):,}"}
        yield Row("Ten times the replicates", cells | _cost(cost))


def optimum() -> Iterator[Row]:
    """What `guided` and `exact` gain on smallest-first, and at what cost."""
    for name, physics, algorithms in (
        (TEXAS, "dc", ("smallest-first", "guided")),
        (WESTERN, "transport", ("smallest-first", "guided", "exact")),
    ):
        for algorithm in algorithms:
            yield _cleared("Toward the optimum", market(name), physics, algorithm)


def _cleared(
    table: str, instance: Market, physics: str, algorithm: str = "smallest-first", **first: str
) -> Row:
    figures, _, cost = commands.clear(instance, "--physics", physics, "--algorithm", algorithm)
    cells = {
        "buses": f"{len(instance[0].buses):,}",
        "physics": f"`{physics}`",
        "algorithm": f"`{algorithm}`",
        "accepted": f"{figures['accepted']:,} of {figures['contracts']:,}",
        "algorithm alone": seconds(figures["cpu_seconds"]),
    }
    return Row(table, first | cells | _cost(cost))


def _alone(work: str, answer: str, cost: Cost, target: str) -> Row:
    cells = {"work": work, "answer": answer, "clock": seconds(cost.wall_seconds)}
    return Row("Without a peer", cells | _cost(cost) | {"target": target})


def _cost(cost: Cost) -> dict[str, str]:
    return {"CPU": seconds(cost.cpu_seconds), "memory": megabytes(cost.peak_mb)}

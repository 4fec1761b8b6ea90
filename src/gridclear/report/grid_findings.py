"""The report's findings on the grid: what the swept keys do, and what refuses contracts."""

from collections.abc import Iterator
from itertools import pairwise

from gridclear.analysis.variants import score
from gridclear.analysis.wording import fixed, listed, named, p_clause, percent
from gridclear.report import describe
from gridclear.report.catalog import sweep_keys
from gridclear.report.findings import Finding, contenders, some
from gridclear.report.reading import Row, Summaries, grouped

_MOST_NAMED = 6


def on_sweeps(data: Summaries) -> Iterator[Finding]:
    """What each key does to the best algorithm's losses, and whether it changes their order."""
    rivals = [row["algorithm"] for row in contenders(data)]
    for stem, key in sweep_keys(data.study).items() if rivals else ():
        rows = data.rows("sweep_means", key=key, measure="refused_mwh", algorithm=rivals[0])
        if len(rows) < 2:
            continue
        values = describe.values(data.study, key)
        low, high = (pick(rows, key=lambda row: row["mean"]) for pick in (min, max))
        headline = f"{key} makes no difference to the MWh that {named(rivals[0])} refuses."
        detail = ""
        if high["mean"] - low["mean"] > 1e-6:
            headline = (
                f"{named(rivals[0])} refuses {fixed(low['mean'], 0)} MWh where {key} is "
                f"{values[low['value']]}, and {fixed(high['mean'], 0)} where it is "
                f"{values[high['value']]}."
            )
            detail = _judged(data, low, high)
        yield Finding(headline, f"{detail} {_order(data, key, rivals)}".strip(), stem)


def _judged(data: Summaries, low: Row, high: Row) -> str:
    same = {key: low[key] for key in ("key", "measure", "algorithm")}
    for pair in data.rows("sweep_pairs", **same):
        if {pair["first"], pair["second"]} == {low["value"], high["value"]}:
            if pair["p_holm"] is None:
                return f"The test of that difference is {pair['note']}."
            clear = pair["p_holm"] < data.study.analysis.alpha
            return (
                f"The difference is {'not ' * (not clear)}significant ({p_clause(pair['p_holm'])})."
            )
    return ""


def _order(data: Summaries, key: str, rivals: list[str]) -> str:
    """Where an algorithm overtakes the one that is next above it overall."""
    rows = data.rows("sweep_means", key=key, measure=score(data.study))
    mean = {(row["algorithm"], row["value"]): row["mean"] for row in rows}
    flips = []
    for upper, lower in pairwise(rivals):
        if at := [
            name
            for value, name in describe.values(data.study, key).items()
            if mean.get((lower, value), 0) > mean.get((upper, value), float("inf")) + 1e-9
        ]:
            flips.append(f"{named(lower)} overtakes {named(upper)} at {listed(at)}.")
    steady = f"The order of {listed(map(named, rivals))} holds at every value." * (len(rivals) > 1)
    return " ".join(flips) or steady


def on_losses(data: Summaries) -> Iterator[Finding]:
    if rows := contenders(data):
        yield from _refusals(data, rows)
        yield from _causes(data, rows[0]["algorithm"])
        yield from _burden(data)
        yield from _hidden(data)
    yield from _bottleneck(data)


def _refusals(data: Summaries, rows: list[Row]) -> Iterator[Finding]:
    best, *rest = rows
    if best["refused"] is None:
        return

    def loss(row: Row) -> str:
        mwh = fixed(row["refused_mwh"], 0)
        return f"{named(row['algorithm'])} {fixed(row['refused'])} ({mwh} MWh)"

    yield Finding(
        f"{named(best['algorithm'])} {'refuses' if best['whole'] else 'refuses or cuts'} "
        f"{fixed(best['refused'])} contracts an instance, and {fixed(best['refused_mwh'], 0)} MWh.",
        f"The others lose: {listed(map(loss, rest[-_MOST_NAMED:]))}." if rest else "",
        "losses",
    )


def _causes(data: Summaries, name: str) -> Iterator[Finding]:
    known = data.rows("losses", having="refused_by_lines")
    own = [row for row in known if row["algorithm"] == name]
    if not (total := sum(row["refused_mwh"] for row in own)):
        return
    lines, supply = (
        percent(sum(row[f"refused_mwh_by_{cause}"] for row in own) / total, 0)
        for cause in ("lines", "supply")
    )
    idle = [
        scenario
        for scenario, rows in grouped(known, "scenario").items()
        if not any(row["refused_by_lines"] for row in rows)
    ]
    yield Finding(
        f"Lines stop {lines} of the MWh that {named(name)} refuses, and supply {supply}.",
        f"No line stops any algorithm in {some(data, idle)}, so nothing there tests the grid."
        * bool(idle),
        "losses",
    )


def _burden(data: Summaries) -> Iterator[Finding]:
    rows = data.rows("burden", epsilon=None)
    if len(priorities := sorted(grouped(rows, "priority"))) < 2:
        return
    shares: dict[str, list[float]] = {}
    ends = [row for row in rows if row["priority"] in (priorities[0], priorities[-1])]
    for (name, _), cells in sorted(grouped(ends, "algorithm", "priority").items()):
        asked = sum(cell["contracted_mwh"] for cell in cells)
        shares.setdefault(name, []).append(sum(c["refused_mwh"] for c in cells) / (asked or 1))
    order = sorted((name for name in shares if len(shares[name]) == 2), key=lambda n: shares[n][1])
    each = (
        f"{percent(shares[n][1], 0)} and {percent(shares[n][0], 0)} under {named(n)}" for n in order
    )
    if order:
        yield Finding(
            f"The highest priority loses least under {named(order[0])}.",
            f"The shares of MWh refused at priorities {priorities[-1]:g} and {priorities[0]:g} "
            f"are {'; '.join(each)}.",
            "losses",
        )


def _hidden(data: Summaries) -> Iterator[Finding]:
    rows = [row for row in data.rows("ranking") if row["hidden_overloads"]]
    each = (f"{fixed(row['hidden_overloads'])} for {named(row['algorithm'])}" for row in rows)
    if rows:
        yield Finding(
            "The cutoff lets true flows pass their ratings.",
            f"The mean number of lines and interfaces that it lets through is {listed(each)}.",
            "study",
        )


def _bottleneck(data: Summaries) -> Iterator[Finding]:
    if lines := data.rows("bottlenecks", kind="line", rank=1):
        worst = max(lines, key=lambda line: line["blocked_contracts"])
        yield Finding(
            f"The worst bottleneck is line {worst['element']}.",
            f"It joins {worst['from_bus']} to {worst['to_bus']}, and in "
            f"{named(worst['scenario'])} it blocks {fixed(worst['blocked_contracts'])} "
            f"contracts a run ({fixed(worst['blocked_mw'], 0)} MW).",
            "bottlenecks",
        )

"""The report's opening findings. Each is a headline and its evidence, computed from the run."""

from collections.abc import Iterator
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from gridclear.analysis.paper.roles import paper_algorithms
from gridclear.analysis.paper.verdicts import FAILS, HOLDS, UNTESTED, overall
from gridclear.analysis.variants import is_greedy, options
from gridclear.analysis.wording import (
    counted,
    duration,
    fixed,
    listed,
    named,
    p_clause,
    percent,
    percent_range,
    significant,
)
from gridclear.report import describe
from gridclear.report.reading import Row, Summaries

_MOST = {"contracts": "serves the most contracts", "volume": "delivers the most MW"}


class Finding(NamedTuple):
    headline: str
    detail: str
    section: str


def findings(data: Summaries) -> list[Finding]:
    if not data.rows("ranking", having="quality"):
        return [_no_quality(data), *_bottleneck(data)]
    makers = (
        _best,
        _runner_up,
        _best_order,
        _repeat,
        _rounding,
        _paper,
        _tradeoff,
        _overloads,
        _bottleneck,
    )
    return [finding for make in makers for finding in make(data)]


def conclusions(data: Summaries) -> list[Row]:
    """Each of the paper's conclusions, with its tests and one verdict over them."""
    grouped = [list(rows) for _, rows in groupby(data.rows("claims"), lambda row: row["number"])]
    return [
        {**parts[0], "parts": parts, "verdict": overall(part["verdict"] for part in parts)}
        for parts in grouped
    ]


def _no_quality(data: Summaries) -> Finding:
    if not any(row["runs"] for row in data.rows("ranking")):
        return Finding("No run finished.", "There are no results to report.", "incomplete")
    if not any(row["contracts"] for row in data.rows("bounds")):
        return Finding("There is nothing to compare.", "No instance has any contracts.", "study")
    if data.rows("incomplete", finished=True):
        return Finding("No run has a quality.", "The LP that bounds it failed.", "unbounded")
    return Finding("Nothing can be served.", "The upper bound is 0 on every instance.", "study")


def _introduced(data: Summaries, name: str) -> str:
    """What the algorithm does, as a sentence about “it”."""
    text = describe.algorithm(next(v for v in data.study.algorithms if v.name == name))
    return f"It {text[0].lower()}{text[1:]}"


def _contenders(data: Summaries) -> list[Row]:
    """From the best down. A mean over only the instances that finished is no fair rival."""
    ranked = data.rows("ranking", having="quality")
    whole = [row for row in ranked if row["whole"]] or ranked
    return [row for row in whole if not row["incomplete"]] or whole


def _record(row: Row) -> str:
    interval = ""
    if row["low"] is not None and row["low"] < row["high"]:
        interval = f" (interval {percent_range(row['low'], row['high'])})"
    finished = f" on the {counted(row['runs'], 'instance')} that it finished"
    return (
        f"Its quality is {percent(row['quality'])}{interval}{finished if row['incomplete'] else ''}"
        f", with {fixed(row['served_mw'], 0)} MW delivered, and it takes "
        f"{duration(row['mean_seconds'])} an instance."
    )


def _lead(data: Summaries, better: Row, worse: Row) -> str:
    names = {better["algorithm"], worse["algorithm"]}
    pair = next(
        p for p in data.rows("pairs", measure="quality") if {p["first"], p["second"]} == names
    )
    if pair["difference"] is None:
        return ""
    if pair["equal"] == pair["instances"]:
        return f" It ties with {named(worse['algorithm'])} on every instance."
    gap = 100 * pair["difference"] * (1 if pair["first"] == better["algorithm"] else -1)
    if pair["p_holm"] is None:
        judged = "cannot be tested"
    else:
        clear = pair["p_holm"] < data.study.analysis.alpha
        judged = f"is {'' if clear else 'not '}significant ({p_clause(pair['p_holm'])})"
    return f" Its lead of {fixed(gap, 2)} points over {named(worse['algorithm'])} {judged}."


def _best(data: Summaries) -> Iterator[Finding]:
    best, *rest = contenders = _contenders(data)
    name, detail = best["algorithm"], f"{_introduced(data, best['algorithm'])} {_record(best)}"
    tied = [named(row["algorithm"]) for row in contenders if _ties(row, best)]
    if len(tied) > 1:
        headline = f"{listed(tied)} tie for the best quality."
        detail = named(name) + detail.removeprefix("It")
    elif rest:
        headline = f"{named(name)} {_MOST.get(data.study.objective, 'earns the most revenue')}"
        if any(r["quality"] > best["quality"] for r in data.rows("ranking", having="quality")):
            headline += ", of the algorithms that serve whole contracts and finished every run"
        headline, detail = headline + ".", detail + _lead(data, best, rest[0])
    else:
        headline = f"{named(name)} delivers {percent(best['served_share'])} of the MW on offer."
    yield Finding(headline, detail, "quality")


def _ties(row: Row, best: Row) -> bool:
    return row["quality"] > best["quality"] - 1e-12


def _speed(row: Row, best: Row) -> str:
    """The end of a headline, if the algorithm is much faster than the best."""
    if not 0 < 2 * row["mean_seconds"] <= best["mean_seconds"]:
        return ""
    ratio = significant(best["mean_seconds"] / row["mean_seconds"], 2)
    return f", and is {ratio} times as fast as {named(best['algorithm'])}"


def _runner_up(data: Summaries) -> Iterator[Finding]:
    """That an exact solver wins is no news. How near the next comes is."""
    best, *rest = _contenders(data)
    if rest and best["optimal_share"] == 1 and not _ties(second := rest[0], best):
        name = second["algorithm"]
        if name not in _orders(data):
            yield Finding(
                f"{named(name)} finds the optimum on {percent(second['optimal_share'], 0)} of "
                f"instances{_speed(second, best)}.",
                f"{_introduced(data, name)} {_record(second)}",
                "paired",
            )


def _orders(data: Summaries) -> set[str]:
    return {variant.name for variant in data.study.algorithms if is_greedy(variant)}


def _best_order(data: Summaries) -> Iterator[Finding]:
    best, *_ = contenders = _contenders(data)
    orders = [row for row in contenders if row["algorithm"] in _orders(data)]
    if len(orders) > 1 and not _ties(first := orders[0], best):
        name = first["algorithm"]
        yield Finding(
            f"{named(name)} is the best of the simple orders{_speed(first, best)}.",
            f"{_introduced(data, name)} {_record(first)}{_lead(data, first, orders[1])}",
            "paired",
        )


def _repeat(data: Summaries) -> Iterator[Finding]:
    quality = {row["algorithm"]: row["quality"] for row in _contenders(data)}
    greedy = [v for v in data.study.algorithms if is_greedy(v) and v.name in quality]
    once = {v.algorithm: v.name for v in greedy if not options(v)["repeat"]}
    steps = [
        (once[v.algorithm], quality[once[v.algorithm]], quality[v.name])
        for v in greedy
        if options(v)["repeat"] and v.algorithm in once
    ]
    if steps:
        gain = 100 * fmean(after - before for _, before, after in steps)
        each = listed(f"{named(name)} from {percent(a)} to {percent(b)}" for name, a, b in steps)
        headline = f"Retrying refused contracts adds {fixed(gain)} points of quality."
        yield Finding(headline, f"It takes {each}.", "quality")


def _rounding(data: Summaries) -> Iterator[Finding]:
    rounders = [row for row in data.rows("ranking", having="quality") if row["epsilon"] is not None]
    papers = paper_algorithms(data.study).get("rounding")
    best = _contenders(data)[0]
    for row in [row for row in rounders if row["algorithm"] == papers] or rounders[:1]:
        name, epsilon = row["algorithm"], row["epsilon"]
        detail = (
            f"{_introduced(data, name)} At ε = {epsilon:g} each pick gets "
            f"{100 * (1 - epsilon):g}% of its size, so it delivers {fixed(row['served_mw'], 0)} MW"
        )
        if best["whole"]:
            detail += f", against {fixed(best['served_mw'], 0)} MW for {named(best['algorithm'])}"
        cells = data.rows("means", having="mean", measure="quality", algorithm=name)
        low, high = (pick(cells, key=lambda cell: cell["mean"]) for pick in (min, max))
        if low is not high:
            detail += (
                f". Its quality runs from {percent(low['mean'])} in {named(low['scenario'])} to "
                f"{percent(high['mean'])} in {named(high['scenario'])}"
            )
        if printed := [cell["published"] for cell in cells if cell["published"] is not None]:
            detail += f"; the paper has {percent(min(printed))} to {percent(max(printed))}"
        headline = f"{named(name)} has a quality of {percent(row['quality'])}."
        yield Finding(headline, detail + ".", "rounding")


def _paper(data: Summaries) -> Iterator[Finding]:
    judged = conclusions(data)
    held, failed, untested = (
        [row for row in judged if row["verdict"] == verdict] for verdict in (HOLDS, FAILS, UNTESTED)
    )
    if len(untested) == len(judged):
        return
    detail = ""
    if failed:
        detail = f"{'This one does' if len(failed) == 1 else 'These do'} not: "
        detail += " ".join(f"({row['number']}) “{row['claim']}”" for row in failed)
    if untested:
        numbers = listed(row["number"] for row in untested)
        detail += f" This study does not test number{'s' * (len(untested) > 1)} {numbers}."
    verb = "holds" if len(held) == 1 else "hold"
    headline = f"{len(held)} of the paper's {len(judged)} conclusions {verb} here"
    headline += f", out of {len(held) + len(failed)} tested." if untested else "."
    yield Finding(headline, detail.strip(), "claims")


def _tradeoff(data: Summaries) -> Iterator[Finding]:
    rows = _contenders(data)
    count, power = (max(rows, key=lambda row: row[key]) for key in ("accepted", "served_mw"))
    more, fewer = power["served_mw"] - count["served_mw"], count["accepted"] - power["accepted"]
    if more >= 0.5 and fewer >= 0.5 and data.study.objective != "revenue":
        yield Finding(
            "The most contracts is not the most power.",
            f"{named(power['algorithm'])} delivers {fixed(more, 0)} MW more than "
            f"{named(count['algorithm'])} ({fixed(power['served_mw'], 0)} against "
            f"{fixed(count['served_mw'], 0)}), with {fixed(fewer)} fewer contracts.",
            "tradeoff",
        )


def _overloads(data: Summaries) -> Iterator[Finding]:
    name = _contenders(data)[0]["algorithm"]
    if not (cells := data.rows("overloads", algorithm=name)):
        return
    worst = max(cells, key=lambda cell: cell["mean_lines"])
    if not worst["mean_lines"]:
        yield Finding(
            f"The sets that {named(name)} accepts also fit under DC flow.", "", "overloads"
        )
        return
    runs = sum(cell["runs"] for cell in cells)
    share = sum(cell["runs"] * cell["overloaded_share"] for cell in cells) / runs
    yield Finding(
        f"{percent(share, 0)} of the sets that {named(name)} accepts would overload a line "
        "under DC flow.",
        "This study lets power take any route, but real power splits by reactance. In "
        f"{named(worst['scenario'])} that overloads {fixed(worst['mean_lines'])} lines on average.",
        "overloads",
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

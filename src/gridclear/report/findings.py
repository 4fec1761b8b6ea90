"""The report's findings on the algorithms: each a headline, and its evidence from the run."""

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from gridclear.analysis.variants import is_greedy, options, score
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
from gridclear.report.reading import Row, Summaries, grouped

_MOST = {
    "contracts": "serves the most contracts",
    "volume": "delivers the most MWh",
    "revenue": "earns the most revenue",
}
_TIE = 1e-9


class Finding(NamedTuple):
    headline: str
    detail: str
    section: str


def on_algorithms(data: Summaries) -> list[Finding]:
    if not contenders(data):
        return [_no_quality(data)]
    makers = _best, _runner_up, _best_order, _partial, _repeat, _rounding, _tradeoff, _overloads
    return [
        finding for make in (makers if data.study.bound else [_unbounded]) for finding in make(data)
    ]


def some(data: Summaries, names: list[str]) -> str:
    """A few scenarios by name, or their number."""
    if len(names) <= 3:
        return listed(map(named, names))
    return f"{describe.places(data.study, len(names))}, such as {named(names[0])}"


def _unbounded(data: Summaries) -> Iterator[Finding]:
    rows = _fair(data.rows("ranking", having="objective_value"))
    means = (f"{fixed(row['objective_value'])} for {named(row['algorithm'])}" for row in rows)
    tied = [named(row["algorithm"]) for row in rows if _ties(row, rows[0], "objective_value")]
    yield Finding(
        f"The highest mean objective is that of {listed(tied)}.",
        f"It is {listed(means)}. With the bound turned off, there is no quality.",
        "quality",
    )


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
    text = describe.algorithm(data.study, next(v for v in data.study.algorithms if v.name == name))
    return f"It {text[0].lower()}{text[1:]}"


def contenders(data: Summaries) -> list[Row]:
    """From the best down. A mean over only some of the instances is no fair rival."""
    ranked = data.rows("ranking", having=score(data.study))
    return _fair([row for row in ranked if row["whole"]] or ranked)


def _fair(rows: list[Row]) -> list[Row]:
    most = max((row["scenarios"] for row in rows), default=0)
    rows = [row for row in rows if row["scenarios"] == most]
    return [row for row in rows if not row["incomplete"]] or rows


def _range(data: Summaries, best: Row, rivals: list[Row]) -> str:
    """Over which scenarios no rival has a higher mean."""
    names = {row["algorithm"] for row in [best, *rivals]}
    cells = data.rows("means", having="mean", measure="quality")
    points = grouped((cell for cell in cells if cell["algorithm"] in names), "scenario")
    beaten: dict[str, list[str]] = {}
    for scenario, rows in points.items():
        top = max(rows, key=lambda row: row["mean"])
        if any(r["algorithm"] == best["algorithm"] and not _ties(r, top, "mean") for r in rows):
            beaten.setdefault(top["algorithm"], []).append(scenario)
    if not beaten:
        return f" None is ahead of it in any of the {describe.places(data.study, len(points))}." * (
            len(points) > 1
        )
    but = (f"{named(name)} is ahead in {some(data, where)}" for name, where in beaten.items())
    return f" But {', and '.join(but)}."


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
    is_as_ranked = abs(gap - 100 * (better["quality"] - worse["quality"])) < 0.005
    whose = "Its" if is_as_ranked else "With each book counted once, its"
    return f" {whose} lead of {fixed(gap, 2)} points over {named(worse['algorithm'])} {judged}."


def _best(data: Summaries) -> Iterator[Finding]:
    best, *rest = rivals = contenders(data)
    name, detail = best["algorithm"], f"{_introduced(data, best['algorithm'])} {_record(best)}"
    tied = [named(row["algorithm"]) for row in rivals if _ties(row, best)]
    if len(tied) > 1:
        headline = f"{listed(tied)} tie for the best quality."
        detail = named(name) + detail.removeprefix("It")
    elif rest:
        aims = {_MOST[point.objective] for point in data.study.points}
        headline = f"{named(name)} {aims.pop() if len(aims) == 1 else 'has the best quality'}"
        if any(r["quality"] > best["quality"] for r in data.rows("ranking", having="quality")):
            headline += ", of the algorithms that serve whole contracts on every instance"
        headline, detail = headline + ".", detail + _lead(data, best, rest[0])
        detail += _range(data, best, rest)
    else:
        headline = f"{named(name)} delivers {percent(best['served_share'])} of the MW on offer."
    yield Finding(headline, detail, "quality")


def _ties(row: Row, best: Row, key: str = "quality") -> bool:
    return row[key] > best[key] - _TIE


def _speed(row: Row, best: Row) -> str:
    """The end of a headline, if the algorithm is much faster than the best."""
    if not 0 < 2 * row["mean_seconds"] <= best["mean_seconds"]:
        return ""
    ratio = significant(best["mean_seconds"] / row["mean_seconds"], 2)
    return f", and is {ratio} times as fast as {named(best['algorithm'])}"


def _runner_up(data: Summaries) -> Iterator[Finding]:
    """That an exact solver wins is no news. How near the next comes is."""
    best, *rest = contenders(data)
    if rest and best["optimal_share"] == 1 and not _ties(second := rest[0], best):
        name = second["algorithm"]
        if name not in _orders(data):
            yield Finding(
                f"{named(name)} finds the optimum on {percent(second['optimal_share'], 0)} of "
                f"instances{_speed(second, best)}.",
                f"{_introduced(data, name)} {_record(second)} "
                + _spread(data, name, "best_share", "That share"),
                "paired",
            )


def _orders(data: Summaries) -> set[str]:
    return {variant.name for variant in data.study.algorithms if is_greedy(variant)}


def _best_order(data: Summaries) -> Iterator[Finding]:
    best, *_ = rivals = contenders(data)
    orders = [row for row in rivals if row["algorithm"] in _orders(data)]
    if len(orders) > 1 and not _ties(first := orders[0], best):
        name = first["algorithm"]
        yield Finding(
            f"{named(name)} is the best of the simple orders{_speed(first, best)}.",
            f"{_introduced(data, name)} {_record(first)}{_lead(data, first, orders[1])}"
            + _range(data, first, orders[1:]),
            "paired",
        )


def _repeat(data: Summaries) -> Iterator[Finding]:
    quality = {row["algorithm"]: row["quality"] for row in contenders(data)}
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


def _partial(data: Summaries) -> Iterator[Finding]:
    rows = _fair(data.rows("ranking", having="cost", whole=False, epsilon=None))
    if rows and contenders(data)[0]["whole"]:
        each = listed(f"{percent(row['cost'])} for {named(row['algorithm'])}" for row in rows)
        worst = max(rows, key=lambda row: row["cost"])
        yield Finding(
            f"Serving parts of contracts, {named(worst['algorithm'])} falls "
            f"{percent(worst['cost'])} short of the partial optimum.",
            _spread(data, worst["algorithm"], "cost", "That")
            + f" The cost is {each}." * (len(rows) > 1),
            "losses",
        )


def _spread(data: Summaries, name: str, key: str, subject: str) -> str:
    """The least and the most of a column of `costs`, over the scenarios."""
    cells = data.rows("costs", algorithm=name)
    low, high = (pick(cells, key=lambda cell: cell[key]) for pick in (min, max))
    if percent(low[key]) == percent(high[key]):
        return ""
    return (
        f"{subject} runs from {percent(low[key])} in {named(low['scenario'])} to "
        f"{percent(high[key])} in {named(high['scenario'])}."
    )


def _rounding(data: Summaries) -> Iterator[Finding]:
    order = [variant.name for variant in data.study.algorithms if variant.uses_epsilon]
    rounders = [row for name in order for row in data.rows("ranking", "quality", algorithm=name)]
    best = contenders(data)[0]
    for row in rounders[:1]:
        name, epsilon = row["algorithm"], row["epsilon"]
        detail = (
            f"{_introduced(data, name)} At ε = {epsilon:g} each pick gets "
            f"{100 * (1 - epsilon):g}% of its size, so it delivers {fixed(row['served_mw'], 0)} MW"
        )
        if best["whole"] and best["scenarios"] == row["scenarios"]:
            detail += f", against {fixed(best['served_mw'], 0)} MW for {named(best['algorithm'])}"
        cells = data.rows("means", having="mean", measure="quality", algorithm=name)
        low, high = (pick(cells, key=lambda cell: cell["mean"]) for pick in (min, max))
        if low is not high:
            detail += (
                f". Its quality runs from {percent(low['mean'])} in {named(low['scenario'])} to "
                f"{percent(high['mean'])} in {named(high['scenario'])}"
            )
        headline = f"{named(name)} has a quality of {percent(row['quality'])}."
        yield Finding(headline, detail + ".", "rounding")


def _tradeoff(data: Summaries) -> Iterator[Finding]:
    rows = contenders(data)
    count, power = (max(rows, key=lambda row: row[key]) for key in ("accepted", "served_mw"))
    more, fewer = power["served_mw"] - count["served_mw"], count["accepted"] - power["accepted"]
    if more >= 0.5 and fewer >= 0.5 and all(p.objective != "revenue" for p in data.study.points):
        yield Finding(
            "The most contracts is not the most power.",
            f"{named(power['algorithm'])} delivers {fixed(more, 0)} MW more than "
            f"{named(count['algorithm'])} ({fixed(power['served_mw'], 0)} against "
            f"{fixed(count['served_mw'], 0)}), with {fixed(fewer)} fewer contracts.",
            "tradeoff",
        )


def _overloads(data: Summaries) -> Iterator[Finding]:
    name = contenders(data)[0]["algorithm"]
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
        "Transport physics lets power take any route, but real power splits by reactance. In "
        f"{named(worst['scenario'])} that overloads {fixed(worst['mean_lines'])} lines on average.",
        "overloads",
    )

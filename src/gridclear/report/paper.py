"""The page's section on the paper, for a study with `analysis.claims`."""

from collections.abc import Iterator

from gridclear.analysis.paper.verdicts import FAILS, HOLDS, UNTESTED, overall
from gridclear.analysis.wording import MISSING, duration, fixed, listed, p_clause, percent
from gridclear.report.findings import Finding
from gridclear.report.reading import Row, Summaries, grouped
from gridclear.report.sheets import (
    EPSILON,
    Column,
    Sheets,
    by_scenario,
    figure,
    sheet,
    text,
)


def conclusions(data: Summaries) -> list[Row]:
    """Each of the paper's conclusions, with its tests and one verdict over them."""
    return [
        {**parts[0], "parts": parts, "verdict": overall(part["verdict"] for part in parts)}
        for parts in grouped(data.rows("claims"), "number").values()
    ]


def finding(data: Summaries) -> Iterator[Finding]:
    judged = conclusions(data)
    held, failed, untested = (
        [row for row in judged if row["verdict"] == verdict] for verdict in (HOLDS, FAILS, UNTESTED)
    )
    if len(untested) == len(judged):
        return
    swept, sentences = bool(data.study.sweep), []
    if failed and swept:
        sentences.append(f"At one setting or more, {_numbers(failed)} failed.")
    elif failed:
        sentences.append(f"{'This one does' if len(failed) == 1 else 'These do'} not:")
        sentences += [f"({row['number']}) “{row['claim']}”" for row in failed]
    numbers = {row["number"] for row in data.rows("verdicts", verdict=FAILS)}
    if flipped := [row for row in held if row["number"] in numbers]:
        sentences.append(f"At another ε, {_numbers(flipped)} failed.")
    if untested:
        sentences.append(f"This study does not test {_numbers(untested)}.")
    verb, where = "hold" + "s" * (len(held) == 1), "wherever tested" if swept else "here"
    headline = f"{len(held)} of the paper's {len(judged)} conclusions {verb} {where}"
    headline += f", out of {len(held) + len(failed)} tested." if untested else "."
    yield Finding(headline, " ".join(sentences), "claims")


def _numbers(rows: list[Row]) -> str:
    return f"number{'s' * (len(rows) > 1)} {listed(row['number'] for row in rows)}"


def measured(claim: Row) -> str:
    """A claim's value, in the unit of its threshold."""
    value = claim["value"]
    if value is None:
        return MISSING
    match claim["number"], claim["measure"]:
        case (2 | 3, "quality"):
            return f"{fixed(100 * value)} points"
        case (2, _):
            return duration(value)
        case (_, "cpu_seconds"):
            return fixed(value, 2) + "×"
        case (_, "accepted"):
            return p_clause(value)
        case (_, "lambda"):
            return "λ = " + fixed(value, 2)
    return percent(value)


def sheets(data: Summaries) -> Sheets:
    printed = [row for row in data.rows("means", having="mean") if row["published"]]
    times = grouped((row for row in printed if row["measure"] == "cpu_seconds"), "scenario")

    def place(row: Row, key: str) -> int:
        return 1 + sum(other[key] < row[key] for other in times[row["scenario"]])

    return {
        "published_quality": by_scenario(
            "means",
            "Mean quality here, and in the paper's Table 1.",
            [row for row in printed if row["measure"] == "quality"],
            lambda row: f"{percent(row['mean'])}\npaper {percent(row['published'], 2)}",
        ),
        "published_time": by_scenario(
            "means",
            "The algorithms' places from the fastest, here and in the paper's Table 2.",
            [row for rows in times.values() for row in rows],
            lambda row: f"{place(row, 'mean')}\npaper {place(row, 'published')}",
        ),
        "routed": by_scenario(
            "costs",
            "Mean quality against the routed LP, which is the paper's own measure.",
            data.rows("costs", having="quality_vs_routed"),
            lambda row: percent(row["quality_vs_routed"]),
        ),
        "verdicts": sheet(
            "verdicts",
            "Each test, at each setting and ε.",
            data.rows("verdicts"),
            [
                *(
                    figure("Conclusion", "number", str),
                    text("Setting", "setting", "prose"),
                    EPSILON,
                ),
                *(Column("Measured", measured), text("Verdict", "verdict")),
                text("Evidence", "evidence", "prose"),
            ],
        ),
    }

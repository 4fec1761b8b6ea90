"""Every table of the page, by the name that the templates use."""

from collections.abc import Callable

from gridclear.analysis.paper.roles import paper_algorithms
from gridclear.analysis.wording import (
    MISSING,
    counted,
    duration,
    fixed,
    named,
    percent,
    significant,
)
from gridclear.report import describe, inference
from gridclear.report.catalog import seller_tag
from gridclear.report.reading import Row, Summaries
from gridclear.report.sheets import (
    ALGORITHM,
    EPSILON,
    QUALITY,
    SCENARIO,
    UNITS,
    Column,
    Sheet,
    Sheets,
    count,
    figure,
    plain,
    sheet,
    text,
)

_MOST_GROUPS = 12


def contents(data: Summaries) -> Sheets:
    sheets = _set_aside(data) | _overview(data) | inference.of_rounding(data) | _service(data)
    for measure in UNITS:
        sheets |= {
            f"{name}_{measure}": made for name, made in inference.of_measure(data, measure).items()
        }
    for scenario in data.study.scenarios:
        limits = _limits(data, scenario.name)
        sheets |= {f"{kind}/{scenario.name}": made for kind, made in limits.items()}
    return sheets


def _set_aside(data: Summaries) -> Sheets:
    columns = [
        *(SCENARIO, ALGORITHM, EPSILON, text("Status", "status"), count("Runs", "runs")),
        count("First replicate", "first_replicate"),
        text("Message", "message", "prose"),
    ]
    sheets = {}
    for name, finished in (("incomplete", False), ("unbounded", True)):
        rows = data.rows("incomplete", finished=finished)
        rows = rows if len(rows) <= _MOST_GROUPS else _by_cause(rows)
        caption = "These runs, grouped by cause."
        if len(rows) > _MOST_GROUPS:
            caption += f" The CSV file also has the {len(rows) - _MOST_GROUPS:,} rarest groups."
        sheets[name] = sheet("incomplete", caption, rows[:_MOST_GROUPS], columns)
    return sheets


def _by_cause(rows: list[Row]) -> list[Row]:
    """The groups merged over scenarios and ε, from the largest down."""
    causes: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        causes.setdefault((row["algorithm"], row["status"], row["message"]), []).append(row)
    merged = []
    for group in causes.values():
        row = group[0] | {"epsilon": None, "first_replicate": None}
        if (scenarios := len({each["scenario"] for each in group})) > 1:
            row["scenario"] = counted(scenarios, "scenario")
        merged.append(row | {"runs": sum(each["runs"] for each in group)})
    return sorted(merged, key=lambda row: -row["runs"])


def _overview(data: Summaries) -> Sheets:
    about = {variant.name: describe.algorithm(variant) for variant in data.study.algorithms}
    settings = {scenario.name: scenario for scenario in data.study.scenarios}
    offered = {row["scenario"]: row["contracts"] for row in data.rows("bounds")}
    return {
        "ranking": sheet(
            "ranking",
            "The algorithms, from the highest quality down. Figures are means over all instances.",
            data.rows("ranking"),
            [
                Column(
                    "Algorithm", lambda r: f"{r['algorithm']}\n{about[r['algorithm']]}", "about"
                ),
                *(EPSILON, *QUALITY),
                figure("Share of optimum", "quality_vs_exact", percent, 2),
                figure("Contracts served", "accepted", fixed),
                count("MW delivered", "served_mw"),
                figure("CPU time", "mean_seconds", duration),
                Column("Runs left out", lambda row: fixed(row["incomplete"] or None, 0)),
            ],
        ),
        "scenarios": sheet(
            "scenarios",
            "The scenarios. Max flow is the most that central dispatch could deliver.",
            data.rows("scenarios"),
            [
                SCENARIO,
                Column("Change", lambda row: describe.scenario(settings[row["scenario"]]), "prose"),
                count("Supply (MW)", "supply_mw"),
                count("Demand (MW)", "demand_mw"),
                count("Max flow (MW)", "max_flow_mw"),
                Column("Mean contracts", lambda row: fixed(offered.get(row["scenario"]), 0)),
            ],
        ),
        **_means(data),
    }


def _by_scenario(
    data: Summaries, source: str, caption: str, rows: list[Row], write: Callable[[Row], str]
) -> Sheet | None:
    """Algorithms down the side and scenarios across, or the reverse if that is narrower."""
    levels = {
        key: list(dict.fromkeys(row[key] for row in rows)) for key in ("algorithm", "scenario")
    }
    down, across = levels if len(levels["scenario"]) <= 8 else reversed(levels)
    cells = {(row[down], row[across]): write(row) for row in rows}

    def column(level: str) -> Column:
        return Column(level, lambda row: cells.get((row[down], level), MISSING))

    columns = [text(down.capitalize(), down), *map(column, levels[across])]
    return sheet(source, caption, [{down: level} for level in levels[down]], columns)


def _means(data: Summaries) -> Sheets:
    quality, time = (data.rows("means", having="mean", measure=measure) for measure in UNITS)
    delivered = {
        (row["scenario"], row["algorithm"], row["epsilon"]): row["served_mw"]
        for row in data.rows("tradeoff")
    }

    def with_mw(row: Row) -> str:
        mw = delivered[row["scenario"], row["algorithm"], row["epsilon"]]
        return f"{percent(row['mean'])}\n{fixed(mw, 0)} MW"

    # The paper's unit of time has no known length, so only ratios compare.
    base = paper_algorithms(data.study).get("random-order")
    unit = {row["scenario"]: row for row in time if row["algorithm"] == base and row["mean"]}
    relative = [
        {**row, **{key: row[key] / unit[row["scenario"]][key] for key in ("mean", "published")}}
        for row in time
        if row["published"] and row["scenario"] in unit and row["algorithm"] != base
    ]
    tables: dict[str, tuple[str, list[Row], Callable[[Row], str]]] = {
        "quality": ("Mean quality, and the MW delivered.", quality, with_mw),
        "time": ("Mean CPU time for one instance.", time, lambda row: duration(row["mean"])),
        "published_quality": (
            "Mean quality here, and in the paper's Table 1.",
            [row for row in quality if row["published"]],
            lambda row: f"{percent(row['mean'])}\npaper {percent(row['published'], 2)}",
        ),
        "published_time": (
            f"Mean time as a multiple of that of {named(base)}, here and in the paper's Table 2.",
            relative,
            lambda row: f"{significant(row['mean'])}×\npaper {significant(row['published'])}×",
        ),
    }
    return {name: _by_scenario(data, "means", *parts) for name, parts in tables.items()}


def _service(data: Summaries) -> Sheets:
    at_epsilon = {row["algorithm"]: row["epsilon"] for row in data.rows("ranking")}
    return {
        "bounds": sheet(
            "bounds",
            "Mean bounds and optimum. The optimum is over the instances where it was proved.",
            data.rows("bounds", having="pooled_lp"),
            [
                *(SCENARIO, figure("Contracts offered", "contracts", fixed)),
                *(figure("Pooled LP", "pooled_lp", fixed), figure("Routed LP", "routed_lp", fixed)),
                figure("Routed over pooled", "routed_over_pooled", percent),
                figure("Optimum", "optimum", fixed),
                figure("Optimum over bound", "optimum_over_bound", percent),
                Column(
                    "Proved", lambda r: "{proved} of {instances}".format(**r) * (r["proved"] > 0)
                ),
            ],
        ),
        "tradeoff": _by_scenario(
            data,
            "tradeoff",
            "Shares of the contracts and of the MW on offer that are served.",
            [
                row
                for row in data.rows("tradeoff", having="served_share")
                if row["epsilon"] == at_epsilon[row["algorithm"]]
            ],
            lambda row: f"{percent(row['accepted_share'])}\n{percent(row['served_share'])} of MW",
        ),
        "overloads": _by_scenario(
            data,
            "overloads",
            "Mean lines overloaded under DC flow, and the share of runs that overload any.",
            data.rows("overloads"),
            lambda row: (
                f"{fixed(row['mean_lines'])}\n{percent(row['overloaded_share'], 0)} of runs"
            ),
        ),
    }


def _limits(data: Summaries, scenario: str) -> Sheets:
    blocked = [
        figure("Contracts blocked", "blocked_contracts", fixed, 2),
        figure("MW blocked", "blocked_mw", fixed),
        figure("Share of runs", "run_share", percent),
    ]
    line = [text("Line", "element"), text("From", "from_bus"), text("To", "to_bus")]
    return {
        "lines": sheet(
            "bottlenecks",
            f"The lines that block the most contracts in {named(scenario)}, per run.",
            data.rows("bottlenecks", scenario=scenario, kind="line"),
            [count("Rank", "rank"), *line, figure("Capacity (MW)", "capacity_mw", plain), *blocked],
        ),
        "sellers": sheet(
            "bottlenecks",
            f"The sellers whose supply blocks the most contracts in {named(scenario)}, per run.",
            data.rows("bottlenecks", scenario=scenario, kind="supply"),
            [Column("Rank", lambda r: seller_tag(r["rank"])), text("Seller", "element"), *blocked],
        ),
    }

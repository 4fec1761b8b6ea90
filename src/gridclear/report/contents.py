"""Every table of the page, by the name that the templates use."""

from collections.abc import Callable

from gridclear.analysis.roles import paper_algorithms
from gridclear.analysis.wording import MISSING, duration, fixed, p_value, percent, significant
from gridclear.report import describe
from gridclear.report.reading import Row, Summaries
from gridclear.report.sheets import (
    ALGORITHM,
    DELIVERED,
    EPSILON,
    F_TEST,
    NOTE,
    SCENARIO,
    UNITS,
    Column,
    P,
    Sheet,
    count,
    figure,
    interval,
    sheet,
    text,
)

MOST_INCOMPLETE = 30
Sheets = dict[str, Sheet | None]


def contents(data: Summaries) -> Sheets:
    sheets = _overview(data) | _rounding(data) | _service(data)
    for measure in UNITS:
        sheets |= {f"{name}_{measure}": made for name, made in _tests(data, measure).items()}
    for scenario in data.study.scenarios:
        limits = _limits(data, scenario.name)
        sheets |= {f"{kind}/{scenario.name}": made for kind, made in limits.items()}
    return sheets


def _overview(data: Summaries) -> Sheets:
    settings = {scenario.name: scenario for scenario in data.study.scenarios}
    offered = {row["scenario"]: row["contracts"] for row in data.rows("bounds")}
    return {
        "incomplete": sheet(
            "incomplete",
            "Runs that did not finish, grouped by cause.",
            data.rows("incomplete")[:MOST_INCOMPLETE],
            [
                *(SCENARIO, ALGORITHM, EPSILON, text("Status", "status"), count("Runs", "runs")),
                count("First replicate", "first_replicate"),
                text("Message", "message", "prose"),
            ],
        ),
        "ranking": sheet(
            "ranking",
            "Means over all instances, from the highest quality down.",
            [row for row in data.rows("ranking") if row["runs"]],
            [
                *(ALGORITHM, EPSILON, figure("Quality", "quality", percent), interval(percent)),
                figure("Share of optimum", "quality_vs_exact", percent),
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
            lambda row: f"{percent(row['mean'])}\npaper {percent(row['published'])}",
        ),
        "published_time": (
            f"Mean time as a multiple of that of {base}, here and in the paper's Table 2.",
            relative,
            lambda row: f"{significant(row['mean'])}×\npaper {significant(row['published'])}×",
        ),
    }
    return {name: _by_scenario(data, "means", *parts) for name, parts in tables.items()}


def _tests(data: Summaries, measure: str) -> Sheets:
    name, unit, write = UNITS[measure]
    scale = "as a share" if measure == "quality" else "in seconds"
    # The paper's sums of squares of time are in megaticks, which do not compare with seconds.
    printed = [figure("Paper's sum", "published_sum_sq", significant, 2)] * (measure == "quality")
    sides = Column("Compares", lambda row: f"{row['compare']}\nless {row['against']}", "prose")
    return {
        "anova": sheet(
            "anova",
            f"ANOVA of {name}, {scale}.",
            data.rows("anova", measure=measure),
            [
                *F_TEST,
                figure("Additive F", "additive_f", significant),
                figure("Paper's F", "published_f", significant),
                *printed,
                NOTE,
            ],
        ),
        "contrasts": sheet(
            "contrasts",
            f"Contrasts of {name}" + (f", in {unit}." if measure == "quality" else "."),
            data.rows("contrasts", measure=measure),
            [
                *(text("Contrast", "contrast"), sides, figure("Estimate", "estimate", write)),
                *(interval(write), *F_TEST[2:5], *printed, NOTE),
            ],
        ),
        "blocked": sheet(
            "blocked_anova",
            f"Blocked ANOVA of {name}, {scale}.",
            data.rows("blocked_anova", measure=measure),
            [*F_TEST, NOTE],
        ),
        "pairs": sheet(
            "pairs",
            f"The first algorithm's {name} less the second's"
            + (f", in {unit}." if measure == "quality" else "."),
            data.rows("pairs", measure=measure),
            [
                *(text("First", "first"), text("Second", "second")),
                *(figure("Difference", "difference", write), interval(write)),
                Column(
                    "Higher / equal / lower", lambda r: "{higher} / {equal} / {lower}".format(**r)
                ),
                figure("Holm's p", "p_holm", p_value),
                figure("Rank-biserial r", "rank_biserial", fixed, 2),
                NOTE,
            ],
        ),
    }


def _rounding(data: Summaries) -> Sheets:
    measures = {"accepted": "contracts served", "quality": "quality", "cpu_seconds": "CPU time"}
    terms = {"intercept": "intercept, in {}", "epsilon": "slope in ε", "scenario": "offset of {}"}
    return {
        "epsilon_test": sheet(
            "epsilon_test",
            "The effect of ε, with the instance as a block.",
            data.rows("epsilon_test", source="epsilon"),
            [
                ALGORITHM,
                Column("Effect on", lambda row: measures[row["measure"]], "name"),
                *(F_TEST[1], *F_TEST[3:], NOTE),
            ],
        ),
        "epsilon_means": sheet(
            "epsilon_means",
            "Means at each ε.",
            data.rows("epsilon_means", having="quality"),
            [
                *(ALGORITHM, SCENARIO, EPSILON, figure("Quality", "quality", percent)),
                *(interval(percent), *DELIVERED, figure("λ", "lambda", fixed, 2)),
            ],
        ),
        "lambda": sheet(
            "lambda_regression",
            "Regression of λ on ε and scenario, with errors clustered by instance.",
            data.rows("lambda_regression"),
            [
                ALGORITHM,
                Column("Term", lambda row: terms[row["term"]].format(row["scenario"]), "name"),
                figure("Estimate", "estimate", fixed, 2),
                *(
                    interval(lambda end: fixed(end, 2)),
                    P,
                    figure("R²", "r_squared", fixed, 2),
                    NOTE,
                ),
            ],
        ),
    }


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
        figure("Share of runs", "run_share", percent, 0),
    ]
    line = [text("Line", "element"), text("From", "from_bus"), text("To", "to_bus")]
    return {
        "lines": sheet(
            "bottlenecks",
            f"The lines that block the most contracts in {scenario}, per run.",
            data.rows("bottlenecks", scenario=scenario, kind="line"),
            [count("Rank", "rank"), *line, count("Capacity (MW)", "capacity_mw"), *blocked],
        ),
        "sellers": sheet(
            "bottlenecks",
            f"The sellers whose own supply blocks the most contracts in {scenario}, per run.",
            data.rows("bottlenecks", scenario=scenario, kind="supply"),
            [count("Rank", "rank"), text("Seller", "element"), *blocked],
        ),
    }

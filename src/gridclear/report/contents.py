"""Every table of the page, by the name that the templates use."""

from gridclear.analysis.variants import score
from gridclear.analysis.wording import counted, duration, fixed, listed, named, percent
from gridclear.report import describe, inference, paper
from gridclear.report.catalog import Area, areas, seller_tag, sweep_keys
from gridclear.report.limits import worst_limits
from gridclear.report.reading import Row, Summaries, grouped
from gridclear.report.sheets import (
    ALGORITHM,
    EPSILON,
    QUALITY,
    SCENARIO,
    Column,
    Sheets,
    by_scenario,
    count,
    figure,
    interval,
    plain,
    sheet,
    text,
)

_MOST_GROUPS, _MOST_RANKS, _MOST_NOTES = 12, 10, 200
_NOTES = {
    "not_used": "What the input files hold, and the study did not use.",
    "skipped_contingency": "Contingencies that were skipped, since each would split an island.",
    "standing_overload": "Limits that are overloaded before any contract, and so have no room.",
    "imbalance": "Base injections that do not balance.",
    "warning": "Warnings about the inputs.",
}


def contents(data: Summaries) -> Sheets:
    study = data.study
    sheets = _set_aside(data) | _left_out(data) | _overview(data) | _losses(data) | _service(data)
    sheets |= inference.of_rounding(data) | (paper.sheets(data) if study.analysis.claims else {})
    parts = {name: inference.of_measure(data, name) for name in ("quality", "cpu_seconds")}
    parts["score"] = inference.of_measure(data, score(study))
    parts |= {stem: inference.of_key(data, key) for stem, key in sweep_keys(study).items()}
    parts |= {stem: _limits(data, area) for stem, area in areas(study).items()}
    for suffix, part in parts.items():
        sheets |= {f"{name}/{suffix}": made for name, made in part.items()}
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
    merged = [
        group[0]
        | {"epsilon": None, "first_replicate": None, "scenario": _where(group)}
        | {"runs": sum(row["runs"] for row in group)}
        for group in grouped(rows, "algorithm", "status", "message").values()
    ]
    return sorted(merged, key=lambda row: -row["runs"])


def _where(rows: list[Row]) -> str:
    names = list(grouped(rows, "scenario"))
    return names[0] if len(names) == 1 else counted(len(names), "scenario")


def _left_out(data: Summaries) -> Sheets:
    """What was not run or not used, each said once for all the scenarios that share it."""
    skipped = grouped(data.rows("skipped"), "algorithm", "reason").values()
    notes = [
        group[0] | {"scenario": _where(group)}
        for group in grouped(data.rows("notes"), "kind", "text").values()
    ]
    sheets = {
        "skipped": sheet(
            "skipped",
            "What was not run, and why.",
            [
                rows[0] | {"scenario": _where(rows), "first": rows[0]["scenario"]}
                for rows in skipped
            ],
            [
                Column("Skipped", lambda row: row["algorithm"] or "every algorithm", "name"),
                Column("In", _such_as, "prose"),
                text("Reason", "reason", "prose"),
            ],
        )
    }
    for kind, rows in grouped(notes, "kind").items():
        caption = _NOTES.get(kind, "Notes on the inputs.")
        columns = [text(kind.replace("_", " ").capitalize(), "text", "prose"), SCENARIO]
        if len(rows) > _MOST_NOTES:
            caption += f" These are the first {_MOST_NOTES} of {len(rows):,}."
        sheets[f"notes/{kind}"] = sheet("notes", caption, rows[:_MOST_NOTES], columns)
    return sheets


def _such_as(row: Row) -> str:
    return row["scenario"] + f"\nsuch as {row['first']}" * (row["scenario"] != row["first"])


def _overview(data: Summaries) -> Sheets:
    study = data.study
    about = {variant.name: describe.algorithm(study, variant) for variant in study.algorithms}
    changes = {scenario.name: describe.scenario(scenario) for scenario in study.scenarios}
    offered = {row["scenario"]: row["contracts"] for row in data.rows("bounds")}
    change = Column("Change", lambda row: changes.get(row["scenario"], ""), "prose")
    delivered = {
        (row["scenario"], row["algorithm"], row["epsilon"]): row["served_mw"]
        for row in data.rows("tradeoff")
    }

    def with_mw(row: Row) -> str:
        mw = delivered[row["scenario"], row["algorithm"], row["epsilon"]]
        return f"{percent(row['mean'])}\n{fixed(mw, 0)} MW"

    def introduced(row: Row) -> str:
        text = f"{row['algorithm']}\n{about[row['algorithm']]}"
        if row["scenarios"] < len(study.points):
            text += f" It runs in only {describe.places(study, row['scenarios'])}."
        return text + f" {counted(row['incomplete'], 'run')} did not finish." * bool(
            row["incomplete"]
        )

    objectives = {point.objective for point in study.points}
    priced = "revenue" in objectives or any(v.algorithm == "auction" for v in study.algorithms)
    return {
        "ranking": sheet(
            "ranking",
            "The algorithms, from the best down. Figures are means over all instances.",
            data.rows("ranking"),
            [
                Column("Algorithm", introduced, "about"),
                *(EPSILON, *QUALITY, figure("Cost", "cost", percent, 2)),
                figure("Contracts served", "accepted", fixed),
                figure("Refused or cut", "refused", fixed),
                count("MWh refused", "refused_mwh"),
                *[count("Revenue", "revenue")] * priced,
                figure("CPU time", "mean_seconds", duration),
            ],
        ),
        "families": sheet(
            "scenarios",
            "The scenarios that are swept.",
            [{"scenario": name} for name in changes if study.sweep],
            [SCENARIO, change],
        ),
        "scenarios": sheet(
            "scenarios",
            f"The {'points' if study.sweep else 'scenarios'}. Max flow is the most that central "
            "dispatch could deliver.",
            data.rows("scenarios"),
            [
                *(SCENARIO, change, count("Buses", "buses")),
                count("Supply (MW)", "supply_mw"),
                count("Demand (MW)", "demand_mw"),
                count("Max flow (MW)", "max_flow_mw"),
                Column("Mean contracts", lambda row: fixed(offered.get(row["scenario"]), 0)),
                Column("Contingencies", _contingencies),
            ],
        ),
        "quality": by_scenario(
            "means",
            "Mean quality, and the MW delivered.",
            data.rows("means", having="mean", measure="quality"),
            with_mw,
        ),
        "time": by_scenario(
            "means",
            "Mean CPU time for one instance.",
            data.rows("means", having="mean", measure="cpu_seconds"),
            lambda row: duration(row["mean"]),
        ),
    }


def _contingencies(row: Row) -> str:
    held, skipped = row["contingencies"] or 0, row["skipped_contingencies"] or 0
    return f"{held:,}\n{skipped:,} skipped" if held or skipped else ""


def _losses(data: Summaries) -> Sheets:
    def cost(row: Row) -> str:
        return f"{percent(row['cost'], 2)}\nnone on {percent(row['best_share'], 0)}"

    against = grouped(data.rows("costs"), "against")
    references = "; ".join(
        f"the {best} for {listed(map(named, grouped(rows, 'algorithm')))}"
        for best, rows in against.items()
    )
    burdens = data.rows("burden")
    return {
        "losses": sheet(
            "losses",
            "Contracts and MWh refused in one instance, and what refused them.",
            data.rows("losses"),
            [
                *(SCENARIO, ALGORITHM, figure("Refused or cut", "refused", fixed), interval(fixed)),
                figure("By lines", "refused_by_lines", fixed),
                figure("By supply", "refused_by_supply", fixed),
                count("MWh refused", "refused_mwh"),
                count("By lines", "refused_mwh_by_lines"),
                count("By supply", "refused_mwh_by_supply"),
            ],
        ),
        "costs": by_scenario(
            "costs",
            f"Mean cost, and the share of instances with none. It is against {references}.",
            data.rows("costs"),
            cost,
        ),
        "burden": sheet(
            "burden",
            "What each priority loses in one instance.",
            burdens if len(grouped(burdens, "priority")) > 1 else [],
            [
                *(SCENARIO, ALGORITHM, figure("Priority", "priority", plain)),
                figure("Contracts", "contracts", fixed),
                figure("Refused or cut", "refused", fixed),
                count("MWh refused", "refused_mwh"),
                figure("Share of its MWh", "refused_share", percent),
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
        "tradeoff": by_scenario(
            "tradeoff",
            "Shares of the contracts and of the MW on offer that are served.",
            [
                row
                for row in data.rows("tradeoff", having="served_share")
                if row["epsilon"] == at_epsilon[row["algorithm"]]
            ],
            lambda row: f"{percent(row['accepted_share'])}\n{percent(row['served_share'])} of MW",
        ),
        "overloads": by_scenario(
            "overloads",
            "Mean lines overloaded under DC flow, and the share of runs that overload any.",
            data.rows("overloads"),
            lambda row: (
                f"{fixed(row['mean_lines'])}\n{percent(row['overloaded_share'], 0)} of runs"
            ),
        ),
    }


def _limits(data: Summaries, area: Area) -> Sheets:
    names = {point.name for point in area.points}
    rows = worst_limits((r for r in data.rows("bottlenecks") if r["scenario"] in names), len(names))
    worst = grouped((row for row in rows if row["rank"] <= _MOST_RANKS), "kind")
    blocked = [
        figure("Contracts blocked", "blocked_contracts", fixed, 2),
        figure("MW blocked", "blocked_mw", fixed),
        figure("Share of runs", "run_share", percent),
    ]
    rank, tag = count("Rank", "rank"), Column("Rank", lambda row: seller_tag(row["rank"]))
    line = [text("Line", "element"), text("From", "from_bus"), text("To", "to_bus")]
    kinds = {
        "line": ("lines", [rank, *line, figure("Capacity (MW)", "capacity_mw", plain)]),
        "interface": ("interfaces", [rank, text("Interface", "element")]),
        "supply": ("sold-out sellers", [tag, text("Seller", "element")]),
    }
    return {
        kind: sheet(
            "bottlenecks",
            f"The {plural} that block the most contracts in {named(area.title)}, per run.",
            worst.get(kind, []),
            [*columns, *blocked],
        )
        for kind, (plural, columns) in kinds.items()
    }

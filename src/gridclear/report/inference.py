"""The page's tables of tests: the ANOVAs, contrasts and pairs, and those of sweeps, ε and λ."""

from collections.abc import Callable

from gridclear.analysis.wording import fixed, p_value, percent, significant
from gridclear.report import describe
from gridclear.report.reading import Row, Summaries, grouped
from gridclear.report.sheets import (
    ALGORITHM,
    DELIVERED,
    EPSILON,
    F_TEST,
    NOTE,
    QUALITY,
    SCENARIO,
    UNITS,
    Column,
    P,
    Sheets,
    figure,
    interval,
    plain,
    sheet,
    text,
)


def of_measure(data: Summaries, measure: str) -> Sheets:
    name, unit, write = UNITS[measure]
    scale = "as a share" if measure == "quality" else "in seconds"
    paper = "Paper's sum" if measure == "quality" else "Paper's sum, in megaticks²"
    printed = [figure("Paper's F", "published_f", plain), figure(paper, "published_sum_sq", plain)]
    printed *= data.study.analysis.claims
    sides = Column("Compares", lambda row: f"{row['compare']}\nless {row['against']}", "prose")
    contrast = [text("Contrast", "contrast"), sides, figure("Estimate", "estimate", write)]
    contrast += [interval(write), *F_TEST[2:5]]
    return {
        "anova": sheet(
            "anova",
            f"ANOVA of {name}, {scale}.",
            data.rows("anova", measure=measure),
            [*F_TEST, figure("Additive F", "additive_f", significant), *printed, NOTE],
        ),
        "contrasts": sheet(
            "contrasts",
            f"Contrasts of {name}{unit}. Sums of squares take it {scale}.",
            data.rows("contrasts", measure=measure),
            [*contrast, *printed[1:], NOTE],
        ),
        "epsilon_anova": sheet(
            "epsilon_anova",
            f"ANOVA of {name} at each ε, {scale}.",
            data.rows("epsilon_anova", measure=measure),
            [EPSILON, *F_TEST, NOTE],
        ),
        "epsilon_contrasts": sheet(
            "epsilon_contrasts",
            f"Contrasts of {name} at each ε{unit}.",
            data.rows("epsilon_contrasts", measure=measure),
            [EPSILON, *contrast, NOTE],
        ),
        "blocked": sheet(
            "blocked_anova",
            f"Blocked ANOVA of {name}, {scale}.",
            data.rows("blocked_anova", measure=measure),
            [*F_TEST, NOTE],
        ),
        "pairs": sheet(
            "pairs",
            f"The first algorithm's {name} less the second's{unit}.",
            data.rows("pairs", measure=measure),
            [text("First", "first"), text("Second", "second"), *_paired(write)],
        ),
    }


def of_key(data: Summaries, key: str) -> Sheets:
    """What one swept key does to each measure."""
    names = describe.values(data.study, key)
    measure = Column("Effect on", lambda row: UNITS[row["measure"]][0], "name")
    sheets = {
        "test": sheet(
            "sweep_test",
            f"The effect of {key}, with the book as a block.",
            data.rows("sweep_test", key=key, source=key),
            [measure, ALGORITHM, F_TEST[1], *F_TEST[3:], NOTE],
        )
    }
    sides = [
        Column(side.capitalize(), lambda row, side=side: names[row[side]], "name")  # type: ignore[misc]
        for side in ("first", "second")
    ]
    for measured, rows in grouped(data.rows("sweep_pairs", key=key), "measure").items():
        name, unit, write = UNITS[measured]
        caption = f"The {name} at the first value of {key} less that at the second{unit}."
        sheets[measured] = sheet("sweep_pairs", caption, rows, [ALGORITHM, *sides, *_paired(write)])
    return sheets


def _paired(write: Callable[..., str]) -> list[Column]:
    return [
        *(figure("Difference", "difference", write), interval(write)),
        Column("Higher / equal / lower", lambda row: "{higher} / {equal} / {lower}".format(**row)),
        figure("Holm's p", "p_holm", p_value),
        *(figure("Rank-biserial r", "rank_biserial", fixed, 2), NOTE),
    ]


def of_rounding(data: Summaries) -> Sheets:
    measures = {"accepted": "contracts served", "quality": "quality", "cpu_seconds": "CPU time"}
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
                *(ALGORITHM, SCENARIO, EPSILON, *QUALITY, *DELIVERED),
                figure("λ", "lambda", fixed, 2),
                figure("Searches at the floor", "floor_share", percent, 0),
            ],
        ),
        "lambda": sheet(
            "lambda_regression",
            "Regression of λ on ε and scenario, with errors clustered by book.",
            data.rows("lambda_regression"),
            [
                ALGORITHM,
                Column("Term", _term, "name"),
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


def _term(row: Row) -> str:
    if row["term"] == "epsilon":
        return "slope in ε"
    if row["term"] == "scenario":
        return f"offset of {row['scenario']}"
    return f"intercept, in {row['scenario']}" if row["scenario"] else "constant"

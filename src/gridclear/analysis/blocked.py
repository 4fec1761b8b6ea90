"""ANOVA with the instance as a block within its scenario."""

import numpy as np
import pandas as pd

from gridclear.analysis.columns import Row
from gridclear.analysis.results import complete_blocks
from gridclear.analysis.variance import (
    NO_RUNS,
    anova,
    f_test,
    noise_floor,
    partial_eta_sq,
    source_row,
)


def blocked_anova(wide: pd.DataFrame) -> list[Row]:
    """The split-plot table of a frame with a row per instance and a column per treatment.

    Scenarios are tested against the instances within them, and the rest against the residual.
    On complete blocks the instances' means are orthogonal to everything else, so they are taken
    out by subtraction and need no column each in a design matrix.
    """
    treatment = str(wide.columns.name)
    blocks = complete_blocks(wide)
    values = blocks.to_numpy()
    count, width = values.shape
    noise = noise_floor(values)
    level = values.sum(axis=1) / max(width, 1)
    scenario = pd.factorize(blocks.index.get_level_values("scenario"))[0]

    between = pd.DataFrame({"y": level, "scenario": scenario})
    within = pd.DataFrame(
        {
            "y": (values - level[:, None]).ravel(),
            "scenario": scenario.repeat(width),
            treatment: np.tile(np.arange(width), count),
        }
    )
    upper, upper_error = anova(between, "y", ["scenario"]).to_dict("records")
    _, main, cross, lower_error = anova(within, "y", ["scenario", treatment]).to_dict("records")
    instance = source_row("instance", upper_error["df"], width * upper_error["sum_sq"], noise)
    residual = source_row("residual", instance["df"] * (width - 1), lower_error["sum_sq"], noise)

    def tested(row: Row, error: Row, reason: str, scale: int = 1) -> Row:
        row = source_row(row["source"], row["df"], scale * row["sum_sq"], noise)
        row = f_test(row, error, reason if count else NO_RUNS)
        return {**row, "partial_eta_sq": partial_eta_sq(row, error)}

    one_scenario = "" if upper["df"] else "scenario has one level"
    one_treatment = "" if main["df"] else f"{treatment} has one level"
    rows = [
        tested(upper, instance, one_scenario, scale=width),
        tested(instance, residual, one_treatment),
        tested(main, residual, one_treatment),
        tested(cross, residual, one_scenario or one_treatment),
        residual,
    ]
    return [{**row, "instances": count} for row in rows]

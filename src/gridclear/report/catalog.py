"""The figures that a study gets, by file stem. Imports nothing heavy: the Snakefile reads it."""

from gridclear.analysis.roles import searches_lambda
from gridclear.study.config import Study
from gridclear.study.design import design

MAP_PREFIX = "map-"
MOST_SCENARIOS = 8  # beyond this many, colours cannot tell them apart


def charts(study: Study) -> dict[str, str]:
    """The caption of each chart that has something to show under this config."""
    compared, algorithms = len(design(study).algorithms), study.algorithms
    rounds = any(variant.uses_epsilon for variant in algorithms)
    level = f"{100 * (1 - study.analysis.alpha):g}%"
    pooled = len(study.scenarios) > MOST_SCENARIOS
    where = "over all scenarios" if pooled else "in each scenario"
    bars = f" Bars are {level} bootstrap intervals." if study.replicates > 1 and not pooled else ""
    offered = {
        "quality": (True, f"Mean quality of each algorithm {where}.{bars}"),
        "time": (True, f"Mean CPU time for one instance {where}, on a log scale.{bars}"),
        "interaction": (
            compared > 1 and len(study.scenarios) > 1,
            "The cell means of the ANOVA. Lines that are not parallel show an interaction.",
        ),
        "pairs": (
            len(algorithms) > 1,
            "The row's quality less the column's on the same instances, in percentage points. "
            "A difference in brackets is not significant after Holm's correction, or has no test.",
        ),
        "residuals": (
            compared > 1 and study.replicates > 1,
            "Residuals of the blocked ANOVA. Its F tests assume an even spread on the left, and "
            "points near the line on the right.",
        ),
        "profiles": (
            len(algorithms) > 1,
            "Performance profiles: the share of instances on which an algorithm is within a given "
            "factor of the best one. Higher and further left is better.",
        ),
        "epsilon": (
            rounds,
            f"Mean quality and MW delivered at each ε, {where}. Quality counts a contract that "
            "gets 1 − ε of its size as served.",
        ),
        "lambda": (
            any(map(searches_lambda, algorithms)),
            f"Mean λ at each ε {where} (points), and the regression on ε and scenario (lines).",
        ),
        "bounds": (
            True,
            "Each instance's pooled LP, beside its routed LP and its proven optimum where the "
            "study computes them. On the diagonal the two are equal.",
        ),
        "tradeoff": (
            True,
            "Contracts served against MW delivered, as shares of those offered, averaged over "
            "scenarios." + (" A line joins one algorithm's values of ε." if rounds else ""),
        ),
        "overloads": (
            study.physics == "transport",
            f"Mean number of lines that a clearing would overload under DC flow, {where}.",
        ),
    }
    return {stem: caption for stem, (applies, caption) in offered.items() if applies}


def maps(study: Study) -> dict[str, str]:
    """The caption of each scenario's map."""
    return {
        MAP_PREFIX + scenario.name: f"Bottlenecks of {scenario.name}. The wider and darker a line, "
        "the more contracts it blocks."
        for scenario in study.scenarios
    }

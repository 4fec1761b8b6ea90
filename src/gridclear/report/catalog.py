"""The figures that a study gets, by file stem. Imports nothing heavy: the Snakefile reads it."""

from gridclear.analysis.variants import searches_lambda, serves_whole
from gridclear.analysis.wording import named
from gridclear.config.schema import Study
from gridclear.study.design import design

MAP_PREFIX = "map-"
MOST_SCENARIOS = 8  # beyond this many, colours cannot tell them apart
MOST_INSTANCES = 1000  # beyond this many, a scatter plot shows a sample


def charts(study: Study) -> dict[str, str]:
    """The caption of each chart that has something to show under this config."""
    return {stem: caption for stem, (_, applies, caption) in offered(study).items() if applies}


def offered(study: Study) -> dict[str, tuple[str, bool, str]]:
    """Every chart: the function in `plots` that draws it, whether it applies, and its caption."""
    compared, algorithms = len(design(study).algorithms), study.algorithms
    instances = study.replicates * len(study.scenarios)
    rounds = any(variant.uses_epsilon for variant in algorithms)
    whole = any(map(serves_whole, algorithms))
    sweeps = rounds and len(study.epsilons) > 1
    level = f"{100 * (1 - study.analysis.alpha):g}%"
    pooled = len(study.scenarios) > MOST_SCENARIOS
    where = "over all scenarios" if pooled else "in each scenario"
    bars = f" Bars are {level} bootstrap intervals." if study.replicates > 1 and not pooled else ""
    ticks = " Grey ticks are the scenarios' own means." if pooled else ""
    sampled = " The points are an even sample." if instances > MOST_INSTANCES else ""
    return {
        "quality": (
            "comparison.quality",
            True,
            f"Mean quality of each algorithm {where}.{bars}{ticks}",
        ),
        "time": (
            "comparison.time",
            True,
            f"Mean CPU time for one instance {where}, on a log scale.{bars}{ticks}",
        ),
        "interaction": (
            "comparison.interaction",
            compared > 1 and len(study.scenarios) > 1,
            "The ANOVA's means. Lines that are not parallel show an interaction.",
        ),
        "pairs": (
            "paired.pairs",
            len(algorithms) > 1,
            "The row's quality less the column's on the same instances, in percentage points. "
            "A difference in brackets is not significant after Holm's correction, or has no test.",
        ),
        "residuals": (
            "paired.residuals",
            compared > 1 and study.replicates > 1,
            "Residuals of the blocked ANOVA. Its F tests assume an even spread on the left, and "
            "points near the line on the right." + sampled,
        ),
        "profiles": (
            "paired.profiles",
            len(algorithms) > 1 and instances > 1,
            "Performance profiles: the share of instances on which an algorithm is within a given "
            "factor of the best one. Higher and further left is better."
            + (" The best quality is that of whole contracts." if rounds and whole else ""),
        ),
        "epsilon": (
            "rounding.epsilon",
            sweeps,
            f"Mean quality and MW delivered at each ε, {where}.{bars.replace('Bars', 'Bands')}",
        ),
        "lambda": (
            "rounding.lambda_",
            sweeps and any(map(searches_lambda, algorithms)),
            f"Mean λ at each ε {where} (points), and the regression (lines).",
        ),
        "bounds": (
            "service.bounds",
            instances > 1,
            "A point for each instance. On the diagonal, the two values are equal." + sampled,
        ),
        "tradeoff": (
            "service.tradeoff",
            len(algorithms) > 1 or sweeps,
            "Contracts served against MW delivered, as shares of those offered, averaged over "
            "scenarios." + (" A line joins one algorithm's values of ε." if sweeps else ""),
        ),
        "overloads": (
            "comparison.overloads",
            study.physics == "transport",
            f"Mean number of lines that a clearing would overload under DC flow, {where}." + ticks,
        ),
    }


def maps(study: Study) -> dict[str, str]:
    """The caption of each scenario's map."""
    return {
        MAP_PREFIX + scenario.name: f"Bottlenecks of {named(scenario.name)}. A wider, darker line, "
        "or a larger ring around a seller, blocks more contracts."
        for scenario in study.scenarios
    }


def seller_tag(rank: int) -> str:
    """Sellers are lettered, to tell them from the numbered lines on a map."""
    return chr(ord("A") + rank - 1)

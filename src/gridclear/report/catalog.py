"""The figures that a study gets, by file stem. Imports nothing heavy: the Snakefile reads it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from gridclear.analysis.variants import searches_lambda, serves_whole
from gridclear.analysis.wording import named, short_names
from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.physics.registry import PHYSICS
from gridclear.study.design import design

MAP_PREFIX, SWEEP_PREFIX = "map-", "sweep-"
MOST_SCENARIOS = 8  # beyond this many, colours cannot tell them apart
MOST_INSTANCES = 1000  # beyond this many, a scatter plot shows a sample


class Chart(NamedTuple):
    function: str  # in `plots`; it takes the results and then `arguments`
    caption: str
    applies: bool = True
    arguments: tuple[str, ...] = ()


class Area(NamedTuple):
    """What one map shows: the points of a family that share a network."""

    title: str
    points: list[Point]


def charts(study: Study) -> dict[str, str]:
    """The caption of each chart that has something to show under this config."""
    return {stem: chart.caption for stem, chart in offered(study).items() if chart.applies}


def offered(study: Study) -> dict[str, Chart]:
    """Every chart. One that no template places comes at the end of the page."""
    compared, algorithms, points = len(design(study).algorithms), study.algorithms, study.points
    instances, bounded = study.replicates * len(points), study.bound
    rounds = any(variant.uses_epsilon for variant in algorithms)
    whole = any(map(serves_whole, algorithms))
    epsilons = rounds and len(study.epsilons) > 1
    where = "over all scenarios" if len(study.scenarios) > MOST_SCENARIOS else "in each scenario"
    bars = f" Bars are {100 * (1 - study.analysis.alpha):g}% bootstrap intervals."
    bars *= study.replicates > 1
    ticks = f" Grey ticks are the {'points' if study.sweep else 'scenarios'}' own means."
    spread = ticks if is_pooled(study) else bars
    sampled = " The points are an even sample." if instances > MOST_INSTANCES else ""
    sweeps = {
        stem: Chart(
            "sweeps.measures",
            f"Each measure against {key}, averaged over the scenarios and any other keys.{bars}",
            arguments=(key,),
        )
        for stem, key in sweep_keys(study).items()
    }
    return sweeps | {
        "quality": Chart(
            "comparison.quality", f"Mean quality of each algorithm {where}.{spread}", bounded
        ),
        "time": Chart(
            "comparison.time", f"Mean CPU time for one instance {where}, on a log scale.{spread}"
        ),
        "losses": Chart(
            "losses.causes",
            f"What is refused in one instance {where}, and by what.",
            not all(variant.uses_epsilon for variant in algorithms),
        ),
        "burden": Chart(
            "losses.burden",
            "The share of each priority's MWh that is refused, over all scenarios.",
            any(len(set(point.contracts.priorities)) > 1 for point in points),
        ),
        "verdicts": Chart(
            "verdicts.grid",
            "Where each of the paper's conclusions holds: a row for each setting of the sweep, "
            "and a column for each test.",
            study.analysis.claims and bool(study.sweep),
        ),
        "interaction": Chart(
            "comparison.interaction",
            "The ANOVA's means. Lines that are not parallel show an interaction.",
            bounded and compared > 1 and len(study.scenarios) > 1,
        ),
        "pairs": Chart(
            "paired.pairs",
            "The row's quality less the column's on the same instances, in percentage points. "
            "A difference in brackets is not significant after Holm's correction, or has no test.",
            bounded and len(algorithms) > 1,
        ),
        "residuals": Chart(
            "paired.residuals",
            "Residuals of the blocked ANOVA. Its F tests assume an even spread on the left, and "
            "points near the line on the right." + sampled,
            bounded and compared > 1 and study.replicates > 1,
        ),
        "profiles": Chart(
            "paired.profiles",
            "Performance profiles: the share of instances on which an algorithm is within a given "
            "factor of the best one. Higher and further left is better."
            + (" The best quality is that of whole contracts." if rounds and whole else ""),
            bounded and len(algorithms) > 1 and instances > 1,
        ),
        "epsilon": Chart(
            "rounding.epsilon",
            f"Mean quality and MW delivered at each ε, {where}."
            + ("" if is_pooled(study) else bars.replace("Bars", "Bands")),
            bounded and epsilons,
        ),
        "lambda": Chart(
            "rounding.lambda_",
            f"Mean λ at each ε {where} (points), and the regression (lines).",
            epsilons and any(map(searches_lambda, algorithms)),
        ),
        "bounds": Chart(
            "service.bounds",
            "A point for each instance. On the diagonal, the two values are equal." + sampled,
            bounded and instances > 1,
        ),
        "tradeoff": Chart(
            "service.tradeoff",
            "Contracts served against MW delivered, as shares of those offered, averaged over "
            "scenarios." + (" A line joins one algorithm's values of ε." if epsilons else ""),
            len(algorithms) > 1 or epsilons,
        ),
        "overloads": Chart(
            "comparison.overloads",
            f"Mean number of lines that a clearing would overload under DC flow, {where}."
            + ticks * is_pooled(study),
            any(PHYSICS[point.physics].routes for point in points),
        ),
    }


def is_pooled(study: Study) -> bool:
    """Whether a mark in a chart stands for several points."""
    return bool(study.sweep) or len(study.scenarios) > MOST_SCENARIOS


def sweep_keys(study: Study) -> dict[str, str]:
    return dict(zip(_stems(SWEEP_PREFIX, study.swept_keys), study.swept_keys, strict=True))


def maps(study: Study) -> dict[str, str]:
    """The caption of each map."""
    return {
        stem: f"Bottlenecks of {named(area.title)}"
        + (f", averaged over {len(area.points)} points" if len(area.points) > 1 else "")
        + ". A wider, darker line, or a larger ring around a seller, blocks more contracts."
        for stem, area in areas(study).items()
    }


def areas(study: Study) -> dict[str, Area]:
    groups: dict[tuple[str, str], list[Point]] = {}
    for point in study.points:
        groups.setdefault((point.family, point.network), []).append(point)
    titles = [family for family, _ in groups]
    stems = [MAP_PREFIX + title for title in titles]
    if len(set(titles)) < len(titles):
        grids = short_names(network for _, network in groups)
        titles = [f"{family} on {grids[network]}" for family, network in groups]
        stems = _stems(MAP_PREFIX, titles)
    return dict(zip(stems, map(Area, titles, groups.values()), strict=True))


def seller_tag(rank: int) -> str:
    """Sellers are lettered, to tell them from the numbered lines on a map."""
    return chr(ord("A") + rank - 1)


def _stems(prefix: str, names: Iterable[str]) -> list[str]:
    """A file's name for each, numbered if any two would be the same."""
    stems = [re.sub(r"[^\w.-]+", "-", name)[:60].strip(".-") for name in names]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{number}-{stem}" for number, stem in enumerate(stems, 1)]
    return [prefix + stem for stem in stems]

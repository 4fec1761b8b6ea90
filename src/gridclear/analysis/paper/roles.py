"""Which of a study's algorithms and scenarios stand for the paper's, judged by their settings."""

from gridclear.analysis.variants import options
from gridclear.config.scenario import Scenario
from gridclear.config.schema import Study

HEURISTICS = ("smallest-first", "largest-first", "random-order")


def paper_algorithms(study: Study) -> dict[str, str]:
    """For each of the paper's four algorithms that the study runs, its name in the study."""
    names: dict[str, str] = {}
    for variant in study.algorithms:
        chosen = options(variant)
        if variant.algorithm == "rounding":
            # Under DC there is only the pooled form, so it stands in.
            routed = study.physics != "transport" or chosen["relaxation"] != "pooled"
            as_published = routed and chosen["draws"] == 1 and chosen["lambda_"] == "bisection"
        else:
            as_published = variant.algorithm in HEURISTICS and not chosen["repeat"]
        if as_published:
            names.setdefault(variant.algorithm, variant.name)
    return names


def paper_scenario(scenario: Scenario) -> int | None:
    """The number of the paper's scenario that is built in the same way, if any."""
    supply, demand, lines = scenario.supply, scenario.demand, scenario.lines
    if scenario.outages or scenario.contracts.file or [supply, demand, lines].count(None) != 2:
        return None
    tight = lines is not None and lines.margin is not None
    if scenario.contracts.seller_bias < 0:
        return 4 if tight else None
    if supply and supply.deliverable:
        return 1
    if demand and demand.deliverable:
        return 2
    return 3 if tight else None

"""The measurements behind the verdicts on the paper's conclusions."""

from typing import NamedTuple

import pandas as pd

from gridclear.analysis.factorial import cell_table, estimate
from gridclear.analysis.paper.roles import HEURISTICS, paper_algorithms, paper_scenario
from gridclear.analysis.results import Results, complete_blocks
from gridclear.analysis.variants import serves_whole
from gridclear.analysis.wording import (
    counted,
    duration,
    fixed,
    listed,
    named,
    p_clause,
    percent,
)
from gridclear.config.analysis import Contrast

# The paper states its conclusions in words. These numbers read those words so that its own
# tables pass; docs/statistics.md gives the reasons. They are not settings.
MOST = 0.5
FAIRLY_CLOSE = 0.90
VERY_CLOSE = 0.95
NEARLY_FASTEST = 1.5
LAMBDA_RANGE = (1.5, 2.5)
# A small study finds no effect of anything. So a test that finds none counts only if it also rules
# out one of this size.
MATERIAL = 1 - VERY_CLOSE

NO_RESULT = "No complete run has the figures that the test needs."
TOO_FEW = " These instances are too few to settle it."


class Finding(NamedTuple):
    value: float
    holds: bool | None  # None where the figures cannot settle it
    detail: str


class NotTestedError(Exception):
    """The study cannot test a conclusion. The text says why."""


def heuristics_close(results: Results) -> Finding:
    wide = measured(results, "quality", heuristics(results))
    _require_refusals(results)
    shares = (wide.round(12) >= FAIRLY_CLOSE).sum() / wide.count()
    each = listed(f"{percent(share, 0)} for {named(name)}" for name, share in shares.items())
    detail = f"Runs that reach {FAIRLY_CLOSE:.0%} of the bound: {each}."
    return Finding(shares.min(), shares.min() > MOST, detail)


def fourth_scenario_worst(results: Results) -> Finding:
    numbers = {point.family: paper_scenario(point) for point in results.points}
    fourth = [name for name, number in numbers.items() if number == 4]
    others = [name for name, number in numbers.items() if number in (1, 2, 3)]
    if not fourth or not others:
        raise NotTestedError(
            "The study needs a scenario with tight lines and a bias to small sellers, "
            "and at least one of the paper's other three."
        )
    if len({(p.network, p.physics, p.objective) for p in results.points if numbers[p.family]}) > 1:
        raise NotTestedError("The scenarios differ in their network, physics or objective too.")
    names = list(paper_algorithms(results.points).values())
    if not names:
        raise NotTestedError("The study runs none of the paper's four algorithms.")
    blocks = complete_blocks(measured(results, "quality", names))
    instances = blocks.mean(axis="columns").rename("quality").reset_index()
    cells = cell_table(instances[instances.scenario.isin(fourth + others)], "quality", ["scenario"])
    contrast = Contrast(
        name="fourth", measure="quality", factor="scenario", compare=others, against=fourth
    )
    alpha = results.study.analysis.alpha
    test = estimate(cells, contrast, alpha)
    require_defined(test["note"])
    mean = dict(zip(cells.scenario, cells["mean"], strict=True))
    worst, rival = max(fourth, key=mean.__getitem__), min(others, key=mean.__getitem__)
    detail = (
        f"{named(worst)} averages {percent(mean[worst])}, against {percent(mean[rival])} for "
        f"{named(rival)}, the lowest of the others. The contrast with all of them is "
        f"{fixed(100 * test['estimate'])} points ({p_clause(test['p'])})."
    )
    each = blocks.groupby("scenario", observed=True).mean()
    agreeing = each.columns[each.loc[fourth].max() < each.loc[others].min()]
    if 0 < len(agreeing) < len(each.columns):
        detail += f" It is the worst only for {listed(map(named, agreeing))}."
    gap = mean[rival] - mean[worst]
    if gap > 0 and test["p"] >= alpha and test["high"] > MATERIAL:
        return Finding(gap, None, detail + TOO_FEW)
    return Finding(gap, gap > 0 and test["p"] < alpha, detail)


def dispatch_not_enough(results: Results) -> Finding:
    """The paper says that this is possible. One scenario can show it, and none can refute it."""
    points = [point for point in results.points if point.objective != "revenue"]
    if not points:
        raise NotTestedError("A bound on revenue does not tell how much must be refused.")
    scenarios = results.table("scenarios", ["scenario", "dispatch_fits"])
    served = set(scenarios.scenario[scenarios.dispatch_fits.eq(True)])
    if not (points := [point for point in points if point.name in served]):
        raise NotTestedError("In no scenario is central dispatch known to serve all demand.")
    if not (generated := {point.name: point for point in points if not point.contracts.file}):
        raise NotTestedError(
            "Contracts from a file need not match the demand that dispatch serves."
        )
    each = results.instances
    each = each[each.index.get_level_values("scenario").isin(generated) & (each.contracts > 0)]
    lost = (1 - each.optimum.fillna(each.bound) / each.offered).dropna()
    if lost.empty:
        raise NotTestedError(NO_RESULT)
    lost = lost.groupby("scenario", observed=True).mean()
    worst = generated[lost.idxmax()]
    unit = "MWh" if worst.objective == "volume" else "contracts"
    detail = (
        f"In {named(worst.family)}, at least {percent(lost.max())} of the {unit} must be refused."
    )
    if round(1 - lost.max(), 12) < FAIRLY_CLOSE:
        return Finding(lost.max(), True, detail)
    return Finding(lost.max(), None, f"{detail} No scenario here shows it, but another might.")


def bound_tight(results: Results) -> Finding:
    """Any feasible set near the bound shows that it is tight; only an optimum, that it is not."""
    whole = [variant.name for variant in results.study.algorithms if serves_whole(variant)]
    if not whole:
        raise NotTestedError("No algorithm of the study serves whole contracts.")
    found = results.by_algorithm("quality", whole).max(axis="columns").dropna()
    if found.empty:
        raise NotTestedError(NO_RESULT)
    if results.by_algorithm("accepted_share", whole).min(axis=None) == 1:
        raise NotTestedError("Nothing is refused, so the bound is only the size of the book.")
    proven = results.instances.optimum.reindex(found.index).notna()
    ends = results.per_book(pd.DataFrame({"least": found, "most": found.where(proven, 1)}))
    least, most = (ends[end].groupby("scenario", observed=True).mean() for end in ends)
    detail = f"The gap is widest in {named(least.idxmin())}."
    if least.min() < VERY_CLOSE <= most.min():
        detail += " No optimum is proven there, so the gap may be the algorithms' own."
        return Finding(least.min(), None, detail)
    each = results.instances
    if (below := (each.routed_lp < each.optimum - 1e-6).sum()) > 0:
        detail += (
            f" This is the pooled LP. The paper's own is no bound: it is below the optimum on "
            f"{counted(below, 'instance')} of {(each.routed_lp + each.optimum).count()}."
        )
    return Finding(least.min(), least.min() >= VERY_CLOSE, detail)


def random_order_close(results: Results) -> Finding:
    name = in_study(results, "random-order")
    mean = measured(results, "quality", [name])[name].mean()
    _require_refusals(results)
    detail = f"{named(name)} averages {percent(mean)}."
    rivals = results.per_book(results.by_algorithm("quality", heuristics(results))).mean()
    if rivals.max() > mean:
        detail += (
            f" The best heuristic, {named(rivals.idxmax())}, averages {percent(rivals.max())}."
        )
    return Finding(mean, mean >= VERY_CLOSE, detail)


def random_order_fast(results: Results) -> Finding:
    name = in_study(results, "random-order")
    others = [other for other in paper_algorithms(results.points).values() if other != name]
    if not others:
        raise NotTestedError("The study runs none of the paper's other algorithms.")
    mean = measured(results, "cpu_seconds", [name, *others]).dropna().mean()
    if not mean[others].min() > 0:
        raise NotTestedError("The times are missing, or too short for the clock.")
    fastest = mean[others].idxmin()
    ratio = mean[name] / mean[fastest]
    detail = (
        f"{named(name)} takes {duration(mean[name])}, which is {fixed(ratio, 2)} times the "
        f"{duration(mean[fastest])} of {named(fastest)}. That ratio is our code's, not the paper's."
    )
    quality = results.by_algorithm("quality", [name, *others]).mean()
    better = quality[(quality > quality[name]) & (mean <= NEARLY_FASTEST * mean.min())]
    if len(better):
        detail += f" But {named(better.idxmax())} passes this test too, at a higher quality."
    return Finding(ratio, ratio <= NEARLY_FASTEST, detail)


def in_study(results: Results, algorithm: str) -> str:
    names = paper_algorithms(results.points)
    if algorithm not in names:
        raise NotTestedError(f"The study does not run {algorithm} with the paper's options.")
    return names[algorithm]


def heuristics(results: Results) -> list[str]:
    names = paper_algorithms(results.points)
    if found := [names[algorithm] for algorithm in HEURISTICS if algorithm in names]:
        return found
    raise NotTestedError(f"The study runs none of {listed(HEURISTICS)} with the paper's options.")


def measured(results: Results, measure: str, algorithms: list[str]) -> pd.DataFrame:
    wide = results.by_algorithm(measure, algorithms)[results.instances.contracts > 0]
    if not wide.count().all():
        raise NotTestedError(NO_RESULT)
    return results.per_book(wide)


def _require_refusals(results: Results) -> None:
    served = results.by_algorithm("accepted_share", heuristics(results))
    if served.min(axis=None) == 1:
        raise NotTestedError("The heuristics refuse nothing, so there is no choice to judge.")


def require_defined(note: str) -> None:
    if note:
        raise NotTestedError(f"The test is {note}.")

"""The measurements behind the verdicts on the paper's conclusions."""

from typing import NamedTuple

import pandas as pd

from gridclear.analysis.blocked import blocked_anova
from gridclear.analysis.factorial import cell_table, estimate
from gridclear.analysis.paired import signed_rank, with_holm
from gridclear.analysis.paper.roles import HEURISTICS, paper_algorithms, paper_scenario
from gridclear.analysis.results import Results, complete_blocks
from gridclear.analysis.variants import serves_whole
from gridclear.analysis.wording import (
    duration,
    fixed,
    listed,
    named,
    p_clause,
    percent,
    significant,
)
from gridclear.config.analysis import Contrast

# The paper states its conclusions in words. These numbers read those words so that its own
# tables pass; docs/statistics.md gives the reasons. They are not settings.
MOST = 0.5
FAIRLY_CLOSE = 0.90
VERY_CLOSE = 0.95
NEARLY_FASTEST = 1.5
LAMBDA_RANGE = (1.5, 2.5)

_NO_RESULT = "No complete run has the figures that the test needs."


class Finding(NamedTuple):
    value: float
    holds: bool
    detail: str


class NotTestedError(Exception):
    """The study cannot test a conclusion. The text says why."""


def heuristics_close(results: Results) -> Finding:
    wide = _measured(results, "quality", _heuristics(results))
    shares = (wide.round(12) >= FAIRLY_CLOSE).sum() / wide.count()
    each = listed(f"{percent(share, 0)} for {named(name)}" for name, share in shares.items())
    detail = f"Runs that reach {FAIRLY_CLOSE:.0%} of the bound: {each}."
    return Finding(shares.min(), shares.min() > MOST, detail)


def rounding_worse(results: Results, measure: str) -> Finding:
    rounding, heuristics = _in_study(results, "rounding"), _heuristics(results)
    wide = _measured(results, measure, [rounding, *heuristics])
    sign = 1 if measure == "quality" else -1
    tests = with_holm(
        [signed_rank(sign * (wide[h] - wide[rounding]).to_numpy()) for h in heuristics]
    )
    alpha, fewest = results.study.analysis.alpha, min(test["instances"] for test in tests)
    if len(tests) * 2 * 0.5**fewest >= alpha:
        raise NotTestedError(f"With so few instances ({fewest}), no test can reach p < {alpha:g}.")
    closest, test = min(zip(heuristics, tests, strict=True), key=lambda pair: pair[1]["difference"])
    lead, write = test["difference"], percent if measure == "quality" else duration
    both = wide[[rounding, closest]].dropna().mean()
    detail = f"{named(rounding)} averages {write(both[rounding])}, against {write(both[closest])} "
    detail += f"for {named(closest)}, the {'weakest' if sign > 0 else 'slowest'} heuristic"
    if lead <= 0:
        return Finding(lead, False, detail + ".")
    for test in tests:
        _require_defined(test["note"])
    p = max(test["p_holm"] for test in tests)
    holds = p < alpha and all(test["rank_biserial"] > 0 for test in tests)
    return Finding(lead, holds, f"{detail} (largest {p_clause(p)}).")


def fourth_scenario_worst(results: Results) -> Finding:
    numbers = {scenario.name: paper_scenario(scenario) for scenario in results.study.scenarios}
    fourth = [name for name, number in numbers.items() if number == 4]
    others = [name for name, number in numbers.items() if number in (1, 2, 3)]
    if not fourth or not others:
        raise NotTestedError(
            "The study needs a scenario with tight lines and a bias to small sellers, "
            "and at least one of the paper's other three."
        )
    names = list(paper_algorithms(results.study).values())
    if not names:
        raise NotTestedError("The study runs none of the paper's four algorithms.")
    blocks = complete_blocks(_measured(results, "quality", names))
    instances = blocks.mean(axis="columns").rename("quality").reset_index()
    cells = cell_table(instances[instances.scenario.isin(fourth + others)], "quality", ["scenario"])
    contrast = Contrast(
        name="fourth", measure="quality", factor="scenario", compare=others, against=fourth
    )
    alpha = results.study.analysis.alpha
    test = estimate(cells, contrast, alpha)
    _require_defined(test["note"])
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
    return Finding(gap, gap > 0 and test["p"] < alpha, detail)


def dispatch_not_enough(results: Results) -> Finding:
    objective = results.study.objective
    if objective == "revenue":
        raise NotTestedError("A bound on revenue does not tell whether every contract fits.")
    scenarios = results.table("scenarios", ["scenario", "dispatch_fits"])
    served = scenarios.scenario[scenarios.dispatch_fits.eq(True)]
    if served.empty:
        raise NotTestedError("In no scenario is central dispatch known to serve all demand.")
    served = served[served.isin([s.name for s in results.study.scenarios if not s.contracts.file])]
    if served.empty:
        raise NotTestedError(
            "Contracts from a file need not match the demand that dispatch serves."
        )
    each = results.instances
    each = each[each.index.get_level_values("scenario").isin(served) & (each.contracts > 0)]
    offered = each.contracts if objective == "contracts" else each.contracted_mw
    ceiling = (each.optimum.fillna(each.bound) / offered).dropna()
    if ceiling.empty:
        raise NotTestedError(_NO_RESULT)
    table = pd.DataFrame({"short": ceiling < 1 - 1e-6, "lost": 1 - ceiling})
    table = table.groupby("scenario", observed=True).mean().sort_values(["short", "lost"])
    short, lost = table.iloc[-1]
    detail = (
        f"In {named(table.index[-1])}, {percent(short, 0)} of instances cannot be served in full. "
        f"On average at least {percent(lost)} of the "
        f"{'MW' if objective == 'volume' else objective} must be refused."
    )
    return Finding(short, short > MOST, detail)


def epsilon_idle(results: Results) -> Finding:
    name = _in_study(results, "rounding")
    if len(results.study.epsilons) < 2:
        raise NotTestedError("The study has only one ε.")
    wide = results.by_epsilon("accepted", name)
    test = next(row for row in blocked_anova(wide) if row["source"] == "epsilon")
    _require_defined(test["note"])
    mean = complete_blocks(wide).mean()
    detail = (
        f"{named(name)} serves {fixed(mean.iloc[0])} contracts at ε = {mean.index[0]:g} and "
        f"{fixed(mean.iloc[-1])} at ε = {mean.index[-1]:g} "
        f"(F = {significant(test['f'])}, {p_clause(test['p'])})."
    )
    return Finding(test["p"], test["p"] >= results.study.analysis.alpha, detail)


def bound_tight(results: Results) -> Finding:
    """Any feasible set near the bound shows it to be tight, whichever algorithm found it."""
    whole = [variant.name for variant in results.study.algorithms if serves_whole(variant)]
    if not whole:
        raise NotTestedError("No algorithm of the study serves whole contracts.")
    wide = results.by_algorithm("quality", whole).dropna(how="all")
    if wide.empty:
        raise NotTestedError(_NO_RESULT)
    best = wide.max(axis="columns").groupby("scenario", observed=True).mean()
    scenario, holds = best.idxmin(), best.min() >= VERY_CLOSE
    detail = f"The gap is widest in {named(scenario)}."
    if not holds and results.instances.optimum[scenario].isna().any():
        detail += " No optimum is proven there, so the gap may be the algorithms' own."
    return Finding(best.min(), holds, detail)


def random_order_close(results: Results) -> Finding:
    name = _in_study(results, "random-order")
    mean = _measured(results, "quality", [name])[name].mean()
    detail = f"{named(name)} averages {percent(mean)}."
    rivals = results.by_algorithm("quality", _heuristics(results)).mean()
    if rivals.max() > mean:
        detail += (
            f" The best heuristic, {named(rivals.idxmax())}, averages {percent(rivals.max())}."
        )
    return Finding(mean, mean >= VERY_CLOSE, detail)


def random_order_fast(results: Results) -> Finding:
    name = _in_study(results, "random-order")
    others = [other for other in paper_algorithms(results.study).values() if other != name]
    if not others:
        raise NotTestedError("The study runs none of the paper's other algorithms.")
    mean = _measured(results, "cpu_seconds", [name, *others]).dropna().mean()
    if not mean[others].min() > 0:
        raise NotTestedError("The times are missing, or too short for the clock.")
    fastest = mean[others].idxmin()
    ratio = mean[name] / mean[fastest]
    detail = (
        f"{named(name)} takes {duration(mean[name])}, which is {fixed(ratio, 2)} times the "
        f"{duration(mean[fastest])} of {named(fastest)}."
    )
    quality = results.by_algorithm("quality", [name, *others]).mean()
    better = quality[(quality > quality[name]) & (mean <= NEARLY_FASTEST * mean.min())]
    if len(better):
        detail += f" But {named(better.idxmax())} passes this test too, at a higher quality."
    return Finding(ratio, ratio <= NEARLY_FASTEST, detail)


def lambda_near_two(results: Results) -> Finding:
    runs = results.complete
    own = runs.algorithm == _in_study(results, "rounding")
    runs = runs.loc[own, ["scenario", "epsilon", "lambda"]].dropna()
    if runs.empty:
        raise NotTestedError(_NO_RESULT)
    median = runs["lambda"].median()
    detail = f"The median is {fixed(median, 2)}."
    each = runs[results.at_epsilon(runs)].groupby("scenario", observed=True)["lambda"].median()
    if each.min() < each.max():
        detail += (
            f" At ε = {results.design.epsilon:g} it runs from {fixed(each.min(), 2)} in "
            f"{named(each.idxmin())} to {fixed(each.max(), 2)} in {named(each.idxmax())}."
        )
    return Finding(median, LAMBDA_RANGE[0] <= median < LAMBDA_RANGE[1], detail)


def _in_study(results: Results, algorithm: str) -> str:
    names = paper_algorithms(results.study)
    if algorithm not in names:
        raise NotTestedError(f"The study does not run {algorithm} with the paper's options.")
    return names[algorithm]


def _heuristics(results: Results) -> list[str]:
    names = paper_algorithms(results.study)
    if found := [names[algorithm] for algorithm in HEURISTICS if algorithm in names]:
        return found
    raise NotTestedError(f"The study runs none of {listed(HEURISTICS)} with the paper's options.")


def _measured(results: Results, measure: str, algorithms: list[str]) -> pd.DataFrame:
    wide = results.by_algorithm(measure, algorithms)[results.instances.contracts > 0]
    if not wide.count().all():
        raise NotTestedError(_NO_RESULT)
    return wide


def _require_defined(note: str) -> None:
    if note:
        raise NotTestedError(f"The test is {note}.")

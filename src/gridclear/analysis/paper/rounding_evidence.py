"""The measurements behind the paper's three conclusions on randomized rounding."""

import pandas as pd
from scipy import stats

from gridclear.analysis.blocked import blocked_anova
from gridclear.analysis.paired import signed_rank, with_holm
from gridclear.analysis.paper.evidence import (
    LAMBDA_RANGE,
    MATERIAL,
    NO_RESULT,
    TOO_FEW,
    Finding,
    NotTestedError,
    heuristics,
    in_study,
    measured,
    require_defined,
)
from gridclear.analysis.paper.roles import roundings
from gridclear.analysis.results import Results, complete_blocks
from gridclear.analysis.wording import duration, fixed, named, p_clause, percent, significant

PAPERS_LAMBDA = 2


def rounding_worse(results: Results, measure: str) -> Finding:
    rounding, rivals = in_study(results, "rounding"), heuristics(results)
    wide = measured(results, measure, [rounding, *rivals])
    sign = 1 if measure == "quality" else -1
    tests = [signed_rank(sign * (wide[rival] - wide[rounding]).to_numpy()) for rival in rivals]
    alpha, fewest = results.study.analysis.alpha, min(test["instances"] for test in tests)
    if len(tests) * 2 * 0.5**fewest >= alpha:
        raise NotTestedError(f"With so few instances ({fewest}), no test can reach p < {alpha:g}.")
    closest, test = min(zip(rivals, tests, strict=True), key=lambda pair: pair[1]["difference"])
    lead, write = test["difference"], percent if measure == "quality" else duration
    both = wide[[rounding, closest]].dropna().mean()
    detail = f"{named(rounding)} averages {write(both[rounding])}, against {write(both[closest])} "
    detail += f"for {named(closest)}, the {'weakest' if sign > 0 else 'slowest'} heuristic"
    if lead < 0:
        return Finding(lead, False, detail + ".")
    for test in tests:
        require_defined(test["note"])
    p = max(test["p_holm"] for test in with_holm(tests))
    detail += f" (largest {p_clause(p)})."
    if p >= alpha and _may_matter(wide[closest] - wide[rounding], both.max(), alpha):
        return Finding(lead, None, detail + TOO_FEW)
    return Finding(lead, p < alpha and all(test["rank_biserial"] > 0 for test in tests), detail)


def _may_matter(change: pd.Series, level: float, alpha: float) -> bool:
    """Whether the t interval of the mean change reaches a material share of `level`."""
    reach = stats.t.isf(alpha / 2, change.count() - 1) * change.sem()
    return abs(change.mean()) + reach > MATERIAL * level


def epsilon_idle(results: Results) -> Finding:
    name = in_study(results, "rounding")
    if len(results.study.epsilons) < 2:
        raise NotTestedError("The study has only one ε.")
    p, holds, detail = _effect_of_epsilon(results, name)
    for variant in roundings(results.points, PAPERS_LAMBDA)[:1]:
        try:
            beside = _effect_of_epsilon(results, variant.name).detail
        except NotTestedError:
            continue
        detail += f" With λ fixed at {PAPERS_LAMBDA}, {beside}"
    return Finding(p, holds, detail)


def _effect_of_epsilon(results: Results, name: str) -> Finding:
    blocks = complete_blocks(results.per_book(results.by_epsilon("accepted", name)))
    test = next(row for row in blocked_anova(blocks) if row["source"] == "epsilon")
    require_defined(test["note"])
    mean, alpha = blocks.mean(), results.study.analysis.alpha
    detail = (
        f"{named(name)} serves {fixed(mean.iloc[0])} contracts at ε = {mean.index[0]:g} and "
        f"{fixed(mean.iloc[-1])} at ε = {mean.index[-1]:g} "
        f"(F = {significant(test['f'])}, {p_clause(test['p'])})."
    )
    if test["p"] < alpha:
        return Finding(test["p"], False, detail)
    if _may_matter(blocks.iloc[:, -1] - blocks.iloc[:, 0], mean.mean(), alpha):
        return Finding(test["p"], None, detail + TOO_FEW)
    return Finding(test["p"], True, detail)


def lambda_near_two(results: Results) -> Finding:
    """Where every try fits, the search runs down to its floor, and says nothing of the best λ."""
    name, runs = in_study(results, "rounding"), results.complete
    runs = runs.loc[runs.algorithm == name, ["lambda", "floor_share"]].dropna()
    if runs.empty:
        raise NotTestedError(NO_RESULT)
    if runs.floor_share.all():
        raise NotTestedError("Every try fits, so each search ends at its floor.")
    found = runs["lambda"][runs.floor_share == 0]
    low, median, high = found.quantile([0.25, 0.5, 0.75])
    detail = f"Half of the searches end between {fixed(low, 2)} and {fixed(high, 2)}."
    if floor := runs.floor_share.mean():
        detail += f" That leaves out the {percent(floor, 0)} in which every try fits."
    for variant in roundings(results.points, PAPERS_LAMBDA)[:1]:
        both = results.per_book(results.by_algorithm("quality", [variant.name, name])).dropna()
        if len(both):
            at_two, searched = map(percent, both.mean())
            detail += (
                f" At ε = {results.design.epsilon:g}, a fixed λ = {PAPERS_LAMBDA} gives a quality "
                f"of {at_two}, and the search {searched}."
            )
    return Finding(median, LAMBDA_RANGE[0] <= median < LAMBDA_RANGE[1], detail)

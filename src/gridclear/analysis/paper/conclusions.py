"""The paper's eight conclusions, each as a test with a threshold taken from the paper."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from gridclear.analysis.columns import Row
from gridclear.analysis.paper import evidence, rounding_evidence
from gridclear.analysis.paper.evidence import (
    FAIRLY_CLOSE,
    LAMBDA_RANGE,
    MATERIAL,
    MOST,
    NEARLY_FASTEST,
    VERY_CLOSE,
    Finding,
    NotTestedError,
)
from gridclear.analysis.paper.verdicts import FAILS, HOLDS, UNTESTED
from gridclear.analysis.results import Results


@dataclass(frozen=True)
class Test:
    measure: str
    method: str
    threshold: str  # may hold {alpha}
    run: Callable[[Results], Finding]
    at_each_epsilon: bool = False


CLAIMS = {
    "The simple heuristics come close to the optimum.": [
        Test(
            "quality",
            f"Each heuristic's share of runs that reach {FAIRLY_CLOSE:.0%} of the bound.",
            f"The lowest share is above {MOST:.0%}.",
            evidence.heuristics_close,
        )
    ],
    "Randomized rounding is worse than the heuristics, in quality and in time.": [
        Test(
            "quality",
            "Wilcoxon tests of rounding's quality against each heuristic's, with Holm's "
            "correction.",
            "Every heuristic leads, at p < {alpha:g}.",
            partial(rounding_evidence.rounding_worse, measure="quality"),
            at_each_epsilon=True,
        ),
        Test(
            "cpu_seconds",
            "The same tests on CPU time.",
            "Every heuristic is faster, at p < {alpha:g}.",
            partial(rounding_evidence.rounding_worse, measure="cpu_seconds"),
            at_each_epsilon=True,
        ),
    ],
    "The scenario matters, and the fourth, where buyers favour small plants, is the worst.": [
        Test(
            "quality",
            "Contrast of the fourth scenario with the paper's other three, on each instance's "
            "mean quality over the paper's algorithms.",
            "The fourth has the lowest mean, and the contrast has p < {alpha:g}.",
            evidence.fourth_scenario_worst,
            at_each_epsilon=True,
        )
    ],
    "A grid that central dispatch can serve may be unable to carry bilateral contracts.": [
        Test(
            "bound",
            "In each scenario that central dispatch can serve, the mean share of the contracts "
            "that the optimum, or else the bound, proves must be refused.",
            f"Above {1 - FAIRLY_CLOSE:.0%} in some scenario: not even an acceptable share is "
            "served. No study can refute it.",
            evidence.dispatch_not_enough,
        )
    ],
    "ε makes no significant difference to the contracts that rounding serves.": [
        Test(
            "accepted",
            "F test of ε on the number of contracts served, with the instance as a block.",
            f"p ≥ {{alpha:g}}, with a change of over {MATERIAL:.0%} ruled out.",
            rounding_evidence.epsilon_idle,
        )
    ],
    "The LP bound is tight.": [
        Test(
            "quality",
            "The best set of whole contracts that any algorithm finds, as a share of the bound.",
            f"A mean of at least {VERY_CLOSE:.0%} in every scenario.",
            evidence.bound_tight,
        )
    ],
    "Random order is the practical choice: almost optimal, and very fast.": [
        Test(
            "quality",
            "Random order's mean share of the bound.",
            f"At least {VERY_CLOSE:.0%}.",
            evidence.random_order_close,
        ),
        Test(
            "cpu_seconds",
            "Its mean CPU time over that of the fastest of the paper's other algorithms.",
            f"At most {NEARLY_FASTEST:g}.",
            evidence.random_order_fast,
        ),
    ],
    "λ = 2 gives rounding its best solutions.": [
        Test(
            "lambda",
            "The median λ at which rounding's search ends, over the runs in which some λ failed.",
            f"It rounds to 2: from {LAMBDA_RANGE[0]:g} up to {LAMBDA_RANGE[1]:g}.",
            rounding_evidence.lambda_near_two,
        )
    ],
}


# Time has a test of its own, since it does not repeat from run to run.
TESTS = [
    (number, claim, test)
    for number, (claim, tests) in enumerate(CLAIMS.items(), 1)
    for test in tests
]


def judge(results: Results, number: int, claim: str, test: Test) -> Row:
    try:
        value, holds, detail = test.run(results)
    except NotTestedError as reason:
        value, holds, detail = float("nan"), None, str(reason)
    return {
        "number": number,
        "claim": claim,
        "measure": test.measure,
        "test": test.method,
        "threshold": test.threshold.format(alpha=results.study.analysis.alpha),
        "value": value,
        "evidence": detail,
        "verdict": UNTESTED if holds is None else HOLDS if holds else FAILS,
    }

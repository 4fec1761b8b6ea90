"""Where each conclusion holds: its tests at every setting of a sweep, and at every ε."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from gridclear.analysis.columns import Row
from gridclear.analysis.paper.conclusions import TESTS, judge
from gridclear.analysis.paper.verdicts import FAILS, HOLDS, UNTESTED
from gridclear.analysis.results import Results
from gridclear.analysis.wording import listed, setting, written
from gridclear.config.sweep import Point

_VERBS = {HOLDS: "holds", FAILS: "fails", UNTESTED: "is not tested"}


@lru_cache(1)
def everywhere(results: Results) -> list[Row]:
    """A row per test and setting. A test that compares rounding with others has one per ε."""
    settings: dict[str, list[Point]] = {}
    for point in results.points:
        settings.setdefault(setting(point.swept), []).append(point)
    rounds = any(variant.uses_epsilon for variant in results.study.algorithms)
    rows = []
    for name, points in settings.items():
        here, place = results.at(points), {"setting": name, "swept": points[0].swept}
        at_each = {epsilon: here.at(epsilon=epsilon) for epsilon in sorted(results.study.epsilons)}
        for order, (number, claim, test) in enumerate(TESTS):
            parts = at_each if test.at_each_epsilon and rounds else {None: here}
            for epsilon, part in parts.items():
                row = judge(part, number, claim, test) | place | {"epsilon": epsilon}
                rows.append((order, row))
    return [row for _, row in sorted(rows, key=lambda pair: pair[0])]


def overall_rows(results: Results) -> Iterator[Row]:
    """A row per test, at the analysis's ε. Over a sweep it holds only if it fails nowhere."""
    for number, _, test in TESTS:
        by_epsilon: dict[float | None, list[Row]] = {}
        for row in everywhere(results):
            if (row["number"], row["measure"]) == (number, test.measure):
                by_epsilon.setdefault(row["epsilon"], []).append(row)
        rows = by_epsilon.pop(None, None) or by_epsilon.pop(results.design.epsilon)
        row = rows[0] if len(rows) == 1 else _combined(rows)
        elsewhere: dict[str, list[str]] = {}
        for epsilon, others in by_epsilon.items():
            if _tally(others) != _tally(rows):
                elsewhere.setdefault(_tally(others), []).append(f"{epsilon:g}")
        flips = "".join(f" At ε = {listed(at)} it {tally}." for tally, at in elsewhere.items())
        yield row | {"evidence": row["evidence"] + flips}


def _tally(rows: list[Row]) -> str:
    count = Counter(row["verdict"] for row in rows)
    if len(rows) == 1:
        return _VERBS[rows[0]["verdict"]]
    return listed(f"{verb} at {count[kind]}" for kind, verb in _VERBS.items() if count[kind])


def _combined(rows: list[Row]) -> Row:
    count = Counter(row["verdict"] for row in rows)
    verdict = FAILS if count[FAILS] else HOLDS if count[HOLDS] else UNTESTED
    evidence = f"Of {len(rows)} settings, it {_tally(rows)}."
    tested = [row for row in rows if row["verdict"] != UNTESTED]
    if not tested:
        evidence += " " + Counter(row["evidence"] for row in rows).most_common(1)[0][0]
    for kind in (HOLDS, FAILS):
        some = [row for row in tested if row["verdict"] == kind]
        if some and (only := _confined(some, rows)):
            evidence += f" It {_VERBS[kind]} only where {only}."
    return rows[0] | {"value": None, "evidence": evidence, "verdict": verdict}


def _confined(some: list[Row], every: list[Row]) -> str:
    """The keys that take fewer values in `some` rows than in all."""
    clauses = []
    for key in some[0]["swept"]:
        met, offered = ({written(r["swept"][key]): 0 for r in rows} for rows in (some, every))
        if len(met) < len(offered):
            clauses.append(f"{key} is {' or '.join(met)}")
    return listed(clauses)

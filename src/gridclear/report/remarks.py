"""What the ANOVA's tables say, in words."""

from gridclear.analysis.wording import listed, named, significant
from gridclear.report.reading import Summaries
from gridclear.report.sheets import UNITS
from gridclear.study.design import design

_UNEVEN = 3  # the ratio of standard deviations beyond which one shared variance misleads
_SOURCES = {
    "scenario": "the scenario",
    "algorithm": "the algorithm",
    "scenario:algorithm": "their interaction",
}


def effects(data: Summaries, measure: str) -> str:
    """Which of the defined effects are significant."""
    tests = data.rows("anova", having="p", measure=measure)
    if not tests:
        return ""
    found = [_SOURCES[row["source"]] for row in tests if row["p"] < data.study.analysis.alpha]
    if found == [_SOURCES["scenario:algorithm"]]:
        found = ["only the interaction"]
    verb = "have" if len(found) > 1 else "has"
    subject = (listed(found) or "nothing").capitalize()
    return f"{subject} {verb} a significant effect on {UNITS[measure][0]}."


def uneven_spread(data: Summaries) -> str:
    """A warning if the algorithms are far from sharing one variance, as the F tests assume."""
    clauses = []
    for measure in ("quality", "cpu_seconds"):
        title, spreads = UNITS[measure][0], {}
        for name in design(data.study).algorithms:
            cells = data.rows("means", having="sd", measure=measure, algorithm=name)
            if variance := sum(cell["sd"] ** 2 for cell in cells):
                spreads[name] = (variance / len(cells)) ** 0.5
        order = sorted(spreads, key=spreads.__getitem__)
        if order and (ratio := spreads[order[-1]] / spreads[order[0]]) > _UNEVEN:
            clauses.append(
                f"the {title} of {named(order[-1])} varies {significant(ratio, 2)} times as much "
                f"as that of {named(order[0])}"
            )
    if not clauses:
        return ""
    return (
        f"These tests assume one spread for all algorithms, but {', and '.join(clauses)}. So they "
        "can miss a real difference between steady algorithms. The Wilcoxon tests do not assume it."
    )

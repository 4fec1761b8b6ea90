"""Studies with little or nothing to compare still get their figures, and a page that says so."""

import re

import pytest
from matplotlib.text import Text

from gridclear.report.figures import draw
from tests.analysis.made_up import fail, make_runs, paper_study
from tests.report.pages import broken_links, read_page, stems, write_summaries

pytestmark = pytest.mark.filterwarnings("error")

ONE = [{"name": "base"}]
SMALL = {"replicates": 2, "scenarios": ONE, "algorithms": ["rounding", "smallest-first"]}
NO_QUALITY = dict.fromkeys(["quality", "quality_vs_exact"], float("nan"))
NO_BOUND = dict.fromkeys(["pooled_lp", "routed_lp", "bound", "optimum"], float("nan"))
SIZES = ["contracts", "contracted_mw", "accepted", "served_mw", *NO_BOUND]

# The study's settings, what happened to its runs, and what the page must say.
CASES = {
    "one of everything": (
        {"replicates": 1, "scenarios": ONE, "algorithms": ["smallest-first"]},
        lambda runs: runs.assign(dc_overloads=None),
        ["not defined: algorithm has one level", "needs a reactance on every line"],
    ),
    "one replicate and one ε": (
        {**SMALL, "replicates": 1, "epsilons": [0.1], "scenarios": [*ONE, {"name": "other"}]},
        lambda runs: runs,
        ["not defined: one replicate", "not defined: epsilon has one level"],
    ),
    "a file of contracts, and no rounding": (
        {
            "replicates": 3,
            "scenarios": [{"name": "mine", "contracts": {"file": "book.csv"}}],
            "algorithms": ["first-come", "exact"],
            "physics": "dc",
            "objective": "revenue",
        },
        lambda runs: runs.assign(quality=1.0, cpu_seconds=0.0, dc_overloads=None),
        ["first-come and exact tie", "count such copies as one", "not defined"],
    ),
    "no contracts": (
        SMALL,
        lambda runs: runs.assign(**dict.fromkeys(SIZES, 0), **NO_QUALITY),
        ["No instance has any contracts."],
    ),
    "no bound": (
        SMALL,
        lambda runs: runs.assign(message="there is no bound", **NO_QUALITY, **NO_BOUND),
        ["No run has a quality.", "6 runs finished without a bound", "MWh refused"],
    ),
    "the bound turned off": (
        {**SMALL, "bound": False, "algorithms": ["smallest-first", "largest-first"]},
        lambda runs: runs.assign(**NO_QUALITY, **NO_BOUND),
        ["highest mean objective is that of smallest-first", "objective less the second's"],
    ),
    "no run finished": (SMALL, lambda runs: fail(runs, runs.replicate >= 0), ["No run finished."]),
}


@pytest.mark.parametrize("case", CASES)
def test_it_is_drawn_and_reported(tmp_path, case):
    settings, outcome, phrases = CASES[case]
    study = paper_study(**settings, analysis={"bootstrap": 100})
    tables = write_summaries(tmp_path, study, outcome(make_runs(study)))
    page = read_page(tmp_path, study)
    (body,) = page.all("body")
    for phrase in phrases:
        assert phrase in body.text
    assert not broken_links(page)

    figures = dict(draw(stems(study), tables, study))
    words = {stem: [t.get_text() for t in figure.findobj(Text)] for stem, figure in figures.items()}
    assert all(map(any, words.values()))
    assert not re.search(r"\b(nan|None|inf|NA)\b", f"{body.text} {words}")

"""Each conclusion meets tables made to pass, tables made to fail, and a study that cannot say."""

import numpy as np
import pytest

from gridclear.analysis.paper.conclusions import TESTS, judge
from gridclear.analysis.paper.verdicts import FAILS, HOLDS, UNTESTED, overall
from gridclear.analysis.results import Results
from gridclear.analysis.tables.claims import make as claims
from tests.analysis.made_up import PAPERS, fail, make_runs, paper_study, write_tables

STUDY = paper_study()
RUNS = make_runs(STUDY)
ROUNDING, RANDOM = RUNS.algorithm == "rounding", RUNS.algorithm == "random-order"


def judged(folder, number, runs=None, study=STUDY, **options):
    results = Results.of(write_tables(folder, study, runs, **options), study)
    return [judge(results, *test) for test in TESTS if test[0] == number]


def verdicts(rows):
    return [row["verdict"] for row in rows]


def shifted(column, which, by):
    return RUNS.assign(**{column: RUNS[column] + by * which})


def test_all_eight_hold_on_tables_made_to_pass(tmp_path):
    rows = list(claims(Results.of(write_tables(tmp_path, STUDY, RUNS), STUDY)))
    assert [row["number"] for row in rows] == [1, 2, 2, 3, 4, 5, 6, 7, 7, 8]
    assert verdicts(rows) == [HOLDS] * 10
    expected = [1, 0.95 - 0.47, 0.19 - 0.045, 0.015, 20 / 160, None, 0.975, 0.971, 27 / 26, 1.9]
    for row, value in zip(rows, expected, strict=True):
        assert value is None or row["value"] == pytest.approx(value, rel=0.03, abs=0.002)
        assert row["test"] and row["evidence"] and "{" not in row["threshold"]


MADE_TO_FAIL = {
    "one heuristic is far off": (1, shifted("quality", RANDOM, -0.1), [FAILS]),
    "rounding beats a heuristic": (2, shifted("quality", ROUNDING, 0.49), [FAILS, HOLDS]),
    "rounding trails by chance": (
        2,
        shifted("quality", ROUNDING, 0.479 + 0.02 * (-1) ** RUNS.replicate),
        [FAILS, HOLDS],
    ),
    "rounding is fast": (2, shifted("cpu_seconds", ROUNDING, -0.16), [HOLDS, FAILS]),
    "the third is worst": (3, shifted("quality", RUNS.scenario == "tight-lines", -0.02), [FAILS]),
    "the fourth trails by chance": (
        3,
        shifted("quality", True, 0.03 * (-1) ** RUNS.replicate),
        [FAILS],
    ),
    "ε matters": (5, shifted("accepted", RUNS.epsilon == 0.5, 10), [FAILS]),
    "loose in one scenario": (
        6,
        shifted("quality", RUNS.scenario == "demand-surge", -0.05),
        [FAILS],
    ),
    "random order is poor": (7, shifted("quality", RANDOM, -0.03), [FAILS, HOLDS]),
    "random order is slow": (7, shifted("cpu_seconds", RANDOM, 0.02), [HOLDS, FAILS]),
    "λ is near 1": (8, shifted("lambda", True, -0.9), [FAILS]),
    "λ is near 3": (8, shifted("lambda", True, 1.1), [FAILS]),
}


@pytest.mark.parametrize("case", MADE_TO_FAIL)
def test_a_conclusion_does_not_hold_on_tables_made_to_fail(tmp_path, case):
    number, runs, expected = MADE_TO_FAIL[case]
    assert verdicts(judged(tmp_path, number, runs)) == expected


@pytest.mark.parametrize(
    ("number", "change", "reason"),
    [
        (1, {"algorithms": ["rounding", "exact"]}, "runs none of"),
        (2, {"algorithms": PAPERS[1:]}, "does not run rounding"),
        (2, {"replicates": 1}, "so few instances (4)"),
        (3, {"scenarios": [{"name": "small-sellers"}, {"name": "b"}]}, "needs a scenario"),
        (3, {"replicates": 1}, "one replicate"),
        (4, {"objective": "revenue"}, "revenue"),
        (5, {"epsilons": [0.1]}, "only one ε"),
        (1, {"algorithms": [{"name": "smallest-first", "repeat": True}]}, "paper's options"),
        (6, {"algorithms": ["rounding"]}, "serves whole contracts"),
        (7, {"algorithms": PAPERS[:3]}, "does not run random-order"),
        (8, {"algorithms": [{"name": "rounding", "lambda": 2}]}, "paper's options"),
    ],
)
def test_a_study_that_cannot_test_a_conclusion_says_why(tmp_path, number, change, reason):
    rows = judged(tmp_path, number, study=paper_study(**change))
    assert set(verdicts(rows)) == {UNTESTED}
    assert all(reason in row["evidence"] and np.isnan(row["value"]) for row in rows)


def test_refusals_count_only_where_central_dispatch_would_serve_all(tmp_path):
    assert verdicts(judged(tmp_path, 4, dispatch_fits=False)) == [UNTESTED]
    assert verdicts(judged(tmp_path, 4, dispatch_fits=[False, False, True, False])) == [HOLDS]


@pytest.mark.parametrize("offered", [140, 141])
def test_serving_nearly_all_neither_shows_nor_refutes_what_is_possible(tmp_path, offered):
    (row,) = judged(tmp_path, 4, RUNS.assign(contracts=offered))
    assert (row["verdict"], row["value"]) == (UNTESTED, pytest.approx(1 - 140 / offered))


@pytest.mark.parametrize(
    ("number", "runs"),
    [
        (2, shifted("quality", ROUNDING, 0.4799 + 0.3 * (-1) ** RUNS.replicate)),
        (3, shifted("quality", True, 0.1 * (-1) ** RUNS.replicate)),
        (5, shifted("accepted", RUNS.epsilon == 0.5, 30 * (-1) ** RUNS.replicate)),
    ],
)
def test_noise_that_could_hide_a_large_effect_settles_nothing(tmp_path, number, runs):
    row = judged(tmp_path, number, runs)[0]
    assert row["verdict"] == UNTESTED and "too few" in row["evidence"]


def test_a_search_that_ends_at_its_floor_says_nothing_of_lambda(tmp_path):
    runs = RUNS.assign(**{"lambda": RUNS["lambda"].mask(ROUNDING & (RUNS.replicate > 1), 0.0007)})
    (row,) = judged(tmp_path, 8, runs)
    assert row["verdict"] == HOLDS and "leaves out the 75%" in row["evidence"]


def test_a_verdict_that_flips_with_epsilon_says_where(tmp_path):
    runs = shifted("quality", RUNS.epsilon == 0.5, 0.55)
    row = list(claims(Results.of(write_tables(tmp_path, STUDY, runs), STUDY)))[1]
    assert row["verdict"] == HOLDS and row["evidence"].endswith("At ε = 0.5 it fails.")


def test_contracts_from_a_file_say_nothing_of_central_dispatch(tmp_path):
    study = paper_study(scenarios=[{"name": "book", "contracts": {"file": "book.csv"}}])
    (row,) = judged(tmp_path, 4, make_runs(study), study, dispatch_fits=True)
    assert row["verdict"] == UNTESTED and "from a file" in row["evidence"]


def test_poor_heuristics_do_not_make_the_bound_loose(tmp_path):
    study = paper_study(algorithms=[*PAPERS, "exact"])
    runs = make_runs(study)
    runs["quality"] -= 0.2 * (runs.algorithm != "exact")
    assert verdicts(judged(tmp_path, 6, runs, study)) == [HOLDS]
    (row,) = judged(tmp_path, 6, fail(runs, runs.algorithm == "exact").assign(optimum=None), study)
    assert row["verdict"] == UNTESTED and "No optimum is proven" in row["evidence"]


def test_the_evidence_names_what_a_verdict_leaves_out(tmp_path):
    runs = shifted("quality", (RUNS.scenario == "small-sellers") & ~ROUNDING, 0.02)
    assert "worst only for ‘rounding’" in judged(tmp_path, 3, runs)[0]["evidence"]
    runs = shifted("cpu_seconds", RUNS.algorithm == "smallest-first", -0.02)
    assert "‘smallest-first’ passes this test too" in judged(tmp_path, 7, runs)[1]["evidence"]


@pytest.mark.parametrize("number", [2, 3, 5, 8])
def test_failed_runs_are_no_evidence(tmp_path, number):
    assert set(verdicts(judged(tmp_path, number, fail(RUNS, ROUNDING)))) == {UNTESTED}


def test_the_level_of_significance_is_the_studys(tmp_path):
    (row,) = judged(tmp_path, 5, study=paper_study(analysis={"alpha": 0.9}))
    assert (row["threshold"], row["verdict"]) == (
        "p ≥ 0.9, with a change of over 5% ruled out.",
        FAILS,
    )


def test_a_conclusion_in_parts_holds_only_if_all_do():
    assert overall([HOLDS, HOLDS]) == HOLDS
    assert overall([HOLDS, UNTESTED]) == UNTESTED
    assert overall([FAILS, UNTESTED]) == overall([HOLDS, FAILS]) == FAILS

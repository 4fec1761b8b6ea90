import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from statsmodels.formula.api import ols

from gridclear.analysis.catalog import SUMMARIES
from gridclear.analysis.columns import conform
from gridclear.analysis.factorial import FACTORS, cell_table, estimate
from gridclear.analysis.results import Results
from gridclear.analysis.tables import bottlenecks
from gridclear.analysis.tables.lambda_regression import make as lambda_regression
from gridclear.analysis.tables.profiles import ratios
from tests.analysis.made_up import PAPERS, fail, make_runs, paper_study, summaries, write_tables

STUDY = paper_study(algorithms=[*PAPERS, "exact"], replicates=5)
RUNS = make_runs(STUDY)
TIMED_OUT = (RUNS.algorithm == "exact") & (RUNS.scenario == "tight-lines") & (RUNS.replicate > 2)
FAILED = (RUNS.algorithm == "rounding") & (RUNS.replicate == 1) & (RUNS.scenario == "demand-surge")
TROUBLED = fail(fail(RUNS, TIMED_OUT, "time-limit", "Out of time."), FAILED)
KEPT = RUNS[~TIMED_OUT & ~FAILED]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return summaries(tmp_path_factory.mktemp("troubled"), STUDY, TROUBLED)


def results_of(folder, runs, study=STUDY):
    return Results.of(write_tables(folder, study, runs), study)


def assert_same(tables, others):
    for name in SUMMARIES:
        pd.testing.assert_frame_equal(tables[name], others[name], check_exact=True, obj=name)


def test_no_figure_of_an_unfinished_run_reaches_any_summary(tables, tmp_path):
    wild = TROUBLED.copy()
    figures = [
        "accepted",
        "served_mw",
        "quality",
        "quality_vs_exact",
        "lambda",
        "dc_overloads",
        "refused",
    ]
    wild.loc[TIMED_OUT | FAILED, [*figures, "cpu_seconds"]] = 9999
    assert_same(tables, summaries(tmp_path, STUDY, wild))


def test_the_order_of_the_runs_changes_no_digit(tables, tmp_path):
    assert_same(tables, summaries(tmp_path, STUDY, TROUBLED.sample(frac=1, random_state=0)))


def test_unfinished_runs_are_listed_and_counted(tables):
    listed = tables["incomplete"][["algorithm", "status", "finished", "runs", "first_replicate"]]
    assert listed.to_numpy().tolist() == [
        ["rounding", "failed", False, 1, 1],
        ["rounding", "failed", False, 1, 1],
        ["exact", "time-limit", False, 2, 3],
    ]
    ranking = tables["ranking"].set_index("algorithm")
    assert list(ranking.index) == ["exact", "smallest-first", "random-order", *PAPERS[2::-2]]
    assert list(ranking.runs) == [18, 20, 20, 20, 19]
    assert list(ranking.incomplete) == [2, 0, 0, 0, 1]


def test_means_are_of_complete_runs_at_the_chosen_epsilon(tables):
    means = tables["means"].query("measure == 'quality'").set_index(FACTORS)
    expected = KEPT[KEPT.epsilon != 0.5].groupby(FACTORS).quality.agg(["count", "mean", "std"])
    np.testing.assert_allclose(means[["runs", "mean", "sd"]], expected.loc[means.index])
    assert ((means.low < means["mean"]) & (means["mean"] < means.high)).all()


def test_a_pair_uses_the_instances_that_both_finished(tables):
    pairs = tables["pairs"].query("measure == 'quality'").set_index(["first", "second"])
    assert len(pairs) == 10
    pair = pairs.loc["rounding", "exact"]
    assert (pair.instances, pair.lower, pair.rank_biserial) == (17, 17, -1)
    assert pair.difference == pytest.approx(0.47 - 0.995, abs=0.003)
    assert pair.p == pytest.approx(2 / 2**17)


def test_a_contrast_of_unequal_cells_is_the_t_test_of_the_cell_means_model():
    runs = KEPT[KEPT.algorithm.isin(PAPERS) & (KEPT.epsilon != 0.5)]
    fit = ols("quality ~ 0 + cell", runs.assign(cell=runs.scenario + "/" + runs.algorithm)).fit()
    weights = [-1 / 4 if "rounding" in cell else 1 / 12 for cell in fit.params.index]
    expected = fit.t_test(weights)
    row = estimate(cell_table(runs, "quality", FACTORS), STUDY.analysis.contrasts[0], 0.05)
    assert row["f"] == pytest.approx(expected.tvalue.item() ** 2)
    assert [row["low"], row["high"]] == pytest.approx(expected.conf_int()[0])


def test_a_contrast_with_an_empty_cell_is_not_defined():
    runs = RUNS[(RUNS.algorithm != "rounding") | (RUNS.scenario != "tight-lines")]
    row = estimate(cell_table(runs, "quality", FACTORS), STUDY.analysis.contrasts[0], 0.05)
    assert row == {"note": "not defined: one of its cells is empty"}


def test_the_regression_of_lambda_clusters_its_errors_by_instance(tables):
    runs = KEPT[KEPT.algorithm == "rounding"].rename(columns={"lambda": "y"})
    runs["place"] = pd.factorize(runs.scenario)[0]
    clusters = {"groups": 100 * runs.place + runs.replicate}
    fit = ols("y ~ epsilon + C(place)", runs).fit(cov_type="cluster", cov_kwds=clusters, use_t=True)
    table = tables["lambda_regression"]
    assert list(table.term) == ["intercept", "epsilon", "scenario", "scenario", "scenario"]
    expected = np.transpose([fit.params, fit.bse, fit.pvalues, fit.conf_int()[0]])[[0, 4, 1, 2, 3]]
    np.testing.assert_allclose(table[["estimate", "std_error", "p", "low"]], expected)
    np.testing.assert_allclose(table.r_squared, fit.rsquared)


def test_replicates_that_are_copies_give_a_fit_but_no_test(tmp_path):
    runs = RUNS.assign(**{"lambda": 2 - RUNS.epsilon})
    rows = list(lambda_regression(results_of(tmp_path, runs)))
    assert [row["estimate"] for row in rows] == pytest.approx([2, -1, 0, 0, 0])
    assert all("no variance" in row["note"] and "p" not in row for row in rows)


def test_a_constant_lambda_gets_no_regression(tmp_path):
    (row,) = lambda_regression(results_of(tmp_path, RUNS.assign(**{"lambda": 1.0})))
    assert (row["estimate"], row["note"]) == (1, "not defined: λ never varies")


def test_profiles_measure_against_whole_contracts_and_count_failure_as_the_worst(tmp_path):
    quality = {"rounding": 1.1, "exact": 1.0, "largest-first": 0.5}
    runs = TROUBLED.assign(quality=RUNS.algorithm.map(quality).fillna(0.8))
    table = ratios(results_of(tmp_path, runs), "quality")
    assert list(table.loc["tight-lines", 0]) == [1, 1.25, 2, 1.25, 1]
    assert list(table.loc["tight-lines", 3]) == [1, 1, 1.6, 1, np.inf]


def test_bottlenecks_are_ranked_by_contracts_blocked_per_complete_run(tables):
    table = tables["bottlenecks"].query("scenario == 'tight-lines'")
    columns = ["kind", "rank", "element", "blocked_contracts", "blocked_mw", "run_share"]
    assert table[columns].to_numpy().tolist() == [
        ["line", 1, "line b", 5, 60.5, 1],
        ["line", 2, "line a", 2, 80, 1],
        ["supply", 1, "a", 1, 10, 1],
    ]
    assert list(table.to_bus[:2]) == ["c", "b"]


def test_bottlenecks_do_not_depend_on_the_size_of_a_batch(tmp_path, monkeypatch):
    results = results_of(tmp_path, TROUBLED)
    at_once = bottlenecks.make(results)
    monkeypatch.setattr(bottlenecks, "BATCH_ROWS", 50)
    pd.testing.assert_frame_equal(bottlenecks.make(results), at_once)


def test_an_empty_table_with_no_row_group_is_read(tmp_path):
    results = results_of(tmp_path, TROUBLED)
    path = results.folder / "blocking.parquet"
    pq.ParquetWriter(path, pq.read_schema(path)).close()  # as a study stores it
    assert results.table("blocking").empty
    assert bottlenecks.make(results).empty


def test_the_manual_names_every_column_of_every_summary(tables):
    manual = (Path(__file__).parents[2] / "docs" / "statistics.md").read_text(encoding="utf-8")
    for name in SUMMARIES:
        (row,) = re.findall(rf"^\| `{name}` \|.*", manual, re.MULTILINE)
        assert set(tables[name]) <= set(re.findall(r"`(\w+)`", row)), name


@pytest.mark.parametrize("rows", [[{"runs": 1, "maen": 2.0}], pd.DataFrame({"runs": [1]})])
def test_a_misspelt_column_is_an_error(rows):
    with pytest.raises(KeyError, match="'mine' and its COLUMNS differ in"):
        conform("mine", "runs:int mean", rows)

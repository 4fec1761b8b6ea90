"""Swept keys as factors, copies of an instance, and the tables of losses."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.analysis.made_up import PAPERS, fail, make_runs, paper_study, summaries

SWEEP = [
    {"key": "physics", "values": ["transport", "dc"]},
    {"key": "lines.scale", "values": [0.5, 1]},
]
ROUTED = {"name": "rounding", "relaxation": "routed"}  # skipped under DC
STUDY = paper_study(sweep=SWEEP, algorithms=[ROUTED, *PAPERS[1:]], replicates=6)


def swept_runs(study=STUDY):
    """Random order loses 10 points under DC, and every algorithm 1 point on narrow lines."""
    keys = pd.DataFrame({"scenario": p.name, "family": p.family, **p.swept} for p in study.points)
    runs = make_runs(study).merge(keys).rename(columns={"lines.scale": "scale"})
    runs["quality"] -= 0.1 * ((runs.physics == "dc") & (runs.algorithm == "random-order"))
    runs["quality"] -= 0.01 * (runs.scale == 0.5)
    return runs


RUNS = swept_runs()


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return summaries(tmp_path_factory.mktemp("sweep"), STUDY, RUNS)


def one(table, **equal):
    (row,) = table[(table[list(equal)] == pd.Series(equal)).all(axis=1)].to_dict("records")
    return row


def test_a_key_is_tested_on_the_books_that_met_each_of_its_values(tables):
    own = RUNS[RUNS.algorithm == "largest-first"]
    books = own.pivot_table("quality", ["family", "replicate"], "scale")
    where = {"measure": "quality", "key": "lines.scale", "algorithm": "largest-first"}
    mean = one(tables["sweep_means"], **where, value="0.5")
    assert (mean["books"], mean["mean"]) == (24, pytest.approx(books[0.5].mean()))
    assert mean["low"] < mean["mean"] < mean["high"]
    pair = one(tables["sweep_pairs"], **where, first="0.5", second="1")
    assert (pair["instances"], pair["difference"]) == (24, pytest.approx(-0.01, abs=0.002))
    assert pair["p"] == pytest.approx(stats.wilcoxon(books[0.5], books[1]).pvalue)
    gaps = books[0.5] - books[1]
    variance = gaps.groupby("family").var().mean()
    test = one(tables["sweep_test"], **where, source="lines.scale")
    assert test["f"] == pytest.approx(24 * gaps.mean() ** 2 / variance)


def test_a_book_counts_once_however_many_points_meet_it(tables):
    pair = one(tables["pairs"], measure="quality", first="smallest-first", second="largest-first")
    assert pair["instances"] == 24
    assert one(tables["anova"], measure="quality", source="residual")["df"] == 16 * 5


def test_a_skipped_algorithm_is_neither_a_failure_nor_a_zero(tables):
    row = one(tables["ranking"], algorithm="rounding")
    assert (row["scenarios"], row["runs"], row["incomplete"]) == (8, 48, 0)
    means = tables["sweep_means"].query("key == 'physics' and algorithm == 'rounding'")
    assert set(means.value) == {"transport"}
    assert one(tables["profiles"], measure="quality", algorithm="rounding", within=3)["share"] == 1


def test_an_unfinished_run_does_not_pass_for_an_effect_of_a_key(tmp_path):
    lost = (RUNS.physics == "dc") & (RUNS.scale == 1) & (RUNS.algorithm == "random-order")
    table = summaries(tmp_path, STUDY, fail(RUNS, lost))["sweep_pairs"]
    pair = one(table, measure="quality", key="lines.scale", algorithm="random-order")
    assert pair["difference"] == pytest.approx(-0.01, abs=0.002)


def test_a_conclusion_that_fails_at_some_settings_names_them(tables):
    verdicts = tables["verdicts"].query("number == 7 and measure == 'quality'")
    assert list(verdicts.verdict) == ["holds"] * 2 + ["does not hold"] * 2
    assert verdicts.setting.iloc[2] == "physics = dc, lines.scale = 0.5"
    claim = one(tables["claims"], number=7, measure="quality")
    assert claim["verdict"] == "does not hold"
    assert "It fails only where physics is dc." in claim["evidence"]
    assert len(tables["claims"]) == 10


@pytest.mark.parametrize("hashed", [True, False], ids=["by their hash", "in format 1"])
def test_copies_of_one_instance_are_not_replicates(tmp_path, hashed):
    files = [{"name": name, "contracts": {"file": f"{name}.csv"}} for name in "ab"]
    study = paper_study(scenarios=files, algorithms=PAPERS[1:3], replicates=30, analysis={})
    runs = make_runs(study)
    runs["quality"] = runs.groupby(["scenario", "algorithm"]).quality.transform("first")
    tables = summaries(tmp_path, study, runs if hashed else runs.drop(columns="book"))
    pair = one(tables["pairs"], measure="quality")
    assert (pair["instances"], pair["p"]) == (2, 0.5)
    for name, column in [
        ("anova", "p"),
        ("blocked_anova", "p"),
        ("means", "low"),
        ("ranking", "low"),
    ]:
        assert tables[name][column].isna().all(), name


def test_a_sweeps_means_count_copies_as_the_ranking_does(tmp_path):
    scenarios = [{"name": "filed", "contracts": {"file": "a.csv"}}, {"name": "drawn"}]
    study = paper_study(
        scenarios=scenarios, sweep=SWEEP[1:], algorithms=PAPERS[1:3], replicates=4, analysis={}
    )
    runs = make_runs(study)
    runs["quality"] = np.where(runs.scenario.str.startswith("filed"), 0.2, 0.8)
    tables = summaries(tmp_path, study, runs)
    means = tables["sweep_means"].query("measure == 'quality'")
    assert [*means["mean"], *tables["ranking"].quality] == pytest.approx([0.5] * 6)
    assert set(means.books) == {5}


def test_where_no_whole_contract_fits_serving_none_costs_nothing(tmp_path):
    study = paper_study(algorithms=PAPERS[1:3], replicates=2, analysis={})
    runs = make_runs(study).assign(optimum=0.0, quality=0.0, quality_vs_exact=np.nan)
    costs = summaries(tmp_path, study, runs)["costs"]
    assert (set(costs.cost), set(costs.against)) == ({0}, {"optimum"})


def test_each_epsilon_has_the_anova_and_contrasts_of_a_study_set_to_it(tmp_path):
    study = paper_study()
    runs = make_runs(study)
    runs["quality"] += 0.3 * (runs.epsilon == 0.5)
    each = summaries(tmp_path, study, runs)
    moved = paper_study(analysis=study.analysis.model_dump() | {"epsilon": 0.5})
    at_half = summaries(tmp_path, moved, runs)
    for name in ("anova", "contrasts"):
        table = each[f"epsilon_{name}"]
        np.testing.assert_allclose(table.f[table.epsilon == 0.1], each[name].f)
        np.testing.assert_allclose(table.f[table.epsilon == 0.5], at_half[name].f)
        assert not np.allclose(each[name].f, at_half[name].f, equal_nan=True)


def test_a_rule_is_costed_against_the_best_of_its_own_kind(tmp_path):
    names = ["queue", "pro-rata", "rounding"]
    study = paper_study(physics="dc", algorithms=names, scenarios=[{"name": "s"}], analysis={})
    runs = make_runs(study).assign(quality=0.8, quality_vs_exact=0.9, objective_value=90.0)
    costs = summaries(tmp_path, study, runs.assign(routed_lp=120.7))["costs"]
    assert list(costs.against) == ["optimum", "partial optimum", "bound"]
    assert list(costs.cost) == pytest.approx([0.1, 0.2, 0.2])
    assert list(costs.quality_vs_routed) == [0.75] * 3


def test_losses_are_split_by_cause_and_by_priority(tmp_path):
    study = paper_study(algorithms=["queue"], replicates=2, analysis={})
    runs = make_runs(study)
    figures = {"contracts": 10, "refused": 4, "contracted_mwh": 100.0, "served_mwh": 70.0}
    levels = [
        runs.assign(priority=2, **figures),
        runs[runs.replicate == 0].assign(priority=7, **figures),
    ]
    tables = summaries(tmp_path, study, runs, by_priority=pd.concat(levels))
    burden = tables["burden"].query("scenario == 'tight-lines'")
    # Only one of the two books has the higher priority.
    assert burden[["priority", "refused", "refused_mwh", "refused_share"]].to_numpy().tolist() == [
        [2, 4, 30, 0.3],
        [7, 2, 15, 0.3],
    ]
    losses, mean = tables["losses"], runs.groupby("scenario", sort=False).refused.mean()
    assert list(losses.refused) == list(mean)
    assert list(losses.refused_by_lines) == [0, 0, *mean[2:]]

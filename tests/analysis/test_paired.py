from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from gridclear.analysis.blocked import blocked_anova
from gridclear.analysis.bootstrap import pooled_intervals, scenario_intervals
from gridclear.analysis.paired import signed_rank, with_holm
from gridclear.analysis.results import block_residuals
from tests.analysis.made_up import paper_study

# Darwin's maize: cross- less self-fertilised height, in eighths of an inch.
DARWIN = np.array([49, -67, 8, 16, 6, 23, 28, 41, 14, 29, 56, 24, 75, 60, -48], float)


def blocks(sizes=(5, 7, 4), algorithms="abc"):
    rng = np.random.default_rng(8)
    instances = [(f"s{s}", replicate) for s, size in enumerate(sizes) for replicate in range(size)]
    index = pd.MultiIndex.from_tuples(instances, names=["scenario", "replicate"])
    values = rng.normal(size=(len(index), len(algorithms))) + np.arange(len(algorithms))
    values += rng.normal(0, 3, (len(index), 1))
    return pd.DataFrame(values, index, pd.Index(list(algorithms), name="algorithm"))


def table_of(wide):
    return pd.DataFrame(blocked_anova(wide)).set_index("source")


def test_wilcoxon_on_darwins_maize():
    test = signed_rank(DARWIN)
    assert (test["statistic"], test["higher"], test["equal"], test["lower"]) == (24, 13, 0, 2)
    assert test["p"] == pytest.approx(0.041259765625)
    assert test["rank_biserial"] == pytest.approx((96 - 24) / 120)
    assert test["cohen_dz"] == pytest.approx(2.148 / np.sqrt(15), rel=1e-3)  # Fisher's t is 2.148


def test_with_ties_and_zeros_p_is_the_share_of_all_signs_that_is_as_extreme():
    gaps = np.array([1, 1, -1, 2, 2, 3, -3, 3, 4, 5, 0, 0, np.nan])
    ranks = stats.rankdata(np.abs(gaps[:10]))
    sums = np.abs([ranks @ signs for signs in product([-1, 1], repeat=10)])
    test = signed_rank(gaps)
    assert test["p"] == pytest.approx((sums >= abs(ranks @ np.sign(gaps[:10]))).mean())
    assert (test["instances"], test["equal"]) == (12, 2)


def test_many_pairs_get_the_normal_approximation_corrected_for_ties():
    test = signed_rank(np.repeat([1.0, -1.0], [40, 24]))  # one rank: the sign test, with z = 2
    assert test["p"] == pytest.approx(0.0455003, rel=1e-5)


def test_floating_point_error_is_no_difference():
    test = signed_rank(np.array([0.1 + 0.2 - 0.3, 0.3 - 0.2, -0.1, 0.5]))
    assert (test["equal"], test["statistic"]) == (1, 1.5)


@pytest.mark.parametrize(
    ("gaps", "reason"),
    [([1, np.nan], "fewer than two"), ([0, 0, 0], "equal on every"), ([2] * 30, "no variance")],
)
def test_wilcoxon_says_why_it_is_not_defined(gaps, reason):
    test = signed_rank(np.array(gaps, float))
    assert np.isnan(test["p"])
    assert test["note"].startswith("not defined: ") and reason in test["note"]


def test_holm_steps_down_and_counts_only_defined_tests():
    tests = with_holm([{"p": p} for p in (0.01, 0.04, np.nan, 0.03, 0.005)])
    np.testing.assert_allclose([test["p_holm"] for test in tests], [0.03, 0.06, np.nan, 0.06, 0.02])


def test_the_blocked_anova_is_the_model_with_a_column_for_each_instance():
    wide = blocks()
    long = wide.stack().rename("y").reset_index()
    long["instance"] = long.scenario + long.replicate.astype(str)
    terms = ["1", "scenario", "instance", "algorithm", "scenario:algorithm"]
    # The columns of scenario are sums of those of instance, so the larger models leave them out.
    formulas = ["1", "scenario", "instance", "instance + algorithm"]
    for scenario, algorithm in product(["s1", "s2"], "bc"):
        long[scenario + algorithm] = (
            1.0 * (long.scenario == scenario) * (long.algorithm == algorithm)
        )
    formulas.append("instance + algorithm + s1b + s1c + s2b + s2c")
    fits = [ols(f"y ~ {formula}", long).fit() for formula in formulas]
    expected, table = anova_lm(*fits)[1:], table_of(wide)

    assert list(table.index) == [*terms[1:], "residual"]
    np.testing.assert_allclose(table.sum_sq, [*expected.ss_diff, fits[-1].ssr])
    np.testing.assert_allclose(table.df, [*expected.df_diff, fits[-1].df_resid])
    np.testing.assert_allclose(table.f[1:4], expected.F[1:])
    np.testing.assert_allclose(block_residuals(wide).stack(), fits[-1].resid, atol=1e-10)


def test_scenarios_are_tested_against_their_instances():
    wide = blocks()
    expected = stats.f_oneway(*(rows for _, rows in wide.mean(axis=1).groupby("scenario")))
    assert tuple(table_of(wide).loc["scenario", ["f", "p"]]) == pytest.approx(tuple(expected))


def test_two_algorithms_in_one_scenario_are_a_paired_t_test():
    wide = blocks(sizes=[15], algorithms="ab")
    wide["b"] = wide.a + DARWIN
    table = table_of(wide)
    assert table.f["algorithm"] == pytest.approx(2.148**2, rel=1e-3)
    assert table.p["algorithm"] == pytest.approx(0.0497, abs=1e-4)
    assert table.note["scenario"] == "not defined: scenario has one level"


def test_an_instance_with_a_missing_run_is_left_out_whole():
    wide = blocks()
    gappy = wide.assign(never=np.nan)
    gappy.iloc[0, 1] = np.nan
    pd.testing.assert_frame_equal(table_of(gappy), table_of(wide[1:]))


def test_a_bootstrap_interval_is_near_the_normal_one():
    wide, study = blocks(sizes=[400]), paper_study(analysis={"bootstrap": 4000, "alpha": 0.1})
    reach = 1.645 * wide.sem().to_numpy()
    errors = (pooled_intervals(wide, study) - wide.mean().to_numpy()) / reach
    np.testing.assert_allclose(errors, [[-1] * 3, [1] * 3], atol=0.07)


def test_instances_are_resampled_within_their_scenario():
    wide = blocks(sizes=[4, 4], algorithms="a").assign(a=[0.0] * 4 + [10.0] * 4)
    assert pooled_intervals(wide, paper_study()).tolist() == [[5], [5]]


def test_another_scenario_or_algorithm_moves_no_interval():
    wide, study = blocks(), paper_study()
    fewer = scenario_intervals(wide.drop("s0")[["b"]], study)
    np.testing.assert_allclose(fewer["s1"], scenario_intervals(wide, study)["s1"][:, [1]])

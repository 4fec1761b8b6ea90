"""The paper's own tables, rebuilt as 480 runs, must give its sums of squares and its verdicts."""

import numpy as np
import pytest

from gridclear.analysis.paper import published
from tests.analysis.made_up import PAPERS, make_runs, paper_study, summaries

# A row per scenario, and a column for each of PAPERS.
PERCENT = [
    [48.68, 99.73, 97.97, 97.78],
    [46.91, 99.56, 98.38, 98.93],
    [45.69, 99.25, 97.10, 98.82],
    [46.99, 98.03, 88.65, 93.41],
]
MEGATICKS = [
    [163.33, 41.23, 24.57, 25.50],
    [218.23, 49.63, 29.73, 30.23],
    [181.70, 45.70, 23.30, 26.43],
    [184.33, 44.53, 27.00, 27.27],
]


def with_moments(means, residual_sum_sq, rng):
    """Thirty values for each cell, in the order scenario, replicate, algorithm."""
    noise = rng.normal(size=(4, 30, 4))
    noise -= noise.mean(axis=1, keepdims=True)
    noise *= np.sqrt(residual_sum_sq / (noise**2).sum())
    return (np.array(means)[:, None, :] + noise).ravel()


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    study, rng = paper_study(replicates=30, epsilons=[0.1]), np.random.default_rng(2)
    runs = make_runs(study).assign(
        quality=with_moments(np.array(PERCENT) / 100, 0.40, rng),
        cpu_seconds=with_moments(MEGATICKS, 30_381, rng),
    )
    return summaries(tmp_path_factory.mktemp("paper"), study, runs)


def of(table, measure):
    return table[table.measure == measure]


def test_the_anova_of_time(tables):
    table = of(tables["anova"], "cpu_seconds")
    assert list(table.df) == [3, 3, 9, 464]
    assert list(table.sum_sq) == pytest.approx([21_152, 2_161_199, 28_156, 30_381], rel=1e-3)
    assert list(table.published_sum_sq) == [21_152, 2_161_199, 28_156, 30_381]


def test_the_papers_main_effect_f_is_the_additive_one(tables):
    table = of(tables["anova"], "cpu_seconds").set_index("source")
    assert table.f["algorithm"] == pytest.approx(11_002, rel=1e-3)
    assert list(table.additive_f[:2]) == pytest.approx([56.97, 5_821], rel=1e-3)
    assert list(table.published_f[:2]) == [56.97, 5_821.07]


def test_the_anova_of_quality(tables):
    table = of(tables["anova"], "quality")
    assert list(table.sum_sq) == pytest.approx([0.146, 22.789, 0.125, 0.40], abs=1e-3)


def test_the_contrasts_of_time(tables):
    table = of(tables["contrasts"], "cpu_seconds")
    assert list(table.contrast) == ["C1t", "C2t", "C3t", "C4t"]
    assert list(table.sum_sq) == pytest.approx([2_133_700.9, 27_424.4, 87.5, 20_093.4], rel=1e-3)
    assert list(table.published_sum_sq) == [2_133_700.9, 27_424.4, 72.6, 20_093.4]
    assert list(table.p < 0.05) == [True, True, False, True]


def test_the_contrasts_of_quality_are_squared(tables):
    table = of(tables["contrasts"], "quality")
    assert list(table.contrast) == ["C1Q", "C2Q", "C3Q", "C4Q"]
    assert table.sum_sq.iloc[0] == pytest.approx(22.71, abs=5e-3)
    assert list(table.sum_sq[1:]) == pytest.approx([0.1415, 0.079, 0.018], abs=1e-3)
    assert list(table.published_sum_sq) == [22.68, 0.14, 2.178, 1.038]
    assert (table.p < 0.001).all()


def test_each_mean_stands_beside_the_published_one(tables):
    means = tables["means"]
    assert len(means) == 32
    assert list(means["mean"]) == pytest.approx(list(means.published))


def test_the_thresholds_let_the_papers_own_tables_pass(tables):
    claims = tables["claims"]
    assert set(claims.verdict[claims.number.isin([1, 2, 3, 6, 7])]) == {"holds"}


@pytest.mark.parametrize(
    "change", [{"physics": "dc"}, {"objective": "volume"}, {"network": "my/colorado"}]
)
def test_another_problem_is_not_compared_with_the_paper(change):
    study = paper_study(replicates=30, **change)
    assert published.means(study) == published.anova(study) == {}


def test_another_design_keeps_the_means_but_not_the_sums_of_squares():
    study = paper_study(replicates=10)
    assert len(published.means(study)) == 32
    assert published.anova(study) == {}


def test_the_papers_cells_are_found_by_their_settings_and_not_their_names():
    study = paper_study(
        algorithms=[
            {"name": "small", "algorithm": "smallest-first"},
            {"name": PAPERS[2], "repeat": True},
        ],
        scenarios=[
            {"name": "surge", "demand": {"deliverable": 0.98}},
            {"name": "supply-shortage", "supply": {"deliverable": 0.5}},
        ],
    )
    assert published.means(study) == {
        ("quality", "surge", "small"): 0.9956,
        ("cpu_seconds", "surge", "small"): 49.63,
    }

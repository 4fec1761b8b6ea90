import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from gridclear.analysis import anova
from gridclear.model.errors import InputError

FIGURES = ["df", "sum_sq", "f", "p"]


def grid(replicates=3, a="xyz", b="uv"):
    rows = [(i, j) for i in a for j in b for _ in range(replicates)]
    frame = pd.DataFrame(rows, columns=["a", "b"])
    effects = (frame.a == "x") + 0.5 * (frame.b == "u") * (frame.a != "y")
    return frame.assign(y=effects + np.random.default_rng(5).normal(size=len(frame)))


def unbalanced():
    return grid(12, "wxyz", "tuv").sample(frac=0.6, random_state=3)


def by_source(frame, factors=("a", "b")):
    return anova(frame, "y", factors).set_index("source")


def test_rows_are_the_factors_then_the_interaction_then_the_residual():
    table = anova(grid(), "y", ["b", "a"])
    assert list(table.source) == ["b", "a", "b:a", "residual"]
    assert list(table.df) == [1, 2, 2, 12]
    assert list(table)[:6] == ["source", "df", "sum_sq", "mean_sq", "f", "p"]


@pytest.mark.parametrize("factors", ["a", "ab", "abc"])
def test_unbalanced_data_gives_the_type_two_table_of_statsmodels(factors):
    frame = unbalanced()
    frame["c"] = frame.groupby(["a", "b"]).cumcount() % 2
    fit = ols("y ~ " + " * ".join(f"C({name})" for name in factors), frame).fit()
    expected = anova_lm(fit, typ=2)[["df", "sum_sq", "F", "PR(>F)"]]
    np.testing.assert_allclose(by_source(frame, list(factors))[FIGURES], expected, rtol=1e-8)


def test_the_order_of_terms_is_no_matter_where_it_would_be_for_type_one():
    frame = unbalanced()
    one, other = by_source(frame), by_source(frame[::-1], ["b", "a"])
    np.testing.assert_allclose(one[FIGURES], other.loc[["a", "b", "b:a", "residual"], FIGURES])
    sequential = anova_lm(ols("y ~ a * b", frame).fit(), typ=1)
    assert sequential.sum_sq["a"] != pytest.approx(one.sum_sq["a"], rel=1e-3)


def test_a_large_offset_changes_nothing():
    frame = unbalanced()
    shifted = by_source(frame.assign(y=frame.y + 1e8))
    np.testing.assert_allclose(shifted.sum_sq, by_source(frame).sum_sq, rtol=1e-6)


@pytest.mark.parametrize(
    ("frame", "sources", "reason"),
    [
        (grid().assign(y=0.1), ["a", "b", "a:b"], "no variance"),
        (grid().assign(y=lambda f: 0.1 + 0.7 * (f.a == "x")), ["a", "b", "a:b"], "no variance"),
        (grid(replicates=1), ["a", "b", "a:b"], "one replicate"),
        (grid(b="u"), ["b", "a:b"], "b has one level"),
        (grid().query("a != 'x' or b != 'u'"), ["a:b"], "empty cell"),
        (grid().assign(y=np.nan), ["a", "b", "a:b"], "no observations"),
    ],
    ids=["constant", "constant cells", "one replicate", "one level", "empty cell", "no rows"],
)
def test_a_test_that_cannot_be_made_is_not_defined_and_says_why(frame, sources, reason):
    table = by_source(frame).drop("residual")
    assert table.loc[sources, ["f", "p"]].isna().all(axis=None)
    assert all(note.startswith("not defined: ") and reason in note for note in table.note[sources])
    assert table.drop(sources).p.between(0, 1).all()


@pytest.mark.parametrize("names", [("C", "Q", "I"), ("run time", "the grid's", "1 + ε")])
def test_any_column_name_will_do(names):
    renamed = grid().rename(columns=dict(zip("yab", names, strict=True)))
    table = anova(renamed, names[0], names[1:])
    assert list(table.source[:2]) == list(names[1:])
    np.testing.assert_array_equal(table[FIGURES], by_source(grid())[FIGURES])


def test_numbers_are_levels_and_rows_with_a_gap_are_left_out():
    frame = grid()
    numbered = frame.assign(a=frame.a.map({"x": 0.1, "y": 0.2, "z": 0.9}))
    gaps = pd.DataFrame({"a": [0.1, None], "b": "u", "y": [None, 40.0]})
    np.testing.assert_allclose(
        by_source(pd.concat([numbered, gaps]))[FIGURES], by_source(frame)[FIGURES]
    )


@pytest.mark.parametrize(
    ("response", "factors", "message"),
    [
        ("yield", ["a"], "no column 'yield'"),
        ("a", ["b"], "must hold numbers"),
        ("huge", ["a"], "infinite"),
        ("y", ["a", "a"], "all different"),
        ("y", [], "one or more factors"),
    ],
)
def test_bad_arguments_are_named(response, factors, message):
    with pytest.raises(InputError, match=message):
        anova(grid().assign(huge=np.inf), response, factors)

"""Swept keys as factors: the same books, met at each value of a key."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridclear.analysis.results import Results
from gridclear.analysis.variants import score
from gridclear.analysis.wording import written


class Comparison(NamedTuple):
    """One key and measure, with a row per book and a column per algorithm and value."""

    key: str
    measure: str
    wide: pd.DataFrame
    weights: pd.DataFrame  # the instances behind each value

    def by_algorithm(self) -> Iterator[tuple[str, pd.DataFrame]]:
        for name in self.wide.columns.unique("algorithm"):
            yield name, self.wide[name]


@lru_cache(1)
def comparisons(results: Results) -> list[Comparison]:
    """Means over the other keys' combinations, where the algorithm has a result at every value.

    So a skipped point or an unfinished run cannot pass for an effect of the key.
    """
    found = []
    for key in results.study.swept_keys:
        for measure in (score(results.study), "refused", "refused_mwh", "cpu_seconds"):
            matched = _by_value(results, key, results.by_algorithm(measure))
            if not matched.empty:
                books = results.books.reindex(matched.index)
                groups = matched.groupby(
                    [books.family.rename("scenario"), books.book.rename("replicate")], observed=True
                )
                found.append(Comparison(key, measure, groups.mean(), groups.count()))
    return found


def _by_value(results: Results, key: str, wide: pd.DataFrame) -> pd.DataFrame:
    values = np.array([written(point.swept[key]) for point in results.points])
    rests = np.array([str((p.family, p.swept | {key: None})) for p in results.points])
    place = pd.Index(results.scenarios).get_indexer(wide.index.get_level_values("scenario"))
    column, levels = pd.factorize(values[place])
    replicates = wide.index.get_level_values("replicate")
    row = pd.MultiIndex.from_arrays([rests[place], replicates]).factorize()[0]
    cube = np.full((row.max(initial=-1) + 1, wide.shape[1], len(levels)), np.nan)
    cube[row, :, column] = wide.to_numpy()

    known = ~np.isnan(cube)
    cube[(known != known.any(axis=0)).any(axis=2)] = np.nan
    columns = pd.MultiIndex.from_product([wide.columns, levels], names=["algorithm", "value"])
    rows = wide.index[np.unique(row, return_index=True)[1]]  # any instance of the row's book
    matched = pd.DataFrame(cube.reshape(len(rows), len(columns)), rows, columns)
    return matched.dropna(axis="columns", how="all")

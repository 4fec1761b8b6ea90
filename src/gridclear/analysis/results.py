"""A study's runs, in the shapes that the statistics and the figures use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from gridclear.analysis.columns import Row
from gridclear.analysis.runs import OF_INSTANCE, read_runs
from gridclear.analysis.stored import read_table
from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.model.terms import COMPLETE
from gridclear.study.design import Design, design

INSTANCE = ["scenario", "replicate"]
CELL = ["scenario", "algorithm", "epsilon"]
MEASURES = ("quality", "cpu_seconds")


@dataclass(frozen=True, eq=False)
class Results:
    """The folder of tables that a study wrote. Each view is computed on first use.

    An *instance* is a replicate of one point. A *book* is all the instances of a family that meet
    the same contracts: a replicate at every point of a sweep, and any copies of it. Only books
    are independent of each other, so they are what tests and intervals count.
    """

    folder: Path
    study: Study
    points: Sequence[Point]
    design: Design
    parent: "Results | None" = None

    @classmethod
    def of(cls, folder: Path, study: Study) -> "Results":
        return cls(folder, study, study.points, design(study))

    def at(self, points: Sequence[Point] | None = None, epsilon: float | None = None) -> "Results":
        """The same results at only some `points`, or with algorithms compared at `epsilon`."""
        chosen = self.design if epsilon is None else replace(self.design, epsilon=epsilon)
        return replace(self, points=points or self.points, design=chosen, parent=self)

    def table(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        return read_table(self.folder, name, columns).to_pandas()

    @property
    def scenarios(self) -> list[str]:
        return [point.name for point in self.points]

    @property
    def algorithms(self) -> list[str]:
        return [variant.name for variant in self.study.algorithms]

    @cached_property
    def cells(self) -> dict[tuple[str, str], Row]:
        """The keys of a summary's row, for each point and each algorithm that applies there."""
        return {
            (point.name, variant.name): {
                "scenario": point.name,
                "algorithm": variant.name,
                "epsilon": self.design.epsilon if variant.uses_epsilon else np.nan,
            }
            for point in self.points
            for variant in point.algorithms
        }

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Every run, in the config's order whatever the file's, with its row of `instances`."""
        if self.parent is None:
            runs = read_runs(self.folder / "runs.parquet", self.study)
        elif self.points is self.parent.points:
            return self.parent.runs
        else:
            runs = self.parent.runs[self.parent.runs.scenario.isin(self.scenarios)]
        return runs.assign(instance=runs.groupby(INSTANCE, observed=True).ngroup())

    @cached_property
    def complete(self) -> pd.DataFrame:
        """The runs that may be averaged."""
        finished = self.runs.status.isin(COMPLETE)
        return self.runs if finished.all() else self.runs[finished]

    @cached_property
    def compared(self) -> pd.DataFrame:
        """Complete runs at the analysis's ε: at most one for each instance and algorithm."""
        return self.complete[self.at_epsilon(self.complete)]

    @cached_property
    def instances(self) -> pd.DataFrame:
        """Each instance's size and bounds, by scenario and replicate."""
        if self.parent is not None and self.points is self.parent.points:
            return self.parent.instances
        groups = self.runs.groupby(INSTANCE, observed=True)
        return groups[[*OF_INSTANCE, "offered"]].max().astype(float)

    @cached_property
    def books(self) -> pd.DataFrame:
        """For each instance, its `family`, and the first replicate with the same contracts: at
        its own point (`original`), and at all points of the family (`book`)."""
        if self.parent is not None and self.points is self.parent.points:
            return self.parent.books
        each = self.runs.drop_duplicates("instance")[[*INSTANCE, "book"]]
        families = {point.name: point.family for point in self.points}
        order = list(dict.fromkeys(families.values()))
        each["family"] = pd.Categorical(each.scenario.astype(object).map(families), order)

        def first(*keys: str) -> pd.Series:
            return each.groupby(list(keys), observed=True).replicate.transform("min")

        each["original"] = each["book"] = first("scenario", "book")
        if self.study.swept_keys and (each.original != each.replicate).any():
            across = each.groupby(["family", "replicate"], observed=True).original
            each["book"] = across.transform(lambda originals: str(list(originals)))
            each["book"] = first("family", "book")
        return each.set_index(INSTANCE)

    def at_epsilon(self, runs: pd.DataFrame) -> pd.Series:
        """Which of the runs are at the analysis's ε, or have none."""
        return runs.epsilon.isna() | (runs.epsilon == self.design.epsilon)

    def by_algorithm(self, measure: str, algorithms: Sequence[str] | None = None) -> pd.DataFrame:
        """A row per instance and a column per algorithm; null where a run is not complete."""
        wanted = self.algorithms if algorithms is None else algorithms
        return self._spread(self.compared, "algorithm", wanted, measure)

    def by_epsilon(self, measure: str, algorithm: str) -> pd.DataFrame:
        """The same for one algorithm, with a column per ε."""
        runs = self.complete
        runs = runs.loc[runs.algorithm == algorithm, ["instance", "epsilon", measure]]
        return self._spread(runs, "epsilon", sorted(self.study.epsilons), measure)

    def per_book(self, wide: pd.DataFrame, matched: bool = True) -> pd.DataFrame:
        """A row per instance made into a row of means per book, with its family as its scenario.

        If `matched`, a book's means are all over the same instances, so that they compare.
        """
        books = self.books.reindex(wide.index)
        labels = pd.MultiIndex.from_arrays([books.family, books.book], names=INSTANCE)
        wide = wide.set_axis(labels)
        if labels.is_unique:
            return wide
        if matched:
            known = wide.notna()
            wanted = known.groupby(INSTANCE, observed=True).transform("any")
            wide = wide[(known.to_numpy() == wanted.to_numpy()).all(axis=1)]
        return wide.groupby(INSTANCE, observed=True).mean()

    def _spread(
        self, runs: pd.DataFrame, key: str, levels: Sequence[object], measure: str
    ) -> pd.DataFrame:
        index = self.instances.index
        values = np.full((len(index), len(levels)), np.nan)
        rows = runs.instance.to_numpy()
        columns = pd.Index(levels).get_indexer(runs[key])
        kept = columns >= 0
        values[rows[kept], columns[kept]] = runs[measure].to_numpy(float)[kept]
        return pd.DataFrame(values, index, pd.Index(levels, name=key))


def complete_blocks(wide: pd.DataFrame) -> pd.DataFrame:
    """The instances on which every treatment finished, but for treatments that never did."""
    return wide.dropna(axis="columns", how="all").dropna().dropna(how="all")


def block_residuals(blocks: pd.DataFrame) -> pd.DataFrame:
    """What is left after the instance's level and each treatment's effect in its scenario."""
    within = blocks.sub(blocks.mean(axis="columns"), axis="index")
    return within - within.groupby("scenario", observed=True).transform("mean")

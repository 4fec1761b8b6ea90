"""A study's runs, in the shapes that the statistics and the figures use."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from gridclear.config.schema import Study
from gridclear.model.terms import COMPLETE
from gridclear.study.design import Design, design

INSTANCE = ["scenario", "replicate"]
CELL = ["scenario", "algorithm", "epsilon"]
MEASURES = ("quality", "cpu_seconds")
_LABELS = ["scenario", "algorithm", "status", "message"]
_OF_INSTANCE = ["contracts", "contracted_mw", "pooled_lp", "routed_lp", "bound", "optimum"]
_OF_RUN = ["accepted", "served_mw", "quality", "quality_vs_exact", "lambda", "dc_overloads"]


@dataclass(frozen=True)
class Results:
    """The folder of tables that a study wrote. Each view is computed on first use."""

    folder: Path
    study: Study

    def table(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        with pq.ParquetFile(self.folder / f"{name}.parquet") as file:
            return file.read(columns).to_pandas()

    @cached_property
    def design(self) -> Design:
        return design(self.study)

    @property
    def scenarios(self) -> list[str]:
        return [scenario.name for scenario in self.study.scenarios]

    @property
    def algorithms(self) -> list[str]:
        return [variant.name for variant in self.study.algorithms]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Every run, in the config's order whatever the file's, with its row of `instances`."""
        keys = [*INSTANCE, "algorithm", "epsilon"]
        with pq.ParquetFile(self.folder / "runs.parquet", read_dictionary=_LABELS) as file:
            runs = file.read(keys, use_threads=False).to_pandas()
            runs["scenario"] = runs.scenario.cat.set_categories(self.scenarios)
            runs["algorithm"] = runs.algorithm.cat.set_categories(self.algorithms)
            runs = runs.sort_values(keys)
            order, runs = runs.index.to_numpy(), runs.reset_index(drop=True)
            # A column at a time, so that a large table is never held twice.
            for name in ("status", "message", *_OF_INSTANCE, *_OF_RUN, "cpu_seconds"):
                runs[name] = file.read([name], use_threads=False)[name].take(order).to_pandas()
        runs["instance"] = runs.groupby(INSTANCE, observed=True).ngroup()
        runs["accepted_share"] = share(runs.accepted, runs.contracts)
        runs["served_share"] = share(runs.served_mw, runs.contracted_mw)
        # With nothing on offer, there is nothing to judge an algorithm by.
        for name in ("quality", "quality_vs_exact", "lambda"):
            runs[name] = runs[name].mask(runs.contracts == 0)
        return runs

    @cached_property
    def complete(self) -> pd.DataFrame:
        """The runs that may be averaged."""
        finished = self.runs.status.isin(COMPLETE)
        return self.runs if finished.all() else self.runs[finished]

    @cached_property
    def compared(self) -> pd.DataFrame:
        """Complete runs at the analysis's ε: at most one for each instance and algorithm."""
        runs = self.runs
        return runs[runs.status.isin(COMPLETE) & self.at_epsilon(runs)]

    @cached_property
    def instances(self) -> pd.DataFrame:
        """Each instance's size and bounds, by scenario and replicate."""
        return self.runs.groupby(INSTANCE, observed=True)[_OF_INSTANCE].max().astype(float)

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


def share(part: pd.Series, whole: pd.Series) -> pd.Series:
    return part / whole.where(whole > 0)


def complete_blocks(wide: pd.DataFrame) -> pd.DataFrame:
    """The instances on which every treatment finished, but for treatments that never did."""
    return wide.dropna(axis="columns", how="all").dropna().dropna(how="all")


def block_residuals(blocks: pd.DataFrame) -> pd.DataFrame:
    """What is left after the instance's level and each treatment's effect in its scenario."""
    within = blocks.sub(blocks.mean(axis="columns"), axis="index")
    return within - within.groupby("scenario", observed=True).transform("mean")

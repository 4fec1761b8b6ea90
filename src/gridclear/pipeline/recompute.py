"""Solve sampled replicates again from the user's own files, and compare with the tables."""

import random
from collections.abc import Iterator
from contextlib import chdir
from functools import cache

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from gridclear.config.inputs import read_book
from gridclear.config.loading import locate
from gridclear.formats.network import read_network
from gridclear.pipeline.audit import Audit, Finding
from gridclear.pipeline.jobs.config import saved_study
from gridclear.study.books import books
from gridclear.study.rows import scenario_tables
from gridclear.study.scenarios import apply
from gridclear.study.solving import solve_instance

_DEPENDS_ON_THE_CLOCK = ("time-limit", "failed")
_FROM_OTHER_RUNS = [
    "optimum",
    "quality_vs_exact",
    "pooled_lp",
    "routed_lp",
    "bound",
    "quality",
    "message",
]


class Recomputation:
    """A study's instances, ready to be solved again."""

    def __init__(self, audit: Audit) -> None:
        self._audit, self._study = audit, saved_study(audit.folder)
        self._scenarios = {scenario.name: scenario for scenario in self._study.scenarios}
        with chdir(audit.root):
            original = read_network(locate(self._study.network))
        self._network = cache(lambda name: apply(original, self._scenarios[name]))

    def sample(self, count: int) -> list[tuple[str, int]]:
        """Scenarios and replicates, drawn afresh each time so that no one can foresee them."""
        names, replicates = list(self._scenarios), self._study.replicates
        total = len(names) * replicates
        drawn = sorted(random.sample(range(total), min(count, total)))
        return [(names[number // replicates], number % replicates + 1) for number in drawn]

    def differences(self, scenario: str, replicate: int) -> Iterator[Finding]:
        """Each table whose rows for this instance are not those that solving it gives now."""
        with chdir(self._audit.root):
            fresh = {name: t.to_pandas() for name, t in self._solve(scenario, replicate).items()}
        stored = {name: self._stored(name, scenario, replicate) for name in fresh}
        runs = pd.concat([fresh["runs"], stored["runs"]])
        stopped = sorted(set(runs.algorithm[runs.status.isin(_DEPENDS_ON_THE_CLOCK)]))
        if stopped:
            self._audit.notes.append(
                f"{scenario}, replicate {replicate}: {', '.join(stopped)} met a time limit or "
                "failed, so is not compared."
            )
        for name in fresh:
            column = _first_difference(*(_comparable(t[name], stopped) for t in (stored, fresh)))
            if column is not None:
                path = self._audit.name(self._audit.folder / "tables" / f"{name}.parquet")
                why = f"solving {scenario}, replicate {replicate} again gives {column}"
                yield Finding("differs", path, why)

    def _solve(self, scenario: str, replicate: int) -> dict[str, pa.Table]:
        study, point, network = self._study, self._study.point(scenario), self._network(scenario)
        given = read_book(point, network)
        _, contracts = next(books(point, network, study.seed, [replicate], given))
        tables = solve_instance(study, point, network, replicate, contracts)
        del tables["by_priority"], tables["notes"]
        return scenario_tables(point, network) | tables

    def _stored(self, name: str, scenario: str, replicate: int) -> pd.DataFrame:
        path, wanted = (
            self._audit.folder / "tables" / f"{name}.parquet",
            pc.field("scenario") == scenario,
        )
        try:
            if "replicate" in pq.read_schema(path).names:
                wanted &= pc.field("replicate") == replicate
            return pq.read_table(path, filters=wanted).to_pandas()
        except (OSError, pa.ArrowException):
            return pd.DataFrame({"algorithm": [], "status": []})


def _comparable(frame: pd.DataFrame, stopped: list[str]) -> pd.DataFrame:
    frame = frame.drop(columns=[name for name in frame if name.endswith("_seconds")])
    if stopped and "algorithm" in frame:
        frame = frame[~frame.algorithm.isin(stopped)].drop(
            columns=_FROM_OTHER_RUNS, errors="ignore"
        )
    return frame.reset_index(drop=True)


def _first_difference(stored: pd.DataFrame, fresh: pd.DataFrame) -> str | None:
    if len(stored) != len(fresh):
        return f"{len(fresh):,} rows, not {len(stored):,}"
    for column in stored.columns.intersection(fresh.columns):  # a later release may add columns
        try:
            pd.testing.assert_series_equal(
                stored[column], fresh[column], check_dtype=False, rtol=1e-7
            )
        except AssertionError:
            return f"another {column!r}"
    return None

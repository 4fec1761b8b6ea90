"""Solve sampled replicates again from the user's own files, and compare with the tables."""

import random
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from gridclear.pipeline.jobs.resolved_config import saved_study
from gridclear.pipeline.point_reader import PointReader
from gridclear.provenance.comparison import Finding
from gridclear.study.books import books
from gridclear.study.rows import scenario_tables
from gridclear.study.solving import solve_instance

_DEPENDS_ON_THE_CLOCK = ("time-limit", "failed")
_FROM_OTHER_RUNS = "^(message|bound|(partial_)?optimum|quality.*|.*_lp)$"


class Recomputation:
    """A study's instances, ready to be solved again. What cannot be compared goes in `notes`."""

    def __init__(self, folder: Path, notes: list[str]) -> None:
        self._tables, self._study, self._notes = folder / "tables", saved_study(folder), notes
        self._reader = PointReader()

    def sample(self, count: int) -> list[tuple[str, int]]:
        """Scenarios and replicates, drawn afresh each time so that no one can foresee them."""
        names, replicates = [point.name for point in self._study.points], self._study.replicates
        total = len(names) * replicates
        drawn = sorted(random.sample(range(total), min(count, total)))
        return [(names[number // replicates], number % replicates + 1) for number in drawn]

    def differences(self, scenario: str, replicate: int) -> Iterator[Finding]:
        """Each table whose rows for this instance are not those that solving it gives now."""
        fresh = {name: t.to_pandas() for name, t in self._solve(scenario, replicate).items()}
        stored = {
            name: _rows_in(path, scenario, replicate)
            for name in fresh
            if (path := self._tables / f"{name}.parquet").exists()  # else a later release's
        }
        runs = pd.concat([fresh["runs"], stored.get("runs")])
        stopped = sorted(set(runs.algorithm[runs.status.isin(_DEPENDS_ON_THE_CLOCK)]))
        if stopped:
            self._notes.append(
                f"{scenario}, replicate {replicate}: {', '.join(stopped)} met a time limit or "
                "failed, so is not compared."
            )
        for name in stored:
            column = _first_difference(*(_comparable(t[name], stopped) for t in (stored, fresh)))
            if column is not None:
                why = f"solving {scenario}, replicate {replicate} again gives {column}"
                yield Finding("differs", str(self._tables / f"{name}.parquet"), why)

    def _solve(self, scenario: str, replicate: int) -> dict[str, pa.Table]:
        study, point = self._study, self._study.point(scenario)
        network, book, held = self._reader.read(point)
        _, contracts = next(books(point, network, study.seed, [replicate], book))
        tables = solve_instance(study, point, network, replicate, contracts, held)
        return scenario_tables(point, network) | tables


def _rows_in(path: Path, scenario: str, replicate: int) -> pd.DataFrame:
    wanted = pc.field("scenario") == scenario
    try:
        if "replicate" in pq.read_schema(path).names:
            wanted &= pc.field("replicate") == replicate
        return pq.read_table(path, filters=wanted).to_pandas()
    except (OSError, pa.ArrowException):
        return pd.DataFrame({"algorithm": [], "status": []})


def _comparable(frame: pd.DataFrame, stopped: list[str]) -> pd.DataFrame:
    frame = frame.drop(columns=frame.filter(regex="_seconds$").columns)
    if "text" in frame:  # a stray file in a network's folder is noted, but is no input
        frame = frame[~frame.text.str.endswith(": the whole file")]
    if stopped and "algorithm" in frame:
        frame = frame.drop(columns=frame.filter(regex=_FROM_OTHER_RUNS).columns)
        frame = frame[~frame.algorithm.isin(stopped)]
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

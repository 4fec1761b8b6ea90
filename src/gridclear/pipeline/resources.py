"""The threads, memory and time that a job asks a cluster for. They double with each retry.

The sizes come from the provenance of a job's inputs, so they are known once those are made.
"""

import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from gridclear.pipeline.plan import Plan, replicates_in
from gridclear.provenance import records

_BASE_MB, _BASE_MINUTES = 1000, 10
_MOST_THREADS = 8


class Demands:
    """Generous estimates, in MB and minutes."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._study = plan, plan.study
        self._runs = {
            group: sum(len(self._study.epsilons) if v.uses_epsilon else 1 for v in variants)
            for group, variants in plan.groups.items()
        }
        self._file_mb = cache(lambda path: path.stat().st_size / 1e6)

    def reading_mb(self, scenario: str, attempt: int) -> int:
        """For a job that reads the user's files."""
        files = [*self._plan.network_files, *self._plan.book_files(scenario)]
        return _grown(_BASE_MB + 40 * sum(map(self._file_mb, files)), attempt)

    def reading_minutes(self, scenario: str, attempt: int) -> int:
        return _grown(_BASE_MINUTES * self.reading_mb(scenario, 1) / _BASE_MB, attempt)

    def solving_threads(self, scenario: str, batch: str, group: str, attempt: int) -> int:
        solver = self._study.solver
        if group == "greedy" or solver.name == "glpk":  # neither can use more
            return 1
        if solver.threads != "auto":
            return solver.threads
        size = sum(self._size(scenario, batch))
        return min(_grown(max(size / 10_000, 1), attempt), _MOST_THREADS)

    def solving_mb(self, scenario: str, batch: str, group: str, attempt: int) -> int:
        lines, contracts = self._size(scenario, batch)
        stored = 1e-4 * contracts * len(replicates_in(batch)) * (1 + self._runs[group])
        programs = 0 if group == "greedy" else 0.03 * (lines + contracts)
        outage_factors = 2e-5 * lines**2 if self._study.physics == "dc-n-1" else 0
        return _grown(_BASE_MB + 0.01 * lines + stored + programs + outage_factors, attempt)

    def solving_minutes(self, scenario: str, batch: str, group: str, attempt: int) -> int:
        lines, contracts = self._size(scenario, batch)
        outages = 50 if self._study.physics == "dc-n-1" else 1
        seconds = (1 + self._runs[group]) * (1 + 2e-7 * outages * lines * (lines + contracts))
        if group != "greedy":  # a few programs, each of which may use all its time
            likely = 1 + 2e-6 * outages * (lines + contracts) ** 2
            seconds += (2 + self._runs[group]) * min(
                likely, self._study.solver.time_limit or likely
            )
        return _grown(_BASE_MINUTES + len(replicates_in(batch)) * seconds / 60, attempt)

    def summary_mb(self, attempt: int) -> int:
        """For a job that holds all the runs, or one batch of their decisions."""
        batch = max(self._rows(path) for path in self._first_batches())
        return _grown(1500 + 2e-3 * self._all_runs() + 3e-4 * batch * self._per_instance(), attempt)

    def summary_minutes(self, attempt: int) -> int:
        return _grown(
            _BASE_MINUTES + self._all_runs() / 20_000 + len(self._plan.scenarios), attempt
        )

    def _per_instance(self) -> int:
        return sum(self._runs.values())

    def _all_runs(self) -> int:
        return len(self._plan.scenarios) * self._study.replicates * self._per_instance()

    def _first_batches(self) -> Iterable[Path]:
        for scenario in self._plan.scenarios:
            yield (
                self._plan.parts / scenario / self._plan.batches(scenario)[0] / "contracts.parquet"
            )

    def _size(self, scenario: str, batch: str) -> tuple[int, float]:
        """The lines, and the contracts in one replicate."""
        folder = self._plan.parts / scenario
        contracts = self._rows(folder / batch / "contracts.parquet") / len(replicates_in(batch))
        return self._rows(folder / "lines.parquet"), contracts

    def _rows(self, path: Path) -> int:
        return (records.read_record(self._plan.folder, path) or {}).get("rows", 0)


def _grown(amount: float, attempt: int) -> int:
    return math.ceil(amount) * 2 ** (attempt - 1)

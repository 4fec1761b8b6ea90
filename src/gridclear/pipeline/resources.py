"""The threads, memory and time that a job asks a cluster for. They double with each retry."""

import math
from collections.abc import Callable

from gridclear.config.dependence import groups
from gridclear.config.variant import Variant
from gridclear.physics.registry import PHYSICS
from gridclear.pipeline.plan import Batch, Plan

_BASE_MB, _BASE_MINUTES = 1000, 10
_MOST_THREADS = 8


class Requests:
    """Generous estimates, in MB and minutes.

    `size` gives the lines of a batch's network, and the contracts in one of its replicates.
    """

    def __init__(self, plan: Plan, size: Callable[[Batch], tuple[int, float]]) -> None:
        self._plan, self._study, self._size = plan, plan.study, size

    def solving_threads(self, job: str, attempt: int) -> int:
        solver = self._study.solver
        if solver.name == "glpk":  # it cannot use more
            return 1
        if solver.threads != "auto":
            return solver.threads
        size = max(sum(self._size(batch)) for batch in self._plan.jobs[job].batches)
        return min(_grown(max(size / 10_000, 1), attempt), _MOST_THREADS)

    def solving_mb(self, job: str, attempt: int) -> int:
        return _grown(_BASE_MB + max(map(self._mb, self._plan.jobs[job].batches)), attempt)

    def solving_minutes(self, job: str, attempt: int) -> int:
        return _grown(
            _BASE_MINUTES + sum(map(self._seconds, self._plan.jobs[job].batches)) / 60, attempt
        )

    def summary_mb(self, attempt: int) -> int:
        """For a job that holds all the runs, or one batch of their decisions."""
        decisions = max(map(self._decisions, self._plan.batches))
        return _grown(1500 + 2e-3 * self._all_runs() + 3e-4 * decisions, attempt)

    def summary_minutes(self, attempt: int) -> int:
        return _grown(_BASE_MINUTES + self._all_runs() / 20_000 + len(self._plan.points), attempt)

    def _mb(self, batch: Batch) -> float:
        lines, contracts = self._size(batch)
        network, programs = 0.04 * lines * _effort(batch) ** 0.5, 0.03 * (lines + contracts)
        return network + programs + 1e-4 * self._decisions(batch)

    def _seconds(self, batch: Batch) -> float:
        (lines, contracts), effort, seconds = self._size(batch), _effort(batch), 0.0
        for group, variants in groups(batch.point.algorithms).items():
            runs = self._runs(variants)
            seconds += (1 + runs) * (0.2 + 2e-7 * effort * lines * (lines + contracts))
            if group != "greedy":  # a few programs, each of which may use all its time
                likely = 0.2 + 2e-6 * effort * (lines + contracts) ** 2
                seconds += (2 + runs) * min(likely, self._study.solver.time_limit or likely)
        return len(batch.replicates) * seconds

    def _decisions(self, batch: Batch) -> float:
        runs = 1 + self._runs(batch.point.algorithms)
        return self._size(batch)[1] * len(batch.replicates) * runs

    def _runs(self, variants: list[Variant]) -> int:
        return sum(len(self._study.epsilons) if v.uses_epsilon else 1 for v in variants)

    def _all_runs(self) -> int:
        study = self._study
        return len(self._plan.points) * study.replicates * self._runs(study.algorithms)


def _effort(batch: Batch) -> int:
    return PHYSICS[batch.point.physics].effort


def _grown(amount: float, attempt: int) -> int:
    return math.ceil(amount) * 2 ** (attempt - 1)

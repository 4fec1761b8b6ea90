"""Take each measurement in a process of its own, so that its peak memory is its own too."""

import gc
import json
import os
import pickle
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

ROOT = Path(__file__).resolve().parents[1]
OUT = ROOT / "benchmarks/out"
OUR_PROGRAMS = Path(sys.executable).parent
_ENOUGH_SECONDS, _LONG_SECONDS = 6, 100
Answer = TypeVar("Answer")


class BenchmarkError(Exception):
    """A command failed, or two answers differ."""


class Cost(NamedTuple):
    wall_seconds: float
    cpu_seconds: float  # of all its threads and children
    peak_mb: float  # of its largest process


def require_same(what: str, ours: ArrayLike, theirs: ArrayLike, within: float = 0) -> None:
    """Both sides must give as many numbers, equal to a millionth or `within` that much."""
    ours, theirs = np.ravel(ours), np.ravel(theirs)
    if len(ours) != len(theirs) or not len(ours):
        raise BenchmarkError(f"{what}: we give {len(ours)} answers, and the peer {len(theirs)}")
    if (wrong := np.flatnonzero(~np.isclose(ours, theirs, rtol=1e-6, atol=within))).size:
        raise BenchmarkError(
            f"{what}: {len(wrong):,} of {len(ours):,} answers differ. "
            f"The first is {ours[wrong[0]]}, and the peer's {theirs[wrong[0]]}."
        )


def command(*words: object, folder: Path, **variables: str) -> tuple[str, Cost]:
    """Run a program. Returns its standard output and its cost."""
    # The idle threads of a BLAS spin, which would count as a peer's work.
    environment = os.environ | variables | {"OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each run would time the compiler
    with TemporaryDirectory() as scratch:
        record = Path(scratch, "cost.json")
        ended = subprocess.run(
            [sys.executable, "-I", ROOT / "benchmarks/stopwatch.py", record, *map(str, words)],
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        if ended.returncode:
            raise BenchmarkError(f"{' '.join(map(str, words))} failed:\n{ended.stderr[-3000:]}")
        return ended.stdout, Cost(*json.loads(record.read_text()))


def steady(run: Callable[[], tuple[Answer, Cost]]) -> tuple[Answer, Cost]:
    """The median cost of up to three runs, after one that may compile. A very long one stands."""
    (answer, first), costs = run(), list[Cost]()
    if first.cpu_seconds > _LONG_SECONDS:
        return answer, first
    while len(costs) < 3 and sum(cost.cpu_seconds for cost in costs) < _ENOUGH_SECONDS:
        costs.append(run()[1])
    return answer, Cost(*map(statistics.median, zip(*costs, strict=True)))


def isolated(prepare: Callable[..., Callable[[], Answer]], *arguments: Any) -> tuple[Answer, Cost]:
    """In a fresh Python, call `prepare`, and then time the function that it returns."""
    with TemporaryDirectory() as scratch:
        parcel = Path(scratch, "call.pickle")
        parcel.write_bytes(pickle.dumps((prepare, arguments)))
        _, process = command(sys.executable, "-m", __name__, parcel, folder=ROOT)
        answer, cost = pickle.loads(parcel.read_bytes())
        return answer, Cost(*cost[:2], process.peak_mb)


def _timed(work: Callable[[], Answer]) -> tuple[Answer, Cost]:
    gc.collect()  # or the last run's models would count in the peak
    wall, cpu = time.perf_counter(), time.process_time()
    answer = work()
    return answer, Cost(time.perf_counter() - wall, time.process_time() - cpu, 0)


if __name__ == "__main__":
    _parcel = Path(sys.argv[1])
    _prepare, _arguments = pickle.loads(_parcel.read_bytes())
    _work = _prepare(*_arguments)
    _answer, _cost = steady(lambda: _timed(_work))
    _parcel.write_bytes(pickle.dumps((_answer, tuple(_cost))))
